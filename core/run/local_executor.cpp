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
    LocalRun(const RunFolder& run, const RunOptions& options, const Placement& placement)
        : run_(&run), options_(&options), placement_(&placement) {
        for (const GpuShare& gpu : placement.gpus) allowed_.push_back(gpu.workers);
    }

    void work(std::deque<TaskId> waiting) {
        QEventLoop loop;
        QTimer heartbeat;
        QObject::connect(&heartbeat, &QTimer::timeout, &loop, &QEventLoop::quit);
        heartbeat.start(100);
        while (!options_->cancelled()) {
            std::erase_if(running_,
                          [&](const Running& own) { return !own.worker->isRunning() && settle(own, waiting); });
            for (auto task = waiting.begin(); task != waiting.end() && std::ssize(running_) < options_->jobs;) {
                const bool wantsGpu = !allowed_.empty() && !placement_->onCpu.contains(task->label);
                const Index gpu = wantsGpu ? freestGpu() : -1;
                if (wantsGpu && gpu < 0) {
                    ++task;
                    continue;
                }
                QObject::connect(start(*task, gpu), &QProcess::finished, &loop, &QEventLoop::quit);
                task = waiting.erase(task);
            }
            if (running_.empty()) return;
            lendIdleCores();
            loop.exec();
        }
    }

private:
    struct Running {
        TaskId task;
        Index gpu;
        /// The most workers that were on its GPU at once.
        Index crowd;
        std::unique_ptr<ChildProcess> worker;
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
            if (std::exchange(own.threads, 1 + share) != 1 + share)
                own.worker->write(QByteArray(1, static_cast<char>(std::min<Index>(own.threads, 127))));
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

    ChildProcess* start(const TaskId& task, Index gpu) {
        reportTask(task, {{"event", "started"}}, options_->reporter);
        QJsonObject job = taskJob(*run_, task, gpu < 0 ? "cpu" : placement_->gpus[gpu].device);
        job["borrows_cores"] = true;
        const auto report = [this, task](const QJsonObject& event) { reportTask(task, event, options_->reporter); };
        running_.push_back(
            {task, gpu, 0, std::make_unique<ChildProcess>("evoke-worker", QStringList{compactJson(job)}, report)});
        for (Running& own : running_) own.crowd = std::max(own.crowd, workersOn(own.gpu));
        return running_.back().worker.get();
    }

    /// A task that ran out of its GPU's memory beside others waits for a turn with fewer of them.
    bool settle(const Running& ended, std::deque<TaskId>& waiting) {
        if (ended.gpu < 0 || ended.crowd == 1 || ended.worker->exitStatus() != QProcess::NormalExit ||
            ended.worker->exitCode() != outOfGpuMemory) {
            settleTask(*run_, ended.task, ended.worker->failure(), options_->reporter);
            return true;
        }
        allowed_[ended.gpu] = std::min(allowed_[ended.gpu], ended.crowd / 2);
        waiting.push_front(ended.task);
        options_->reporter(warningEvent(
            Message("A task of '%1' ran out of GPU memory and is tried again. Tasks at a time on that GPU: %2.",
                    ended.task.label, allowed_[ended.gpu])));
        return true;
    }

    const RunFolder* run_;
    const RunOptions* options_;
    const Placement* placement_;
    Indices allowed_;
    std::vector<Running> running_;
};

} // namespace

void runLocally(const RunFolder& run, const std::vector<TaskId>& tasks, const RunOptions& options,
                const Placement& placement) {
    LocalRun(run, options, placement).work({tasks.begin(), tasks.end()});
}

} // namespace evoke
