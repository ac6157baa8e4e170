#pragma once

#include "core/run/process.h"
#include "core/run/run_folder.h"

namespace evoke {

struct RunOptions {
    QString folder;
    /// Labels to run; empty for all.
    QStringList models;
    /// Tasks at a time; 0 takes one a core, as far as memory allows.
    Index jobs = 0;
    QString device = "auto";
    QString executor = "local";
    Reporter reporter = [](const QJsonObject&) {};
    /// Asked often; once it says yes, the tasks under way are stopped.
    std::function<bool()> cancelled = [] { return false; };
};

struct RunOutcome {
    QJsonObject results;
    Index failed = 0;
    Index unfinished = 0;
};

/// Checks the study, then runs those of its tasks that the folder does not yet hold, and writes the results.
RunOutcome runStudy(const Study& study, const RunOptions& options);

/// Has a worker build each model for these epochs, which refuses bad settings before any training.
/// Returns its report: `gpus`, the labels that are `classical` and those that hold all trials (`holding`), and with
/// `measure` the `seconds` that one trial's training takes for each model.
QJsonObject checkModels(const Study& study, const EpochLayout& layout, const QString& device, bool measure = false,
                        const Reporter& reporter = {});

[[nodiscard]] QJsonObject taskJob(const RunFolder& run, const TaskId& task, const QString& device);
/// Records and reports a task as finished if its file exists, and else as failed for this reason.
void settleTask(const RunFolder& run, const TaskId& task, const Message& reason, const Reporter& reporter);
void reportTask(const TaskId& task, QJsonObject event, const Reporter& reporter);

} // namespace evoke
