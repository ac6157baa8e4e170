#pragma once

#include "core/study/data_files.h"

namespace evoke {

struct Proposal {
    /// The files and, for arrays, the likeliest variables and axes. It has no classes yet.
    Study study;
    std::vector<DataFile> recordings;
    /// False where the grouping into people is a guess.
    bool isCertain = false;
    /// What the grouping rests on.
    QString reason;

    [[nodiscard]] static QString doubt();
};

/// A first study for these recordings, or for folders of them.
[[nodiscard]] Proposal propose(const QStringList& paths);
[[nodiscard]] inline Study proposeStudy(const QStringList& paths) { return propose(paths).study; }

/// The usual band, epoch and normalisation for a paradigm.
[[nodiscard]] Preprocessing usualPreprocessing(const QString& paradigm);

} // namespace evoke
