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
[[nodiscard]] Tensor filterMaps(const Tensor& x, const Tensor& taps, const Tensor& bias, Padding padding);
/// Filters every electrode of [batch, electrodes, time] with every row of taps: [batch, filters, electrodes, time].
[[nodiscard]] Tensor filterElectrodes(const Tensor& x, const Tensor& taps, Padding padding);
/// Convolves [batch, in, time] with [out, in, taps]. The bias may be undefined, here and below.
[[nodiscard]] Tensor convolveMaps(const Tensor& x, const Tensor& weights, const Tensor& bias, Padding padding,
                                  Index dilation = 1);
/// Convolves each trial with its own weights, [batch, out, in, taps].
[[nodiscard]] Tensor convolveEach(const Tensor& x, const Tensor& weights);
/// Mixes each group of [batch, groups, in, time] with its own rows of [groups x out, in]: [batch, groups x out, time].
[[nodiscard]] Tensor mixGroups(const Tensor& x, const Tensor& weights, const Tensor& bias = {});
/// [out, in] weights times each trial of [batch, in, time].
[[nodiscard]] Tensor mixMaps(const Tensor& x, const Tensor& weights);
/// [lags, time]: the sum over the rows of [rows, time] of x[t] x[t + lag].
[[nodiscard]] Tensor lagProducts(const Tensor& rows, Index lags);

/// The [taps] mean and [taps, taps] covariance of all the windows that a filter meets in [rows, time].
[[nodiscard]] std::pair<Tensor, Tensor> windowMoments(const Tensor& rows, Index taps, Padding padding);

/// Each map's taps and bias, and the filters' [2, filters] mean and variance.
struct FoldedFilters {
    Tensor taps, bias, moments;
};
/// Takes the batch norm between [filters, taps] and [maps, electrodes] weights into the filters, given the input's
/// `windowMoments`, which get no gradient. Needs `canFuse`.
[[nodiscard]] FoldedFilters foldNorm(const Tensor& taps, const Tensor& scale, const Tensor& shift,
                                     const Tensor& spatial, const std::pair<Tensor, Tensor>& windows, double epsilon);

using cpu::Activation;

/// Batch norm, activation, pooling and dropout in one pass; needs `canFuse`. With `measure`, the batch's mean and
/// variance are used and written into `moments`, [2, maps]; otherwise they are read from it.
[[nodiscard]] Tensor fusedNormPool(const Tensor& x, const Tensor& scale, const Tensor& shift, const Tensor& moments,
                                   double epsilon, bool measure, Activation activation, Index pool, double rate = 0);

/// [batch, rows, columns] as a contiguous [batch, columns, rows].
[[nodiscard]] Tensor turned(const Tensor& x);

[[nodiscard]] Tensor averagePool(const Tensor& x, Index size, Index stride);
/// The mean square of each pool.
[[nodiscard]] Tensor powerPool(const Tensor& x, Index size);
[[nodiscard]] Tensor maxPool(const Tensor& x, Index size);
[[nodiscard]] Tensor dropValues(const Tensor& x, double rate);

// As libtorch's linear, gelu and layer_norm.
[[nodiscard]] Tensor applyLinear(const Tensor& x, const Tensor& weights, const Tensor& bias);
[[nodiscard]] Tensor applyGelu(const Tensor& x);
[[nodiscard]] Tensor normaliseRows(const Tensor& x, const Tensor& scale, const Tensor& shift, double epsilon);
/// Linear, GELU, and linear back to the input's width.
[[nodiscard]] Tensor applyPerceptron(const Tensor& x, const Tensor& first, const Tensor& firstBias,
                                     const Tensor& second, const Tensor& secondBias);

/// qkv is [batch, tokens, 3, heads, depth], and the result [batch, tokens, heads x depth]. The weights drop out at
/// `rate`.
[[nodiscard]] Tensor fullAttention(const Tensor& qkv, double rate);

/// Attention within windows of 8 tokens that start at `shift`, in time linear in the tokens.
/// qkv is [batch, tokens, 3, depth, 8 heads] and bias [query, key, head]; the result is [batch, tokens, depth x heads].
[[nodiscard]] Tensor windowAttention(const Tensor& qkv, const Tensor& bias, Index shift, double scale);

/// The identity, whose gradient is multiplied by -strength (Ganin and Lempitsky 2015).
[[nodiscard]] Tensor reverseGradient(const Tensor& x, double strength);

} // namespace evoke
