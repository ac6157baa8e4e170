#include "core/study/proposal.h"

#include <QDirIterator>
#include <QRegularExpression>
#include <numeric>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/io/array_file.h"
#include "core/io/read_recording.h"
#include "core/study/data_files.h"

namespace evoke {
namespace {

/// The files of the commonest recording format; tables count only if there is nothing else.
QStringList recordingsIn(const QString& folder) {
    QMap<QString, QStringList> byEnding;
    for (QDirIterator walk(folder, QDir::Files, QDirIterator::Subdirectories); walk.hasNext();) {
        const QFileInfo file = walk.nextFileInfo();
        if (recordingEndings().contains(file.suffix().toLower()) && !file.fileName().endsWith("-eve.fif"))
            byEnding[file.suffix().toLower()] << file.absoluteFilePath();
    }
    const auto rank = [&](const QString& ending) {
        return std::pair(!QStringList{"csv", "tsv", "txt"}.contains(ending), byEnding[ending].size());
    };
    if (byEnding.isEmpty()) refuse("%1: holds no recording. Evoke reads: %2.", folder, recordingEndings());
    return byEnding[std::ranges::max(byEnding.keys(), {}, rank)];
}

ReadOptions proposeArrays(const QString& path) {
    const auto shapes = openArrayFile(path)->shapes();
    if (shapes.isEmpty()) return {};
    const auto sizeOf = [&](const QString& name) {
        const Indices shape = shapes[name];
        return std::reduce(shape.begin(), shape.end(), Index{1}, std::multiplies());
    };
    const QString signal = std::ranges::max(shapes.keys(), {}, sizeOf);
    const Indices shape = shapes[signal];
    ReadOptions options{.variables = {{"signal", signal}}};
    if (shape.size() < 2 || shape.size() > 3) return options;
    const Indices order = descendingOrder(Numbers(shape.begin(), shape.end()));
    options.axes = QStringList(std::ssize(shape), "trial");
    options.axes[order.front()] = "time";
    options.axes[order.back()] = "channel";
    static const QRegularExpression rate("(^|\\.)(fs|s_?rate|s_?freq|sampl\\w*)$",
                                         QRegularExpression::CaseInsensitiveOption);
    static const QRegularExpression clock("time", QRegularExpression::CaseInsensitiveOption);
    for (const QString& name : shapes.keys()) {
        if (sizeOf(name) == 1 && name.contains(rate)) options.variables["sfreq"] = name;
        if (name.contains(clock)) continue;
        if (shape.size() == 2 && sizeOf(name) == shape[order[0]] && name != signal) options.variables["trigger"] = name;
        if (shape.size() == 3 && sizeOf(name) == shape[order[1]]) options.variables["labels"] = name;
    }
    return options;
}

/// A pattern may fit more files than were picked, so the study names the subjects, sessions and runs of those.
void narrowTo(const QStringList& paths, Study& study) {
    QSet<QString> wanted;
    for (const QString& path : paths) wanted << study.resolve(path);
    std::vector<DataFile> found = findDataFiles(study);
    std::vector<DataFile> picked = found;
    std::erase_if(picked, [&](const DataFile& file) { return !wanted.contains(file.path); });
    for (const auto& [part, names] : {std::pair(&DataFile::subject, &study.data.subjects),
                                      {&DataFile::session, &study.data.sessions},
                                      {&DataFile::run, &study.data.runs}}) {
        const QStringList own = partsOf(picked, part);
        if (std::erase_if(found, [&](const DataFile& file) { return !own.contains(file.*part); }) > 0) *names = own;
    }
}

} // namespace

Preprocessing usualPreprocessing(const QString& paradigm) {
    if (paradigm == "mi") return {.bandpass = Interval{8, 30}, .resample = 128, .epoch = Interval{0.5, 2.5}};
    if (paradigm == "ssvep") return {.bandpass = Interval{6, 45}, .epoch = Interval{0.14, 1.14}, .normalize = "trial"};
    return {.bandpass = Interval{1, 20}, .resample = 128, .epoch = Interval{0, 0.8}};
}

Study proposeStudy(QStringList paths) {
    const QFileInfo first(paths.at(0));
    Study study{.folder = first.isDir() ? first.absoluteFilePath() : first.absolutePath(),
                .preprocess = usualPreprocessing("erp")};
    study.name = QDir(study.folder).dirName();
    if (first.isDir() && QFileInfo::exists(study.folder + "/dataset_description.json")) {
        study.data.bids = ".";
        return study;
    }
    if (first.isDir()) paths = recordingsIn(study.folder);
    std::ranges::sort(paths, naturalLess);
    if (isArrayFile(paths[0])) study.data.read = about(paths[0], [&] { return proposeArrays(paths[0]); });
    for (QString& path : paths) path = QDir(study.folder).relativeFilePath(path);
    study.data.files = {proposePattern(paths)};
    if (paths.size() == 1) study.evaluation.protocol = "within-subject";
    try {
        if (!first.isDir()) narrowTo(paths, study);
    } catch (const InputError&) {
        // The pattern fits nothing: the study still opens, so that it can be mended.
        return study;
    }
    return study;
}

} // namespace evoke
