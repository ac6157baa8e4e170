#pragma once

#include "models/losses.h"

namespace evoke {

/// max(0, alpha + g (D - beta)) for each pair of rows, with g = 1 within a class and -1 between classes.
[[nodiscard]] inline Tensor pairHinges(const Tensor& a, const Tensor& aLabels, const Tensor& b, const Tensor& bLabels,
                                       double alpha, double beta) {
    const Tensor signs = (aLabels.unsqueeze(1) == bLabels).to(a.dtype()) * 2 - 1;
    return (signs * ((squaredDistances(a, b) + 1e-8).sqrt() - beta) + alpha).relu();
}

/// Both hinges summed over all (anchor, positive, negative) triplets, over the number that are not zero.
[[nodiscard]] inline Tensor tripletMarginLoss(const Tensor& rows, const Tensor& labels, double alpha, double beta) {
    const Tensor same = (labels.unsqueeze(1) == labels).to(rows.dtype());
    const Tensor positives = same - at::eye(rows.size(0), rows.options());
    const Tensor negatives = 1 - same;
    const Tensor triplets = positives * negatives.sum(1, true) + negatives * positives.sum(1, true);
    const Tensor hinges = pairHinges(rows, labels, rows, labels, alpha, beta);
    return (hinges * triplets).sum() / ((hinges > 0) * triplets).sum().clamp_min(1);
}

} // namespace evoke
