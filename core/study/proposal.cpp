#include "core/study/proposal.h"

#include <QDirIterator>
#include <QRegularExpression>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/io/array_file.h"
#include "core/io/person.h"
#include "core/io/read_recording.h"
#include "core/study/array_proposal.h"
#include "core/study/grouping.h"

namespace evoke {
namespace {

/// The files of the commonest recording format. Tables count only if there is nothing else, and so do arrays, which
/// hold the labels beside other recordings.
QStringList recordingsIn(const QString& folder) {
    static const QRegularExpression sideFile(
        R"([_-](eve|annot|ica|proj|cov|ave)\.fif$|hypnogram\.edf$|(^|/)(readme|licen[cs]e|changes)[^/]*$|)"
        R"((labels?|events?|targets|channels|electrodes|participants|scans|sessions|locations?)\.(csv|tsv|txt)$|(^|/)(true_)?labels/)",
        QRegularExpression::CaseInsensitiveOption);
    QMap<QString, QStringList> byEnding;
    for (QDirIterator walk(folder, QDir::Files, QDirIterator::Subdirectories); walk.hasNext();) {
        const QFileInfo file = walk.nextFileInfo();
        QDir above = file.dir();
        bool isOutput = false;
        for (int level = 0; level < 3; ++level, above.cdUp()) isOutput = isOutput || above.exists("run.json");
        if (recordingEndings().contains(file.suffix().toLower()) && !isOutput &&
            !QDir(folder).relativeFilePath(file.filePath()).contains(sideFile))
            byEnding[file.suffix().toLower()] << file.absoluteFilePath();
    }
    const auto rank = [&](const QString& ending) {
        const bool isTable = QStringList{"csv", "tsv", "txt"}.contains(ending);
        return std::pair(isTable ? 0 : isArrayFile('.' + ending) ? 1 : 2, byEnding[ending].size());
    };
    if (byEnding.isEmpty()) refuse("%1: holds no recording. Evoke reads: %2.", folder, recordingEndings());
    return byEnding[std::ranges::max(byEnding.keys(), {}, rank)];
}

QString commonFolder(const QStringList& files) {
    QString folder = QFileInfo(files[0]).absolutePath();
    const auto holdsAll = [&] {
        return std::ranges::all_of(files, [&](const QString& file) { return file.startsWith(folder + '/'); });
    };
    while (!folder.isEmpty() && !holdsAll()) folder = folder.section('/', 0, -2);
    return folder.isEmpty() ? "/" : folder;
}

/// A pattern may fit more files than were picked, so the study names the subjects, sessions and runs of those.
/// Returns whether it then gives exactly the wanted files, as the wanted people and sessions.
bool narrowTo(const std::vector<ListedRecording>& wanted, Study& study) {
    QMap<QString, ListedRecording> byPath;
    for (const ListedRecording& listed : wanted) byPath[study.resolve(listed.file)] = listed;
    std::vector<DataFile> found;
    try {
        found = findDataFiles(study);
    } catch (const InputError&) {
        return false;
    }
    std::vector<DataFile> picked = found;
    std::erase_if(picked, [&](const DataFile& file) { return !byPath.contains(file.path); });
    for (const auto& [part, names] : {std::pair(&DataFile::subject, &study.data.subjects),
                                      {&DataFile::session, &study.data.sessions},
                                      {&DataFile::run, &study.data.runs}}) {
        const QStringList own = partsOf(picked, part);
        if (std::erase_if(found, [&](const DataFile& file) { return !own.contains(file.*part); }) > 0) *names = own;
    }
    return partsOf(picked, &DataFile::path).size() == byPath.size() && found.size() == picked.size() &&
           std::ranges::all_of(picked, [&](const DataFile& file) {
               const ListedRecording listed = byPath[file.path];
               return !file.part.isEmpty() || ((listed.subject.isEmpty() || listed.subject == file.subject) &&
                                               (listed.session.isEmpty() || listed.session == file.session));
           });
}

void describeFiles(const Grouping& grouping, Study& study) {
    for (const QString& patterns : grouping.patterns) {
        Study candidate = study;
        candidate.data.files = patterns.split('\n');
        if (!narrowTo(grouping.recordings, candidate)) continue;
        study = std::move(candidate);
        return;
    }
    study.data.recordings = grouping.recordings;
}

Proposal proposeBids(Study study) {
    static const QRegularExpression task(R"(_task-([^_]+)_.*eeg\.\w+$)");
    study.data.bids = ".";
    QMap<QString, int> tasks;
    for (QDirIterator walk(study.folder, {"sub-*_eeg.*"}, QDir::Files, QDirIterator::Subdirectories); walk.hasNext();)
        ++tasks[task.match(walk.nextFileInfo().fileName()).captured(1)];
    Proposal proposal{.isCertain = true, .reason = "BIDS names the people."};
    if (tasks.size() > 1) {
        study.data.task = tasks.key(std::ranges::max(tasks));
        proposal.reason += formatted(" Of the tasks %1, the commonest is taken.", tasks.keys());
    }
    proposal.study = std::move(study);
    return proposal;
}

Proposal proposeFiles(const QStringList& paths, Study study) {
    QStringList files;
    for (const QString& path : paths) {
        const QFileInfo given(path);
        files << (given.isDir() ? recordingsIn(given.absoluteFilePath()) : QStringList{given.absoluteFilePath()});
    }
    for (QString& file : files) file = QDir::cleanPath(file);
    files.removeDuplicates();
    std::ranges::sort(files, naturalLess);
    const bool isFolder = paths.size() == 1 && QFileInfo(paths[0]).isDir();
    const QString common = commonFolder(files);
    if (!isFolder) study.folder = common;
    QStringList names;
    QStringList people;
    for (const QString& file : files) {
        names << QDir(common).relativeFilePath(file);
        people << statedPerson(file);
    }
    Grouping grouping = groupFiles(names, people);
    // Files that lie in one person's folder have that name above the folder which they share.
    static const QRegularExpression ownFolder(
        R"((?i)/(subject|subj|sub|participant|patient|person)[ _-]?\d+(/[^/]*){0,2}$)");
    static const QRegularExpression personWord("(?i)sub|participant|patient|person|volunteer|proband|user");
    // Below that folder, an S numbers sessions.
    const bool isOverruled = grouping.isCertain && names.size() > 1 && names.filter(personWord).isEmpty();
    if ((!grouping.isCertain || isOverruled) && common.contains(ownFolder)) {
        const QString above = common.left(ownFolder.match(common).capturedStart());
        for (Index i = 0; i < files.size(); ++i) names[i] = files[i].mid(above.size() + 1);
        grouping = groupFiles(names, people);
        grouping.isCertain = grouping.isCertain && !isOverruled;
        study.folder = above;
    } else if (study.folder != common) {
        const QString below = QDir(study.folder).relativeFilePath(common) + '/';
        for (QString& pattern : grouping.patterns) pattern = below + pattern.replace('\n', '\n' + below);
        for (ListedRecording& listed : grouping.recordings) listed.file.prepend(below);
    }
    describeFiles(grouping, study);
    if (isArrayFile(files[0]))
        study.data.read = about(files[0], [&] { return proposeArrays(files[0], grouping.recordings[0].subject); });
    return {.study = study, .isCertain = grouping.isCertain, .reason = grouping.reason};
}

} // namespace

QString Proposal::doubt() {
    return "Who is who is a guess. A person who is counted twice is in both training and test, so check the table, "
           "and correct data.files or list the files in data.recordings.";
}

Preprocessing usualPreprocessing(const QString& paradigm) {
    if (paradigm == "mi") return {.bandpass = Interval{8, 30}, .resample = 128, .epoch = Interval{0.5, 2.5}};
    if (paradigm == "ssvep") return {.bandpass = Interval{6, 45}, .epoch = Interval{0.14, 1.14}, .normalize = "trial"};
    return {.bandpass = Interval{1, 20}, .resample = 128, .epoch = Interval{0, 0.8}};
}

Proposal propose(const QStringList& paths) {
    for (const QString& path : paths) {
        if (!QFileInfo::exists(path)) refuse("%1: there is no such file. Check the path.", path);
    }
    const Study start{.folder = QDir::cleanPath(QFileInfo(paths.at(0)).absoluteFilePath()),
                      .preprocess = usualPreprocessing("erp"),
                      .evaluation = {.refit = true}};
    const bool isBids = paths.size() == 1 && QFileInfo::exists(start.folder + "/dataset_description.json");
    Proposal proposal = isBids ? proposeBids(start) : proposeFiles(paths, start);
    Study& study = proposal.study;
    study.name = QDir(study.folder).dirName();
    try {
        proposal.recordings = findDataFiles(study);
    } catch (const InputError&) {
        if (isBids) throw;
        // The first file's variables are not those of all. The study still opens, so that it can be mended.
        study.data.read.variables.clear();
        proposal.recordings = findDataFiles(study);
    }
    if (partsOf(proposal.recordings, &DataFile::subject).size() == 1) study.evaluation.protocol = "within-subject";
    if (std::ranges::all_of(proposal.recordings, [](const DataFile& file) { return file.part.contains("subject"); }) &&
        std::ssize(proposal.recordings) > partsOf(proposal.recordings, &DataFile::path).size()) {
        proposal.reason = "A column of the table names the people.";
    }
    return proposal;
}

} // namespace evoke
