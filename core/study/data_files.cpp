#include "core/study/data_files.h"

#include <QDirIterator>
#include <QRegularExpression>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/io/event_table.h"
#include "core/io/read_recording.h"
#include "core/io/text.h"
#include "core/montage/electrode_file.h"
#include "core/montage/positions.h"

namespace evoke {
namespace {

const QRegularExpression& wildcard() {
    static const QRegularExpression pattern(R"(\{(subject|session|run|label)\}|\*)");
    return pattern;
}

QRegularExpression toExpression(const QString& pattern) {
    QString expression;
    QStringList captured;
    Index done = 0;
    for (const auto& match : wildcard().globalMatch(pattern)) {
        const QString name = match.captured(1);
        expression += QRegularExpression::escape(pattern.sliced(done, match.capturedStart() - done));
        expression += name.isEmpty() ? "[^/]*" : formatted(captured.contains(name) ? "\\k<%1>" : "(?<%1>[^/]+?)", name);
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
            refuse("%1: no recording has '%2'. %3", key, name, suggestion(name, partsOf(files, part)));
    }
    std::erase_if(files, [&](const DataFile& file) {
        return std::ranges::none_of(names, [&](const QString& name) { return isNamed(file, name); });
    });
}

std::vector<DataFile> filesOf(const Study& study, const DataSource& source) {
    std::vector<DataFile> files =
        source.bids.isEmpty() ? std::vector<DataFile>() : matchBids(study.resolve(source.bids), source.task);
    for (const QString& pattern : source.files)
        std::ranges::copy(matchPattern(study.resolve(pattern)), std::back_inserter(files));
    for (DataFile& file : files) {
        if (file.subject.isEmpty()) file.subject = "1";
        if (file.session.isEmpty()) file.session = "1";
        if (file.run.isEmpty()) file.run = QFileInfo(file.path).completeBaseName();
        file.heldOut = &source == &study.testData;
    }
    std::ranges::sort(files, [](const DataFile& a, const DataFile& b) {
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
        if (codes.isEmpty() ||
            std::ranges::any_of(codes, [&](const QString& code) { return eventMatches(event.label, code); })) {
            chosen.push_back(&event);
        }
    }
    if (std::ssize(chosen) != labels.size()) {
        refuse("it has %1 trials, but its label file has %2 labels. Check data.labels.events and data.labels.rows.",
               chosen.size(), labels.size());
    }
    for (Index i = 0; i < labels.size(); ++i) chosen[i]->label = labels[i];
}

} // namespace

QString DataFile::fill(const QString& pattern) const {
    return QString(pattern)
        .replace("{subject}", subject)
        .replace("{session}", session)
        .replace("{run}", run)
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

QString proposePattern(const QStringList& paths) {
    if (paths.size() == 1) return paths[0];
    static const QRegularExpression piece(R"(\d+|[^\W\d_]+|.)");
    std::vector<QStringList> pieces;
    for (const QString& path : paths) {
        pieces.emplace_back();
        for (const auto& match : piece.globalMatch(path)) pieces.back() << match.captured();
    }
    const QFileInfo first(paths[0]);
    QString byName = first.path() + "/{subject}." + first.suffix();
    if (std::ranges::any_of(pieces, [&](const QStringList& own) { return own.size() != pieces[0].size(); }))
        return byName;
    QString pattern;
    QMap<QStringList, QString> captures;
    for (Index i = 0; i < pieces[0].size(); ++i) {
        QStringList column;
        for (const QStringList& own : pieces) column << own[i];
        if (column.count(column[0]) == column.size()) {
            pattern += column[0];
            continue;
        }
        static const QRegularExpression session("ses\\w*\\W?$", QRegularExpression::CaseInsensitiveOption);
        QString capture = pattern.contains(session)       ? "{session}"
                          : pattern.contains("{subject}") ? "{run}"
                                                          : "{subject}";
        capture = captures.value(column, pattern.contains(capture) ? "*" : capture);
        captures[column] = capture;
        pattern += capture;
    }
    return pattern;
}

Recording loadRecording(const Study& study, const DataFile& file) {
    const DataSource& source = file.heldOut ? study.testData : study.data;
    Recording recording = readRecording(file.path, source.read);
    return about(file.path, [&] {
        if (!recording.unusable.isEmpty()) refuse("%1", recording.unusable);
        const auto use = [&](const QString& pattern) {
            return recording.sources.emplace_back(study.resolve(file.fill(pattern)));
        };
        if (!source.montage.isEmpty()) {
            placeChannels(readElectrodes(use(source.montage)), recording.channels);
            recording.warnings.removeIf([](const QString& warning) { return warning.contains("data.montage"); });
            recording.warnings << completePositions(recording.channels);
        }
        if (!source.events.isEmpty()) {
            if (recording.epochCount > 0) refuse("it is epoched, so it takes data.labels and not data.events.");
            recording.events = readEvents(use(source.events), recording.sfreq, recording.warnings, source.eventColumn,
                                          source.read.encoding);
            tidyEvents(recording);
        }
        if (const LabelSource& labels = source.labels; !labels.file.isEmpty()) {
            relabel(readLabels(use(labels.file), labels.column, file.fill(labels.rows), source.read.encoding),
                    labels.events, recording);
        }
        for (Event& event : recording.events) {
            if (event.label == "epoch" && !file.label.isEmpty()) event.label = file.label;
        }
        return std::move(recording);
    });
}

} // namespace evoke
