#include "core/study/data_files.h"

#include <QDirIterator>
#include <QRegularExpression>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/io/array_file.h"
#include "core/io/event_table.h"
#include "core/io/read_recording.h"
#include "core/io/table_parts.h"
#include "core/text/text.h"

namespace evoke {
namespace {

const QRegularExpression& wildcard() {
    static const QRegularExpression pattern(R"(\{(subject|session|run|label)\}|(?<=/)\*\*/|\*)");
    return pattern;
}

QRegularExpression toExpression(const QString& pattern) {
    QString expression;
    QStringList captured;
    Index done = 0;
    for (const auto& match : wildcard().globalMatch(pattern)) {
        const QString name = match.captured(1);
        expression += QRegularExpression::escape(pattern.sliced(done, match.capturedStart() - done));
        expression += match.captured() == "**/" ? "(?:[^/]+/)*"
                      : name.isEmpty() ? "[^/]*"
                                       : formatted(captured.contains(name) ? "\\k<%1>" : "(?<%1>[^/]+?)", name);
        captured << name;
        done = match.capturedEnd();
    }
    return QRegularExpression(
        QRegularExpression::anchoredPattern(expression + QRegularExpression::escape(pattern.sliced(done))));
}

std::vector<DataFile> matchPattern(const QString& pattern) {
    QStringList paths{""};
    for (const QString& part : pattern.split('/', Qt::SkipEmptyParts)) {
        QStringList longer;
        for (const QString& folder : paths) {
            if (part == "**") {
                longer << folder;
                constexpr auto flags = QDirIterator::Subdirectories | QDirIterator::FollowSymlinks;
                for (QDirIterator walk(folder + '/', QDir::Dirs | QDir::NoDotAndDotDot, flags); walk.hasNext();)
                    longer << QDir::cleanPath(walk.next());
                continue;
            }
            const bool literal = !part.contains(wildcard());
            for (const QString& name : literal ? QStringList{part}
                                               : QDir(folder + '/')
                                                     .entryList(QDir::AllEntries | QDir::NoDotAndDotDot)
                                                     .filter(toExpression(part))) {
                longer << folder + '/' + name;
            }
        }
        paths = longer;
    }
    const QRegularExpression whole = toExpression(pattern);
    std::vector<DataFile> files;
    for (const QString& path : paths) {
        const auto match = whole.match(path);
        if (!match.hasMatch() || !QFileInfo(path).isFile()) continue;
        files.push_back({path, match.captured("subject"), match.captured("session"), match.captured("run"),
                         match.captured("label")});
    }
    if (files.empty())
        refuse("no file matches '%1'. Check data.files; its paths start at the study file's folder.", pattern);
    return files;
}

std::vector<DataFile> matchBids(const QString& root, const QString& task) {
    static const QRegularExpression recording(R"(^sub-.*_eeg\.(edf|bdf|vhdr|set|fif|gdf)$)",
                                              QRegularExpression::CaseInsensitiveOption);
    std::vector<DataFile> files;
    QStringList tasks;
    for (const QFileInfo& person : QDir(root).entryInfoList({"sub-*"}, QDir::Dirs)) {
        for (QDirIterator walk(person.filePath(), QDir::Files, QDirIterator::Subdirectories); walk.hasNext();) {
            const QFileInfo file(walk.next());
            if (!file.fileName().contains(recording)) continue;
            QMap<QString, QString> entities;
            for (const QString& part : file.fileName().split('_'))
                entities[part.section('-', 0, 0)] = part.section('-', 1);
            tasks << entities["task"];
            if (task.isEmpty() || task == entities["task"])
                files.push_back({file.filePath(), entities["sub"], entities["ses"], entities["run"]});
        }
    }
    tasks.removeDuplicates();
    if (tasks.isEmpty()) refuse("%1: holds no sub-*/.../*_eeg recordings. Point data.bids at the BIDS root.", root);
    if (files.empty() || (task.isEmpty() && tasks.size() > 1))
        refuse("%1: set data.task to one of its tasks: %2.", root, tasks);
    return files;
}

void keepNamed(std::vector<DataFile>& files, QString DataFile::* part, const QStringList& names, const QString& key) {
    if (names.isEmpty()) return;
    // As numbers too, so that 1 names sub-01.
    const auto isNamed = [part](const DataFile& file, const QString& name) {
        return file.*part == name || (parseNumber(name) && parseNumber(name) == parseNumber(file.*part));
    };
    for (const QString& name : names) {
        if (std::ranges::none_of(files, [&](const DataFile& file) { return isNamed(file, name); }))
            refuse("%1: no recording has '%2'. %3", key, name, didYouMean(name, partsOf(files, part)));
    }
    std::erase_if(files, [&](const DataFile& file) {
        return std::ranges::none_of(names, [&](const QString& name) { return isNamed(file, name); });
    });
}

const QMap<QString, QString DataFile::*>& namedParts() {
    static const QMap<QString, QString DataFile::*> parts{{"subject", &DataFile::subject},
                                                          {"session", &DataFile::session},
                                                          {"run", &DataFile::run},
                                                          {"label", &DataFile::label}};
    return parts;
}

/// One recording for each variable that fits the signal's name, where that has captures which the file's name lacks.
std::vector<DataFile> variablesOf(const DataFile& file, const QString& signal) {
    QString pattern = signal;
    for (const QString& name : namedParts().keys()) {
        if (!(file.*namedParts()[name]).isEmpty()) pattern.replace('{' + name + '}', file.*namedParts()[name]);
    }
    if (!pattern.contains(wildcard())) return {file};
    const auto shapes = openArrayFile(file.path)->shapes();
    const QRegularExpression expression = toExpression(pattern);
    std::vector<DataFile> found;
    for (const QString& variable : shapes.keys()) {
        const auto match = expression.match(variable);
        if (!match.hasMatch() || std::ranges::count_if(shapes[variable], [](Index size) { return size > 1; }) < 2)
            continue;
        DataFile& own = found.emplace_back(file);
        for (const QString& name : namedParts().keys()) {
            if (!match.captured(name).isEmpty()) own.*namedParts()[name] = match.captured(name);
        }
    }
    if (found.empty()) refuse("no variable fits '%1'. %2", pattern, didYouMean(pattern, shapes.keys()));
    return found;
}

/// One recording for each person, session and run in a table of trials.
std::vector<DataFile> rowGroupsOf(const DataFile& file, const ReadOptions& options) {
    const auto parts = tableParts(file.path, options);
    if (parts.isEmpty()) return {file};
    std::vector<DataFile> found;
    for (const auto& part : parts) {
        DataFile& own = found.emplace_back(file);
        own.part = part;
        for (const QString& name : part.keys()) {
            const bool varies =
                std::ranges::any_of(parts, [&](const auto& other) { return other[name] != part[name]; });
            if (varies || (own.*namedParts()[name]).isEmpty()) own.*namedParts()[name] = part[name];
        }
    }
    return found;
}

std::vector<DataFile> splitFiles(const std::vector<DataFile>& files, const ReadOptions& options) {
    std::vector<DataFile> recordings;
    for (const DataFile& file : files) {
        const auto own = isArrayFile(file.path)
                             ? about(file.path, [&] { return variablesOf(file, options.variables.value("signal")); })
                             : rowGroupsOf(file, options);
        recordings.insert(recordings.end(), own.begin(), own.end());
    }
    return recordings;
}

std::vector<DataFile> filesOf(const Study& study, const DataSource& source) {
    std::vector<DataFile> files =
        source.bids.isEmpty() ? std::vector<DataFile>() : matchBids(study.resolve(source.bids), source.task);
    for (const QString& pattern : source.files)
        std::ranges::copy(matchPattern(study.resolve(pattern)), std::back_inserter(files));
    for (const auto& [file, subject, session, run] : source.recordings) {
        if (!QFileInfo(study.resolve(file)).isFile())
            refuse("%1: there is no such file. Check the path.", study.resolve(file));
        files.push_back({study.resolve(file), subject, session, run});
    }
    files = splitFiles(files, source.read);
    for (DataFile& file : files) {
        if (file.subject.isEmpty()) file.subject = "1";
        if (file.session.isEmpty()) file.session = "1";
        if (file.run.isEmpty()) file.run = QFileInfo(file.path).completeBaseName();
        file.heldOut = &source == &study.testData;
    }
    std::ranges::stable_sort(files, [](const DataFile& a, const DataFile& b) {
        for (const auto field : {&DataFile::subject, &DataFile::session, &DataFile::run}) {
            if (a.*field != b.*field) return naturalLess(a.*field, b.*field);
        }
        return naturalLess(a.path, b.path);
    });
    const QString table = &source == &study.testData ? "test_data." : "data.";
    keepNamed(files, &DataFile::subject, source.subjects, table + "subjects");
    keepNamed(files, &DataFile::session, source.sessions, table + "sessions");
    keepNamed(files, &DataFile::run, source.runs, table + "runs");
    return files;
}

void relabel(const QStringList& labels, const QStringList& codes, Recording& recording) {
    std::vector<Event*> chosen;
    for (Event& event : recording.events) {
        if (codes.isEmpty() || std::ranges::any_of(codes, [&](const QString& code) {
                return eventMatches(event.label, code) || event.aliases.contains(code);
            })) {
            chosen.push_back(&event);
        }
    }
    if (std::ssize(chosen) != labels.size()) {
        refuse("it has %1 trials, but its label file has %2 labels. Check data.labels.events and data.labels.rows.",
               chosen.size(), labels.size());
    }
    for (Index i = 0; i < labels.size(); ++i) *chosen[i] = {chosen[i]->sample, labels[i], chosen[i]->epoch};
}

} // namespace

QString DataFile::fill(const QString& pattern) const {
    return QString(pattern)
        .replace("{subject}", subject)
        .replace("{session}", session)
        .replace("{run}", run)
        .replace("{label}", label)
        .replace("{name}", QFileInfo(path).completeBaseName());
}

std::vector<DataFile> findDataFiles(const Study& study) {
    std::vector<DataFile> files = filesOf(study, study.data);
    std::ranges::copy(filesOf(study, study.testData), std::back_inserter(files));
    return files;
}

QStringList partsOf(const std::vector<DataFile>& files, QString DataFile::* part) {
    QStringList parts;
    for (const DataFile& file : files) parts << file.*part;
    parts.removeDuplicates();
    return parts;
}

Recording loadRecording(const Study& study, const DataFile& file) {
    const DataSource& source = file.heldOut ? study.testData : study.data;
    ReadOptions options = source.read;
    options.part = file.part;
    for (QString& variable : options.variables) variable = file.fill(variable);
    const auto beside = [&](const QString& pattern) { return study.resolve(file.fill(pattern)); };
    Recording recording =
        readRecording(file.path, options, {beside(source.events), source.eventColumn, beside(source.montage)});
    return about(file.path, [&] {
        if (!recording.unusable.isEmpty()) refuse("%1", recording.unusable);
        if (const LabelSource& labels = source.labels; !labels.file.isEmpty()) {
            recording.sources << beside(labels.file);
            relabel(
                readLabels(beside(labels.file), file.fill(labels.column), file.fill(labels.rows), source.read.encoding),
                labels.events, recording);
        }
        for (Event& event : recording.events) {
            if (event.label == "epoch" && !file.label.isEmpty()) event.label = file.label;
        }
        return std::move(recording);
    });
}

} // namespace evoke
