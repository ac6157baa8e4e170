#pragma once

#include "models/losses.h"

namespace evoke {

/// The squared MMD between two sets of rows under a Gaussian kernel. The rows are first scaled to a mean squared
/// distance of 2, so that a sigma of 1 neither saturates nor flattens the kernel. `unbiased` leaves out each row's
/// likeness to itself, by which a few calibration trials would always seem harder than a task's many.
[[nodiscard]] inline Tensor taskDifficulty(const Tensor& support, const Tensor& query, double sigma,
                                           bool unbiased = false) {
    const Tensor rows = at::cat({support, query});
    const Tensor distances = squaredDistances(rows, rows);
    const Tensor kernel = (distances / (distances.mean() + 1e-12) / -(sigma * sigma)).exp();
    const Tensor signs = at::cat({at::full({support.size(0)}, 1.0 / support.size(0), rows.options()),
                                  at::full({query.size(0)}, -1.0 / query.size(0), rows.options())});
    Tensor difficulty = signs.dot(kernel.mv(signs));
    for (const auto& [start, count] : {std::pair(Index{0}, support.size(0)), {support.size(0), query.size(0)}}) {
        if (unbiased && count > 1)
            difficulty = difficulty - (1 - kernel.narrow(0, start, count).narrow(1, start, count).mean()) / (count - 1);
    }
    return difficulty;
}

/// Decides which tasks are hard: those above a quantile of the last hundred tasks' difficulties.
class DifficultyGate {
public:
    explicit DifficultyGate(double quantile) : quantile_(quantile) {}

    /// 1 if the task is hard, else 0; a tensor, so that a GPU need not be waited for.
    Tensor isHard(const Tensor& difficulty) {
        recent_.push_back(difficulty);
        if (recent_.size() > 100) recent_.erase(recent_.begin());
        return (difficulty > threshold()).to(difficulty.dtype());
    }

    /// Needs a task to have been seen.
    [[nodiscard]] Tensor threshold() const {
        return std::get<0>(at::stack(recent_).sort())[static_cast<Index>(quantile_ * (recent_.size() - 1))];
    }

private:
    double quantile_;
    Tensors recent_;
};

} // namespace evoke
