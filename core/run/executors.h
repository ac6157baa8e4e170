#pragma once

#include "core/run/runner.h"
#include "core/run/worker.h"

// The ways to run tasks. Each reports a task's end through `settleTask`.
namespace evoke {

/// A worker's exit status when its GPU had too little memory.
inline constexpr int outOfGpuMemory = 3;

/// The bytes that a run here may use: EVOKE_MEMORY_GB, or else what is free.
[[nodiscard]] double memoryForRuns();

struct GpuShare {
    /// As a worker takes it: "cuda:N", or a card's UUID.
    QString device;
    Index workers = 1;
};

struct Placement {
    std::vector<GpuShare> gpus;
    /// The labels of the models that have no use for one.
    QStringList onCpu;
};

/// `first` is a worker that has already started.
void runLocally(const RunFolder& run, const std::vector<TaskId>& tasks, const RunOptions& options,
                const Placement& placement, std::unique_ptr<Worker> first);
void runOnSlurm(const RunFolder& run, const std::vector<TaskId>& tasks, const RunOptions& options,
                const Placement& placement);

} // namespace evoke
