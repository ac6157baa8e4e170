#include "core/study/epoch_cache.h"

#include <dlfcn.h>

#include <QDateTime>
#include <QDir>
#include <QSet>
#include <QStandardPaths>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/interpret/interpret.h"
#include "core/io/epochs_file.h"
#include "core/study/study_file.h"

namespace evoke {
namespace {

/// Changes with every build of this library, so that a corrected reader never meets its old results.
QByteArray buildStamp() {
    Dl_info library{};
    dladdr(reinterpret_cast<void*>(&buildStamp), &library);
    return EVOKE_VERSION + QByteArray::number(QFileInfo(library.dli_fname).lastModified().toMSecsSinceEpoch());
}

} // namespace

EpochCache::EpochCache(const Study& study, const std::vector<DataFile>& files) {
    const QString usual = QStandardPaths::writableLocation(QStandardPaths::GenericCacheLocation) + "/evoke/epochs";
    const QString folder = qEnvironmentVariable("EVOKE_CACHE", usual);
    if (folder == "off") return;
    Study relevant{.folder = study.folder,
                   .data = study.data,
                   .testData = study.testData,
                   .classes = study.classes,
                   .selection = study.selection,
                   .preprocess = study.preprocess,
                   .evaluation = {.samePeople = study.evaluation.samePeople}};
    QByteArray key = QByteArray::number(readingVersion) + buildStamp() + studyToToml(relevant.withAbsolutePaths());
    for (const DataFile& file : files) {
        key += file.path.toUtf8();
        // A side file that appears later, such as a table of events, changes what a recording says.
        QDir near = QFileInfo(file.path).dir();
        key += near.entryList(
                       {"*.tsv", "*coordsystem.json", "*eve.fif", "*annot.fif", "*.vmrk", "*.eeg", "*.fdt", "*.dat"},
                       QDir::Files)
                   .join('/')
                   .toUtf8();
        for (int level = 0; level < 3 && near.cdUp(); ++level)
            key += near.entryList({"*.tsv", "*coordsystem.json"}, QDir::Files).join('/').toUtf8();
    }
    path_ = folder + '/' + hashOf(key).left(32) + ".h5";
}

std::optional<Dataset> EpochCache::find() const {
    QFile entry(path_);
    if (path_.isEmpty() || !entry.open(QIODevice::ReadOnly)) return std::nullopt;
    try {
        const QJsonObject inputs = readEpochNotes(path_).value("inputs").toObject();
        for (const QString& input : inputs.keys()) {
            if (hashOfFile(input) != inputs[input].toString()) return std::nullopt;
        }
        entry.setFileTime(QDateTime::currentDateTime(), QFile::FileModificationTime);
        return readDataset(path_);
    } catch (const InputError&) {
        return std::nullopt;
    }
}

void EpochCache::store(const Dataset& dataset) const {
    const QDir folder = QFileInfo(path_).dir();
    if (path_.isEmpty() || !folder.mkpath(".")) return;
    try {
        writeEpochs(path_, dataset.epochs, dataset.notes());
    } catch (const std::runtime_error&) {
        return;
    }
    double bytes = 0;
    for (const QFileInfo& entry : folder.entryInfoList({QString(32, '?') + ".h5*"}, QDir::Files, QDir::Time)) {
        bytes += entry.size();
        if (bytes > 4e9) QFile::remove(entry.filePath());
    }
}

} // namespace evoke
