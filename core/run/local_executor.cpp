#include <QEventLoop>
#include <QThread>
#include <QTimer>
#include <deque>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/run/executors.h"

namespace evoke {
namespace {

class LocalRun {
public:
    LocalRun(const RunFolder& run, const RunOptions& options, const Placement& placement, std::unique_ptr<Worker> first)
        : run_(&run), options_(&options), placement_(&placement) {
        for (const GpuShare& gpu : placement.gpus) allowed_.push_back(gpu.workers);
        idle_.push_back(std::move(first));
    }

    void work(std::deque<TaskId> waiting) {
        QTimer heartbeat;
        QObject::connect(&heartbeat, &QTimer::timeout, &loop_, &QEventLoop::quit);
        heartbeat.start(100);
        while (!options_->cancelled()) {
            for (Running& own : running_) {
                if (own.worker->isBusy()) continue;
                settle(own, waiting);
                idle_.push_back(std::move(own.worker));
            }
            std::erase_if(running_, [](const Running& own) { return !own.worker; });
            std::erase_if(idle_, [](const auto& worker) { return !worker->process().isRunning(); });
            for (auto task = waiting.begin(); task != waiting.end() && std::ssize(running_) < options_->jobs;) {
                const bool wantsGpu = !allowed_.empty() && !placement_->onCpu.contains(task->label);
                const Index gpu = wantsGpu ? freestGpu() : -1;
                if (wantsGpu && gpu < 0) {
                    ++task;
                    continue;
                }
                start(*task, gpu);
                task = waiting.erase(task);
            }
            if (running_.empty()) return;
            lendIdleCores();
            loop_.exec();
        }
    }

private:
    struct Running {
        TaskId task;
        Index gpu;
        /// The most workers that were on its GPU at once.
        Index crowd;
        std::unique_ptr<Worker> worker;
        Index threads = 1;
    };

    /// The cores that no task has go to the networks that train on the CPU.
    void lendIdleCores() {
        const auto borrows = [&](const Running& own) {
            return own.gpu < 0 && !placement_->onCpu.contains(own.task.label);
        };
        const Index cores = std::min<Index>(options_->jobs, QThread::idealThreadCount());
        Index idle = std::max<Index>(0, cores - std::ssize(running_));
        Index borrowers = std::ranges::count_if(running_, borrows);
        for (Running& own : running_) {
            if (!borrows(own)) continue;
            const Index share = idle / borrowers--;
            idle -= share;
            if (std::exchange(own.threads, 1 + share) != 1 + share) own.worker->lendCores(own.threads);
        }
    }

    [[nodiscard]] Index workersOn(Index gpu) const { return std::ranges::count(running_, gpu, &Running::gpu); }

    /// -1 if all are full.
    [[nodiscard]] Index freestGpu() const {
        Index best = -1;
        for (Index gpu = 0; gpu < std::ssize(allowed_); ++gpu) {
            if (workersOn(gpu) < allowed_[gpu] && (best < 0 || workersOn(gpu) < workersOn(best))) best = gpu;
        }
        return best;
    }

    void start(const TaskId& task, Index gpu) {
        reportTask(task, {{"event", "started"}}, options_->reporter);
        QJsonObject job = taskJob(*run_, task, gpu < 0 ? "cpu" : placement_->gpus[gpu].device);
        job["borrows_cores"] = true;
        if (idle_.empty()) idle_.push_back(std::make_unique<Worker>(run_->path()));
        Worker& worker = *running_.emplace_back(Running{task, gpu, 0, std::move(idle_.back())}).worker;
        idle_.pop_back();
        QObject::connect(&worker.process(), &QProcess::finished, &loop_, &QEventLoop::quit, Qt::UniqueConnection);
        worker.begin(job, [this, task](const QJsonObject& event) {
            event["event"] == "done" ? loop_.quit() : reportTask(task, event, options_->reporter);
        });
        for (Running& own : running_) own.crowd = std::max(own.crowd, workersOn(own.gpu));
    }

    /// A task that ran out of its GPU's memory beside others waits for a turn with fewer of them.
    void settle(const Running& ended, std::deque<TaskId>& waiting) {
        const ChildProcess& process = ended.worker->process();
        if (ended.gpu < 0 || ended.crowd == 1 || process.exitStatus() != QProcess::NormalExit ||
            process.exitCode() != outOfGpuMemory) {
            settleTask(*run_, ended.task, process.failure(), options_->reporter);
            return;
        }
        allowed_[ended.gpu] = std::min(allowed_[ended.gpu], ended.crowd / 2);
        waiting.push_front(ended.task);
        options_->reporter(warningEvent(
            Message("A task of '%1' ran out of GPU memory and is tried again. Tasks at a time on that GPU: %2.",
                    ended.task.label, allowed_[ended.gpu])));
    }

    const RunFolder* run_;
    const RunOptions* options_;
    const Placement* placement_;
    Indices allowed_;
    QEventLoop loop_;
    std::vector<Running> running_;
    std::vector<std::unique_ptr<Worker>> idle_;
};

} // namespace

void runLocally(const RunFolder& run, const std::vector<TaskId>& tasks, const RunOptions& options,
                const Placement& placement, std::unique_ptr<Worker> first) {
    LocalRun(run, options, placement, std::move(first)).work({tasks.begin(), tasks.end()});
}

} // namespace evoke
