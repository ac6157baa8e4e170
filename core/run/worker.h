#pragma once

#include <memory>

#include "core/base/numeric.h"
#include "core/run/process.h"

namespace evoke {

/// An `evoke-worker` that takes one job after another. Each runs in a fork of it, so that libtorch is loaded once and
/// no job leaves anything to the next. A job that fails ends the worker in the same way.
class Worker {
public:
    /// A list of processes shows the `purpose`, such as a run's folder.
    explicit Worker(const QString& purpose);
    Q_DISABLE_COPY_MOVE(Worker)
    ~Worker() = default;

    /// `reporter` gets the job's events, and at last "done" if it went well.
    void begin(const QJsonObject& job, Reporter reporter);
    /// Tells a job that `borrows_cores` how many it may use from now on.
    void lendCores(Index count);
    /// Does a job as `runWorker` does.
    void perform(const QJsonObject& job, const Reporter& reporter);

    [[nodiscard]] bool isBusy() const { return !isDone_ && process_.isRunning(); }
    [[nodiscard]] const ChildProcess& process() const { return process_; }

private:
    Reporter reporter_;
    bool isDone_ = true;
    ChildProcess process_;
};

/// Runs one job in `evoke-worker` and waits for it. Its refusals and failures are thrown here.
/// `reporter` also gets an empty object ten times a second, and may throw to cancel.
void runWorker(const QJsonObject& job, const Reporter& reporter = {});

} // namespace evoke
