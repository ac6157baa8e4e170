#pragma once

#include "core/study/study.h"

namespace evoke {

struct DataFile {
    QString path;
    QString subject;
    QString session;
    QString run;
    /// What `{label}` captured: the event name of a file that holds one class.
    QString label;
    bool heldOut = false;

    /// A pattern with this file's captures, and its base name for `{name}`, filled in.
    [[nodiscard]] QString fill(const QString& pattern) const;
};

/// The study's recordings, by subject, session and run, with those of `test_data` last.
[[nodiscard]] std::vector<DataFile> findDataFiles(const Study& study);

/// The files' distinct subjects, sessions or runs.
[[nodiscard]] QStringList partsOf(const std::vector<DataFile>& files, QString DataFile::* part);

/// A pattern that matches these paths, with `{subject}`, `{session}` and `{run}` where they differ.
[[nodiscard]] QString proposePattern(const QStringList& paths);

/// Reads one recording with the study's options, electrode file, event file and label file.
[[nodiscard]] Recording loadRecording(const Study& study, const DataFile& file);

} // namespace evoke
