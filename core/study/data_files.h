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
    /// In a table of several people's trials, which rows are this recording's.
    QMap<QString, QString> part;

    /// A pattern with this file's captures, and its base name for `{name}`, filled in.
    [[nodiscard]] QString fill(const QString& pattern) const;
};

/// The study's recordings, by subject, session and run, with those of `test_data` last. A file that holds several
/// is listed once for each.
[[nodiscard]] std::vector<DataFile> findDataFiles(const Study& study);

/// The files' distinct subjects, sessions or runs.
[[nodiscard]] QStringList partsOf(const std::vector<DataFile>& files, QString DataFile::* part);

/// Reads one recording with the study's options, electrode file, event file and label file.
[[nodiscard]] Recording loadRecording(const Study& study, const DataFile& file);

} // namespace evoke
