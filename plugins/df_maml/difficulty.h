#pragma once

#include "models/losses.h"

namespace evoke {

/// The biased squared MMD between two sets of rows under a Gaussian kernel. The rows are first scaled to a mean
/// squared distance of 2, so that a sigma of 1 neither saturates nor flattens the kernel.
[[nodiscard]] inline Tensor taskDifficulty(const Tensor& support, const Tensor& query, double sigma) {
    const Tensor rows = at::cat({support, query});
    const Tensor distances = squaredDistances(rows, rows);
    const Tensor kernel = (distances / (distances.mean() + 1e-12) / -(sigma * sigma)).exp();
    const Tensor signs = at::cat({at::full({support.size(0)}, 1.0 / support.size(0), rows.options()),
                                  at::full({query.size(0)}, -1.0 / query.size(0), rows.options())});
    return signs.dot(kernel.mv(signs));
}

/// Decides which tasks are hard: those above a quantile of the last hundred tasks' difficulties.
class DifficultyGate {
public:
    explicit DifficultyGate(double quantile) : quantile_(quantile) {}

    /// 1 if the task is hard, else 0; a tensor, so that a GPU need not be waited for.
    Tensor isHard(const Tensor& difficulty) {
        recent_.push_back(difficulty);
        if (recent_.size() > 100) recent_.erase(recent_.begin());
        const auto rank = static_cast<Index>(quantile_ * (recent_.size() - 1));
        return (difficulty > std::get<0>(at::stack(recent_).sort())[rank]).to(difficulty.dtype());
    }

private:
    double quantile_;
    Tensors recent_;
};

} // namespace evoke
