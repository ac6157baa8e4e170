#include "core/io/array_file.h"

#include <QFileInfo>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/base/hdf5_file.h"

namespace evoke {
namespace {

class Hdf5Arrays : public ArrayFile {
public:
    explicit Hdf5Arrays(const QString& path) : file_(path, Hdf5File::Mode::ReadForeign) {}

    QMap<QString, Indices> shapes() override {
        QMap<QString, Indices> found;
        for (const QString& name : file_.names()) found[name] = file_.shape(name);
        return found;
    }

    Array read(const QString& name) override {
        if (file_.isText(name)) return {.shape = file_.shape(name), .texts = file_.readTexts(name)};
        return {.shape = file_.shape(name), .values = file_.read<double>(name)};
    }

private:
    Hdf5File file_;
};

} // namespace

QStringList Array::labels() const {
    QStringList found = texts;
    for (const double value : values) found << exactNumber(value);
    return found;
}

bool isArrayFile(const QString& path) {
    return QStringList{"mat", "npy", "npz", "h5", "hdf5", "hdf"}.contains(QFileInfo(path).suffix().toLower());
}

std::unique_ptr<ArrayFile> openArrayFile(const QString& path) {
    const QString ending = QFileInfo(path).suffix().toLower();
    if (ending == "mat") return openMatArrays(path);
    if (ending.startsWith("np")) return openNumpyArrays(path);
    return std::make_unique<Hdf5Arrays>(path);
}

QString shapeText(const Indices& shape) {
    QStringList sizes;
    for (const Index size : shape) sizes << toText(size);
    return sizes.isEmpty() ? "1" : sizes.join(" x ");
}

} // namespace evoke
