#pragma once

#include "models/context.h"

// Covariance algebra in double precision. Matrices may come in batches.
namespace evoke {

/// Each trial's covariance, shrunk towards a multiple of the identity so that it is never singular.
[[nodiscard]] Tensor covariances(const Tensor& x, double shrinkage);
[[nodiscard]] Tensor shrunk(const Tensor& matrices, double shrinkage);
[[nodiscard]] Tensor matrixPower(const Tensor& matrices, double exponent);
/// The inverse square root of the matrices' Riemannian mean.
[[nodiscard]] Tensor riemannianWhitener(const Tensor& matrices);
/// The upper triangles of log(W C W), scaled so that Euclidean distances are Riemannian ones near the mean.
[[nodiscard]] Tensor tangentVectors(const Tensor& matrices, const Tensor& whitener);
/// The filters w, one a row and best first, that maximise w'Aw / w'Bw.
[[nodiscard]] Tensor bestFilters(const Tensor& signal, const Tensor& noise);
/// [classes, ...]: the mean of each class's rows.
[[nodiscard]] Tensor classMeans(const Tensor& rows, const Indices& labels, Index classes);

/// [trials, bands, electrodes, time] after a zero-phase Butterworth filter of order 4 for each band.
[[nodiscard]] Tensor filterBands(const Tensor& x, const std::vector<Interval>& bands, double sfreq);

/// Up to `count` bands from 8n to 88 Hz, as far as the sampling rate allows.
[[nodiscard]] std::vector<Interval> flickerBands(Index count, double sfreq);
/// Sums [trials, bands, classes] over bands, weighting band n by n^-1.25 + 0.25.
[[nodiscard]] Tensor weighBands(const Tensor& scores);

/// [classes, time, 2 x harmonics]: an orthonormal basis of each class's sines and cosines below the Nyquist
/// frequency. Refuses a study without frequencies.
[[nodiscard]] Tensor flickerBases(const ModelContext& context, Index harmonics);
/// The largest canonical correlation of [..., electrodes, time] with each basis: [..., classes].
[[nodiscard]] Tensor canonicalCorrelations(const Tensor& x, const Tensor& bases);

} // namespace evoke
