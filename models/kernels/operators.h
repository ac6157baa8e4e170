#pragma once

#include "models/kernels/cpu.h"
#include "models/tensor.h"

// Differentiable operators. Each uses our kernels for floats on the CPU, and libtorch's operators elsewhere.
namespace evoke {

/// Zeros before and after the time axis.
struct Padding {
    Index left = 0;
    Index right = 0;

    /// Keeps the length.
    [[nodiscard]] static Padding same(Index kernel) { return {(kernel - 1) / 2, kernel / 2}; }
};

/// Refuses an epoch that leaves a layer fewer samples than it spans.
void requireLength(Index length, Index needed);

/// Whether `x` can take the fused kernels, whose gradients cannot be differentiated again.
[[nodiscard]] bool canFuse(const Tensor& x);

/// Filters each map of [batch, maps, time] with its own row of [maps, taps].
[[nodiscard]] Tensor filterMaps(const Tensor& x, const Tensor& taps, Padding padding);
/// Filters every electrode of [batch, electrodes, time] with every row of taps: [batch, filters, electrodes, time].
[[nodiscard]] Tensor filterElectrodes(const Tensor& x, const Tensor& taps, Padding padding);
/// [out, in] weights times each trial of [batch, in, time].
[[nodiscard]] Tensor mixMaps(const Tensor& x, const Tensor& weights);
/// [lags, time]: the sum over the rows of [rows, time] of x[t] x[t + lag].
[[nodiscard]] Tensor lagProducts(const Tensor& rows, Index lags);

using cpu::Activation;

/// Batch norm, activation and pooling in one pass; needs `canFuse`. With `measure`, the batch's mean and
/// variance are used and written into `moments`, [2, maps]; otherwise they are read from it.
[[nodiscard]] Tensor fusedNormPool(const Tensor& x, const Tensor& scale, const Tensor& shift, const Tensor& moments,
                                   double epsilon, bool measure, Activation activation, Index pool);

[[nodiscard]] Tensor averagePool(const Tensor& x, Index size, Index stride);
[[nodiscard]] Tensor maxPool(const Tensor& x, Index size);
[[nodiscard]] Tensor dropValues(const Tensor& x, double rate);

/// Attention within windows of 8 tokens that start at `shift`, in time linear in the tokens.
/// qkv is [batch, tokens, 3, depth, 8 heads] and bias [query, key, head]; the result is [batch, tokens, depth x heads].
[[nodiscard]] Tensor windowAttention(const Tensor& qkv, const Tensor& bias, Index shift, double scale);

/// The identity, whose gradient is multiplied by -strength (Ganin and Lempitsky 2015).
[[nodiscard]] Tensor reverseGradient(const Tensor& x, double strength);

} // namespace evoke
