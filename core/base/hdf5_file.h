#pragma once

#include <QJsonObject>
#include <QStringList>
#include <mutex>

#include "core/base/numeric.h"

namespace evoke {

/// HDF5's serial build allows one call at a time. Hold this around anything that reaches it, matio included.
[[nodiscard]] std::unique_lock<std::recursive_mutex> lockHdf5();

/// Whether an HDF5 type is a number whose bits lie within its bytes. libhdf5 converts damaged ones unchecked.
[[nodiscard]] bool isSoundNumberType(Index type);

/// Named arrays and text in one HDF5 file. A name with slashes makes groups.
class Hdf5File {
public:
    /// `ReadForeign` first makes sure that the file's structure is sound, which takes some milliseconds.
    enum class Mode : std::uint8_t { Read, ReadForeign, Write };

    /// A file being written appears under its name only at `commit`.
    explicit Hdf5File(QString path, Mode mode = Mode::Read);
    ~Hdf5File();
    Q_DISABLE_COPY_MOVE(Hdf5File)

    void commit();

    /// Value is float, double or Index.
    template <typename Value>
    void write(const QString& name, const Value* values, const Indices& shape);
    template <typename Value>
    void write(const QString& name, const std::vector<Value>& values) {
        write(name, values.data(), {std::ssize(values)});
    }
    void writeMatrix(const QString& name, const Matrix& matrix);
    void writeTexts(const QString& name, const QStringList& texts);
    /// The file's description: JSON in the dataset `meta`.
    void writeMeta(const QJsonObject& meta);

    /// Full names of all datasets.
    [[nodiscard]] QStringList names() const;
    [[nodiscard]] Indices shape(const QString& name) const;
    [[nodiscard]] bool isText(const QString& name) const;
    template <typename Value>
    [[nodiscard]] std::vector<Value> read(const QString& name) const;
    [[nodiscard]] Matrix readMatrix(const QString& name) const;
    [[nodiscard]] QStringList readTexts(const QString& name) const;
    [[nodiscard]] QJsonObject readMeta() const;

private:
    void writeDataset(const QString& name, Index type, const void* values, const Indices& shape);
    [[nodiscard]] Index openDataset(const QString& name) const;
    [[nodiscard]] Index checkedCount(const QString& name, double bytesEach) const;

    QString path_;
    QString partialPath_;
    Index id_ = -1;
};

} // namespace evoke
