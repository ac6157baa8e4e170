#pragma once

#include <cstdint>

/// Vectorised loops over contiguous floats. AVX-512, AVX2 or a portable form is chosen at run time.
namespace evoke::cpu {

using Size = std::int64_t;

inline constexpr Size mostThreads = 8;
/// From now on, kernels share their work among this many threads. No result depends on it. Any thread may call it.
void useThreads(Size count);

/// A [batch, maps, length] array.
struct Shape {
    Size batch, maps, length;
};

/// y[b,m,t] = bias[m] + sum over k of taps[m,k] x[b,m,t+k-left], with zeros beyond x's ends.
void correlate(const float* x, Shape shape, const float* taps, Size tapCount, Size left, float* y, Size outputs,
               const float* bias = nullptr);
/// taps[m,k] = sum over b and t of y[b,m,t] x[b,m,t+k-left].
void correlateTaps(const float* x, Shape shape, const float* y, Size outputs, Size left, float* taps, Size tapCount);
/// products[d,t] = sum over rows of x[t] x[t+d].
void lagProducts(const float* x, Size rows, Size length, Size lags, float* products);
/// The mean and covariance of the windows of a filter, from the rows' sums followed by their lag products.
void windowMoments(const float* sums, Size rows, Size length, Size taps, Size left, Size outputs, float* means,
                   float* covariance);

/// to[c,r] = from[r,c]. Each side's rows lie so many values apart.
void transpose(const float* from, Size rows, Size columns, Size fromRow, float* to, Size toRow);

/// The products below need rows of at least this many values.
inline constexpr Size widestVector = 16;

/// A [batch, groups, maps, time] array whose times lie side by side.
struct Strided {
    float* values;
    Size trial, group, map;
};

struct Convolving {
    Size batch, groups, inputs, outputs, taps, dilation, left, length, outputLength;
};
/// y[b,g,o,t] = bias[g,o] + sum over i and k of weights[g,o,i,k] x[b,g,i,t+k dilation-left]. The bias may be null.
void convolve(const Convolving& job, const Strided& x, const float* weights, const float* bias, const Strided& y);
/// weights[g,o,i,k] = sum over b and t of y[b,g,o,t] x[b,g,i,t+k dilation-left].
void convolveWeights(const Convolving& job, const Strided& x, const Strided& y, float* weights);

/// y = x weights + bias, for [rows, inputs] and [inputs, outputs]. The bias may be null.
void multiplyRows(const float* x, Size rows, Size inputs, const float* weights, Size outputs, const float* bias,
                  float* y);
/// weights = x' y, and the sums of y's columns.
void multiplyColumns(const float* x, Size rows, Size inputs, const float* y, Size outputs, float* weights, float* sums);

/// Two linear layers with GELU between, from `width` values a row through `hidden` and back. `hidden` is a multiple of
/// `widestVector`. The hidden values never leave the cache, and the backward pass computes them again.
struct Perceptron {
    Size rows, width, hidden;
    /// Each layer's weights as [width, hidden], and as [hidden, width].
    const float* first;
    const float* firstTurned;
    const float* second;
    const float* secondTurned;
    const float* firstBias;
};
void perceptronForward(const Perceptron& job, const float* x, const float* secondBias, float* y);
/// `dWeights` takes both layers' gradients as [width, hidden], and then both biases'.
void perceptronBackward(const Perceptron& job, const float* x, const float* dy, float* dx, float* dWeights);

/// The logarithms of symmetric matrices, whose eigenvalues count as at least `least`. One that is not positive definite
/// gives NaN.
void matrixLogarithms(const double* matrices, Size count, Size size, double least, double* logarithms);

/// What follows a batch norm: an activation, and then the mean of each pool; or its maximum, or its sample variance.
enum class Activation : std::uint8_t { Elu, EluMax, Square, Swish, SwishVariance };

/// Batch norm, activation and pooling. `mean` and `variance` are written if `measure` is set, and else read.
struct NormPool {
    Shape shape;
    Activation activation;
    Size pool;
    bool measure;
    float epsilon;
    const float* scale;
    const float* shift;
    float* mean;
    float* variance;
    /// The result drops out as in `dropout`.
    float rate = 0;
    std::uint32_t seed = 0;
};
void normPoolForward(const NormPool& job, const float* x, float* y);
void normPoolBackward(const NormPool& job, const float* x, const float* dy, float* dx, float* dScale, float* dShift);

/// The mean of each whole pool in each row, and the gradient of that.
void meanPoolForward(const float* x, Size rows, Size length, Size pool, float* y);
void meanPoolBackward(const float* dy, Size rows, Size length, Size pool, float* dx);

/// y = x / (1 - rate) or 0, by a hash of the seed and the position.
void dropout(const float* x, Size count, float rate, std::uint32_t seed, float* y);

void geluForward(const float* x, Size count, float* y);
void geluBackward(const float* x, const float* dy, Size count, float* dx);

/// Layer norm of rows whose width is a multiple of 8. The forward pass writes two `moments` a row for the backward one.
struct RowNorm {
    Size rows, width;
    const float* scale;
    float* moments;
};
void rowNormForward(const RowNorm& given, const float* x, const float* shift, float epsilon, float* y);
/// Adds to `dScale` and `dShift`.
void rowNormBackward(const RowNorm& job, const float* x, const float* dy, float* dx, float* dScale, float* dShift);

/// Attention among all tokens of a [batch, tokens, 3, heads, depth] array, for a depth of 4 or 8. Its weights drop out
/// as a [batch, head, key, query] array does in `dropout`.
struct FullAttention {
    Size batch, tokens, heads, depth;
    float scale, rate;
    std::uint32_t seed;
    const float* qkv;
};
void attentionForward(const FullAttention& job, float* y);
void attentionBackward(const FullAttention& job, const float* dy, float* dQkv);

inline constexpr Size attentionWindow = 8;
inline constexpr Size attentionHeads = 8;

/// Attention within windows of a [batch, tokens, 3, depth, heads] array of queries, keys and values.
/// Windows start at `shift`; the tokens before it and the last few form shorter ones. `bias` is [query, key, head].
struct WindowAttention {
    Size batch, tokens, depth, shift;
    float scale;
    const float* qkv;
    const float* bias;
};
void attentionForward(const WindowAttention& job, float* y);
/// Adds to `dBias`.
void attentionBackward(const WindowAttention& job, const float* dy, float* dQkv, float* dBias);

} // namespace evoke::cpu
