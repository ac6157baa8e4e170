#pragma once

#include "core/study/study.h"

namespace evoke {

/// Who is who among some files.
struct Grouping {
    /// In the order of the paths. A session or run that the names do not give is empty.
    std::vector<ListedRecording> recordings;
    /// Patterns that may describe them, the likeliest first.
    QStringList patterns;
    bool isCertain = false;
    QString reason;
};

/// Groups files by the structure of their paths, which start at a common folder, and by the person whom each one's
/// header names, where it names one.
[[nodiscard]] Grouping groupFiles(const QStringList& paths, const QStringList& headerPeople);

} // namespace evoke
