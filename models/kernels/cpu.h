#pragma once

#include <cstdint>

/// Vectorised loops over contiguous floats. AVX-512, AVX2 or a portable form is chosen at run time.
namespace evoke::cpu {

using Size = std::int64_t;

/// A [batch, maps, length] array.
struct Shape {
    Size batch, maps, length;
};

/// y[b,m,t] = sum over k of taps[m,k] x[b,m,t+k-left], with zeros beyond x's ends.
void correlate(const float* x, Shape shape, const float* taps, Size tapCount, Size left, float* y, Size outputs);
/// taps[m,k] = sum over b and t of y[b,m,t] x[b,m,t+k-left].
void correlateTaps(const float* x, Shape shape, const float* y, Size outputs, Size left, float* taps, Size tapCount);
/// products[d,t] = sum over rows of x[t] x[t+d].
void lagProducts(const float* x, Size rows, Size length, Size lags, float* products);

/// What follows a batch norm: an activation, and then the mean of each pool, or for EluMax its maximum.
enum class Activation : std::uint8_t { Elu, EluMax, Square, Swish };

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
};
void normPoolForward(const NormPool& job, const float* x, float* y);
void normPoolBackward(const NormPool& job, const float* x, const float* dy, float* dx, float* dScale, float* dShift);

/// y = x / (1 - rate) or 0, by a hash of the seed and the position.
void dropout(const float* x, Size count, float rate, std::uint32_t seed, float* y);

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
/// Adds to `dQkv` and `dBias`.
void attentionBackward(const WindowAttention& job, const float* dy, float* dQkv, float* dBias);

} // namespace evoke::cpu
