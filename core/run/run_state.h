#pragma once

#include <QDateTime>

#include "core/run/run_folder.h"

namespace evoke {

/// How far a run has come, as its folder tells.
struct RunState {
    QString path;
    QString name;
    QDateTime started;
    Index tasks = 0;
    Index finished = 0;
    /// Whether some process is writing the folder.
    bool isRunning = false;
    bool usesSlurm = false;

    [[nodiscard]] static RunState of(const RunFolder& run);
    [[nodiscard]] bool isInterrupted() const { return !isRunning && finished < tasks; }
    /// "Finished", or "Interrupted: 7 of 15 tasks".
    [[nodiscard]] QString text() const;
    /// The arguments with which `evoke` finishes it.
    [[nodiscard]] QStringList resumeArguments() const;
};

} // namespace evoke
