#pragma once

#include "models/method.h"

namespace evoke {

/// [a, b] squared Euclidean distances between rows.
[[nodiscard]] Tensor squaredDistances(const Tensor& a, const Tensor& b);
[[nodiscard]] Tensor unitRows(const Tensor& rows);

/// For [subjects, rows, features]: the mean squared gap of means plus that of covariances, averaged over all
/// pairs of subjects (Sun and Saenko 2016). It works on the rows' Gram matrix and forms no covariance.
[[nodiscard]] Tensor coralLoss(const Tensor& features);

/// For [subjects, rows, features]: the biased squared MMD under the sum of exp(-g d^2) for g = 0.001 ... 1000,
/// averaged over all pairs of subjects.
[[nodiscard]] Tensor mmdLoss(const Tensor& features);

/// Supervised InfoNCE on unit rows. Positives share the class and, if there are several subjects, come from
/// another one.
[[nodiscard]] Tensor contrastiveLoss(const Tensor& rows, const Tensor& labels, const Tensor& subjects,
                                     bool acrossSubjects, double temperature);

/// The same without the pairs that the [rows, rows] mask `ignored` marks, which count neither as positives nor in
/// the denominator.
[[nodiscard]] Tensor contrastiveLoss(const Tensor& rows, const Tensor& labels, const Tensor& subjects,
                                     bool acrossSubjects, double temperature, const Tensor& ignored);

/// A draw from Beta(alpha, alpha).
[[nodiscard]] double symmetricBeta(Random& random, double alpha);

} // namespace evoke
