#include "models/kernels/cpu.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <numbers>
#include <string_view>
#include <vector>

// Helpers must be inlined to take on their caller's instruction set.
#define EVOKE_INLINE [[gnu::always_inline]] inline

namespace evoke::cpu {
namespace {

constexpr Size lanes = 16;
using Lanes [[gnu::vector_size(lanes * sizeof(float)), gnu::aligned(4), gnu::may_alias]] = float;
using Heads [[gnu::vector_size(attentionHeads * sizeof(float)), gnu::aligned(4), gnu::may_alias]] = float;

constexpr Size roundedUp(Size count) { return (count + lanes - 1) / lanes * lanes; }

/// Rows are short, so a call of memcpy would cost more than the copy.
EVOKE_INLINE void copyRow(const float* from, Size count, float* to) {
    if (count < lanes) {
        std::copy_n(from, count, to);
        return;
    }
    for (Size t = 0; t < count; t += lanes) {
        const Size at = std::min(t, count - lanes);
        *reinterpret_cast<Lanes*>(to + at) = *reinterpret_cast<const Lanes*>(from + at);
    }
}

/// e^x for x <= 0, within 2e-7.
EVOKE_INLINE float expNegative(float x) {
    x = x < -80 ? -80 : x;
    const int power = static_cast<int>(x * std::numbers::log2e_v<float> - 0.5F);
    // ln 2 in two parts, of which the first multiplies exactly.
    const float r = x - power * (355.0F / 512) + power * 2.12194440e-4F;
    const float series =
        1 + r * (1 + r * (0.5F + r * (1 / 6.0F + r * (1 / 24.0F + r * (1 / 120.0F + r * (1 / 720.0F))))));
    return series * std::bit_cast<float>((power + 127) << 23);
}

template <Size Vectors>
EVOKE_INLINE void slideBlock(const float* signal, const float* weights, Size count, float* sums) {
    Lanes block[Vectors];
#pragma GCC unroll 8
    for (Size v = 0; v < Vectors; ++v) block[v] = *reinterpret_cast<const Lanes*>(sums + v * lanes);
    for (Size k = 0; k < count; ++k) {
#pragma GCC unroll 8
        for (Size v = 0; v < Vectors; ++v)
            block[v] += weights[k] * *reinterpret_cast<const Lanes*>(signal + k + v * lanes);
    }
#pragma GCC unroll 8
    for (Size v = 0; v < Vectors; ++v) *reinterpret_cast<Lanes*>(sums + v * lanes) = block[v];
}

/// sums[t] += sum over k of weights[k] signal[t+k], for a whole number of vectors.
EVOKE_INLINE void slide(const float* signal, const float* weights, Size count, float* sums, Size outputs) {
    Size t = 0;
    for (; t + 4 * lanes <= outputs; t += 4 * lanes) slideBlock<4>(signal + t, weights, count, sums + t);
    if (outputs - t == 3 * lanes) slideBlock<3>(signal + t, weights, count, sums + t);
    if (outputs - t == 2 * lanes) slideBlock<2>(signal + t, weights, count, sums + t);
    if (outputs - t == lanes) slideBlock<1>(signal + t, weights, count, sums + t);
}

/// One map's values of the whole batch side by side, so that short rows still fill vectors.
EVOKE_INLINE void gatherMap(const float* x, Shape shape, Size map, float* values) {
    for (Size b = 0; b < shape.batch; ++b)
        copyRow(x + (b * shape.maps + map) * shape.length, shape.length, values + b * shape.length);
}

template <typename Term>
EVOKE_INLINE double sumOf(Size count, const Term& term) {
    double total = 0;
    for (Size start = 0; start < count; start += 2048) {
        float part = 0;
        const Size end = std::min(count, start + 2048);
#pragma omp simd reduction(+ : part)
        for (Size i = start; i < end; ++i) part += term(i);
        total += part;
    }
    return total;
}

/// Calls `work` with the usual pool sizes as constants, which lets its loops be vectorised.
template <typename Work>
EVOKE_INLINE void withPool(Size pool, const Work& work) {
    if (pool == 1) return work(std::integral_constant<Size, 1>());
    if (pool == 2) return work(std::integral_constant<Size, 2>());
    if (pool == 3) return work(std::integral_constant<Size, 3>());
    if (pool == 4) return work(std::integral_constant<Size, 4>());
    if (pool == 8) return work(std::integral_constant<Size, 8>());
    if (pool == 15) return work(std::integral_constant<Size, 15>());
    work(pool);
}

template <typename Work>
EVOKE_INLINE void withActivation(Activation kind, const Work& work) {
    if (kind == Activation::Square) return work(std::integral_constant<Activation, Activation::Square>());
    if (kind == Activation::Swish) return work(std::integral_constant<Activation, Activation::Swish>());
    work(std::integral_constant<Activation, Activation::Elu>());
}

EVOKE_INLINE float sigmoid(float z) {
    const float decay = expNegative(z < 0 ? z : -z);
    return (z < 0 ? decay : 1) / (1 + decay);
}

template <Activation Kind>
EVOKE_INLINE float activated(float z) {
    if (Kind == Activation::Square) return z * z;
    if (Kind == Activation::Swish) return z * sigmoid(z);
    return (z < 0 ? 0 : z) + (expNegative(z < 0 ? z : 0) - 1);
}

template <Activation Kind>
EVOKE_INLINE float slopeAt(float z) {
    if (Kind == Activation::Square) return 2 * z;
    if (Kind == Activation::Swish) return sigmoid(z) * (1 + z * (1 - sigmoid(z)));
    return expNegative(z < 0 ? z : 0);
}

/// The place of the first value that is largest when multiplied by `sign`. It has no branch to mispredict.
EVOKE_INLINE Size largestOf(const float* values, Size count, float sign) {
    Size place = 0;
    float largest = values[0] * sign;
    for (Size k = 1; k < count; ++k) {
        place += static_cast<Size>(values[k] * sign > largest) * (k - place);
        largest = std::max(largest, values[k] * sign);
    }
    return place;
}

using WindowWeights = std::array<float, attentionWindow * attentionHeads>;

/// Where one window's tokens lie. `offset` is the first one's place in a whole window.
struct Window {
    Size first, count, offset;
};

std::vector<Window> windowsOf(const WindowAttention& job) {
    std::vector<Window> windows;
    for (Size b = 0; b < job.batch; ++b) {
        for (Size start = job.shift > 0 ? job.shift - attentionWindow : 0; start < job.tokens;
             start += attentionWindow) {
            const Size first = std::max<Size>(0, start);
            windows.push_back(
                {b * job.tokens + first, std::min(job.tokens, start + attentionWindow) - first, first - start});
        }
    }
    return windows;
}

EVOKE_INLINE void attentionWeights(const WindowAttention& job, const Window& window, Size query,
                                   WindowWeights& storage) {
    const Heads* tokens = reinterpret_cast<const Heads*>(job.qkv) + window.first * 3 * job.depth;
    const Heads* bias =
        reinterpret_cast<const Heads*>(job.bias) + (query + window.offset) * attentionWindow + window.offset;
    auto* weights = reinterpret_cast<Heads*>(storage.data());
    Heads largest = Heads{} - INFINITY;
    for (Size key = 0; key < window.count; ++key) {
        Heads dot{};
        for (Size d = 0; d < job.depth; ++d)
            dot += tokens[3 * query * job.depth + d] * tokens[(3 * key + 1) * job.depth + d];
        weights[key] = dot * job.scale + bias[key];
        largest = weights[key] > largest ? weights[key] : largest;
    }
    for (Size key = 0; key < attentionWindow; ++key)
        weights[key] = key < window.count ? weights[key] - largest : Heads{};
#pragma omp simd
    for (Size i = 0; i < attentionWindow * attentionHeads; ++i) storage[i] = expNegative(storage[i]);
    Heads total{};
    for (Size key = 0; key < window.count; ++key) total += weights[key];
    total = 1 / total;
    for (Size key = 0; key < window.count; ++key) weights[key] *= total;
}

EVOKE_INLINE void correlateRows(const float* x, Shape shape, const float* taps, Size tapCount, Size left, float* y,
                                Size outputs) {
    std::vector<float> padded(std::max(left + shape.length, roundedUp(outputs) + tapCount));
    std::vector<float> sums(roundedUp(outputs));
    for (Size m = 0; m < shape.maps; ++m) {
        // Short kernels are stacked with long ones by padding them with zeros.
        const float* own = taps + m * tapCount;
        Size first = 0;
        Size end = tapCount;
        while (first < end && own[first] == 0) ++first;
        while (first < end && own[end - 1] == 0) --end;
        for (Size b = 0; b < shape.batch; ++b) {
            copyRow(x + (b * shape.maps + m) * shape.length, shape.length, padded.data() + left);
            std::ranges::fill(sums, 0.0F);
            slide(padded.data() + first, own + first, end - first, sums.data(), roundedUp(outputs));
            copyRow(sums.data(), outputs, y + (b * shape.maps + m) * outputs);
        }
    }
}

EVOKE_INLINE void correlateTapRows(const float* x, Shape shape, const float* y, Size outputs, Size left, float* taps,
                                   Size tapCount) {
    std::vector<float> padded(std::max(left + shape.length, outputs + roundedUp(tapCount)));
    std::vector<float> sums(roundedUp(tapCount));
    for (Size m = 0; m < shape.maps; ++m) {
        std::ranges::fill(sums, 0.0F);
        for (Size b = 0; b < shape.batch; ++b) {
            copyRow(x + (b * shape.maps + m) * shape.length, shape.length, padded.data() + left);
            slide(padded.data(), y + (b * shape.maps + m) * outputs, outputs, sums.data(), roundedUp(tapCount));
        }
        copyRow(sums.data(), tapCount, taps + m * tapCount);
    }
}

EVOKE_INLINE void lagProductRows(const float* x, Size rows, Size length, Size lags, float* products) {
    constexpr Size rowBlock = 24;
    constexpr Size lagBlock = 8;
    const Size width = roundedUp(length);
    const Size stride = width + roundedUp(lags);
    std::vector<float> padded(rowBlock * stride);
    std::vector<float> sums(roundedUp(lags) * width);
    for (Size start = 0; start < rows; start += rowBlock) {
        const Size count = std::min(rowBlock, rows - start);
        for (Size r = 0; r < count; ++r) copyRow(x + (start + r) * length, length, padded.data() + r * stride);
        for (Size t = 0; t < width; t += lanes) {
            for (Size lag = 0; lag < std::min(lags, length - t); lag += lagBlock) {
                Lanes block[lagBlock]{};
                for (Size r = 0; r < count; ++r) {
                    const float* row = padded.data() + r * stride + t;
#pragma GCC unroll 8
                    for (Size d = 0; d < lagBlock; ++d)
                        block[d] +=
                            *reinterpret_cast<const Lanes*>(row) * *reinterpret_cast<const Lanes*>(row + lag + d);
                }
#pragma GCC unroll 8
                for (Size d = 0; d < lagBlock; ++d)
                    *reinterpret_cast<Lanes*>(sums.data() + (lag + d) * width + t) += block[d];
            }
        }
    }
    for (Size d = 0; d < lags; ++d) copyRow(sums.data() + d * width, length, products + d * length);
}

EVOKE_INLINE void normPoolMaps(const NormPool& job, const float* x, float* y) {
    const Shape shape = job.shape;
    const Size count = shape.batch * shape.length;
    const Size outputs = shape.length / job.pool;
    std::vector<float> storage(count);
    float* values = storage.data();
    for (Size m = 0; m < shape.maps; ++m) {
        gatherMap(x, shape, m, values);
        if (job.measure) {
            const auto centre = static_cast<float>(sumOf(count, [&](Size i) { return values[i]; }) / count);
            job.mean[m] = centre;
            job.variance[m] = static_cast<float>(
                sumOf(count, [&](Size i) { return (values[i] - centre) * (values[i] - centre); }) / count);
        }
        const float gain = job.scale[m] / std::sqrt(job.variance[m] + job.epsilon);
        const float offset = job.shift[m] - gain * job.mean[m];
        withActivation(job.activation, [&](auto kind) __attribute__((always_inline)) {
#pragma omp simd
            for (Size i = 0; i < count; ++i) values[i] = activated<kind.value>(gain * values[i] + offset);
        });
        withPool(job.pool, [&](auto pool) __attribute__((always_inline)) {
            const float share = 1.0F / pool;
            for (Size b = 0; b < shape.batch; ++b) {
                const float* row = values + b * shape.length;
                float* pooled = y + (b * shape.maps + m) * outputs;
                if (job.activation == Activation::EluMax) {
                    for (Size t = 0; t < outputs; ++t) pooled[t] = row[t * pool + largestOf(row + t * pool, pool, 1)];
                    continue;
                }
                for (Size t = 0; t < outputs; ++t) {
                    float sum = 0;
                    for (Size k = 0; k < pool; ++k) sum += row[t * pool + k];
                    pooled[t] = sum * share;
                }
            }
        });
    }
}

EVOKE_INLINE void normPoolGradients(const NormPool& job, const float* x, const float* dy, float* dx, float* dScale,
                                    float* dShift) {
    const Shape shape = job.shape;
    const Size count = shape.batch * shape.length;
    const Size outputs = shape.length / job.pool;
    std::vector<float> storage(2 * count);
    float* values = storage.data();
    float* slopes = values + count;
    const bool takesLargest = job.activation == Activation::EluMax;
    for (Size m = 0; m < shape.maps; ++m) {
        gatherMap(x, shape, m, values);
        withPool(job.pool, [&](auto pool) __attribute__((always_inline)) {
            for (Size b = 0; b < shape.batch; ++b) {
                float* row = slopes + b * shape.length;
                const float* pooled = dy + (b * shape.maps + m) * outputs;
                for (Size t = 0; t < outputs; ++t) {
                    for (Size k = 0; k < pool; ++k) row[t * pool + k] = takesLargest ? 0 : pooled[t];
                }
                for (Size t = 0; takesLargest && t < outputs; ++t) {
                    row[t * pool + largestOf(values + b * shape.length + t * pool, pool, job.scale[m])] = pooled[t];
                }
                std::fill(row + outputs * pool, row + shape.length, 0.0F);
            }
        });
        const float inverse = 1 / std::sqrt(job.variance[m] + job.epsilon);
        const float centre = job.mean[m];
        const float scale = job.scale[m];
        const float shift = job.shift[m];
        const float share = takesLargest ? 1 : 1.0F / job.pool;
        withActivation(job.activation, [&](auto kind) __attribute__((always_inline)) {
#pragma omp simd
            for (Size i = 0; i < count; ++i) {
                values[i] = (values[i] - centre) * inverse;
                slopes[i] *= share * slopeAt<kind.value>(scale * values[i] + shift);
            }
        });
        dShift[m] = static_cast<float>(sumOf(count, [&](Size i) { return slopes[i]; }));
        dScale[m] = static_cast<float>(sumOf(count, [&](Size i) { return slopes[i] * values[i]; }));
        const float meanSlope = job.measure ? dShift[m] / count : 0;
        const float meanProduct = job.measure ? dScale[m] / count : 0;
#pragma omp simd
        for (Size i = 0; i < count; ++i)
            slopes[i] = scale * inverse * (slopes[i] - meanSlope - values[i] * meanProduct);
        for (Size b = 0; b < shape.batch; ++b)
            copyRow(slopes + b * shape.length, shape.length, dx + (b * shape.maps + m) * shape.length);
    }
}

EVOKE_INLINE void dropValues(const float* x, Size count, float rate, std::uint32_t seed, float* y) {
    const auto threshold = static_cast<std::uint32_t>(rate * 4294967295.0);
    const float gain = 1 / (1 - rate);
#pragma omp simd
    for (Size i = 0; i < count; ++i) {
        std::uint32_t hash = static_cast<std::uint32_t>(i) * 0x9e3779b9U + seed;
        hash = (hash ^ (hash >> 16)) * 0x85ebca6bU;
        hash = (hash ^ (hash >> 13)) * 0xc2b2ae35U;
        y[i] = x[i] * ((hash ^ (hash >> 16)) < threshold ? 0 : gain);
    }
}

EVOKE_INLINE void attend(const WindowAttention& job, float* y) {
    WindowWeights storage{};
    const auto* weights = reinterpret_cast<const Heads*>(storage.data());
    for (const Window& window : windowsOf(job)) {
        const Heads* values = reinterpret_cast<const Heads*>(job.qkv) + (window.first * 3 + 2) * job.depth;
        for (Size query = 0; query < window.count; ++query) {
            attentionWeights(job, window, query, storage);
            for (Size d = 0; d < job.depth; ++d) {
                Heads sum{};
                for (Size key = 0; key < window.count; ++key) sum += weights[key] * values[3 * key * job.depth + d];
                reinterpret_cast<Heads*>(y)[(window.first + query) * job.depth + d] = sum;
            }
        }
    }
}

EVOKE_INLINE void attentionGradients(const WindowAttention& job, const float* dy, float* dQkv, float* dBias) {
    WindowWeights storage{};
    const auto* weights = reinterpret_cast<const Heads*>(storage.data());
    const Size depth = job.depth;
    for (const Window& window : windowsOf(job)) {
        const Heads* tokens = reinterpret_cast<const Heads*>(job.qkv) + window.first * 3 * depth;
        Heads* dTokens = reinterpret_cast<Heads*>(dQkv) + window.first * 3 * depth;
        for (Size query = 0; query < window.count; ++query) {
            attentionWeights(job, window, query, storage);
            const Heads* dOut = reinterpret_cast<const Heads*>(dy) + (window.first + query) * depth;
            Heads dWeights[attentionWindow]{};
            Heads expected{};
            for (Size key = 0; key < window.count; ++key) {
                Heads sum{};
                for (Size d = 0; d < depth; ++d) {
                    sum += dOut[d] * tokens[(3 * key + 2) * depth + d];
                    dTokens[(3 * key + 2) * depth + d] += weights[key] * dOut[d];
                }
                dWeights[key] = sum;
                expected += weights[key] * sum;
            }
            for (Size key = 0; key < window.count; ++key) {
                const Heads dScore = weights[key] * (dWeights[key] - expected);
                reinterpret_cast<Heads*>(dBias)[(query + window.offset) * attentionWindow + key + window.offset] +=
                    dScore;
                for (Size d = 0; d < depth; ++d) {
                    dTokens[3 * query * depth + d] += dScore * job.scale * tokens[(3 * key + 1) * depth + d];
                    dTokens[(3 * key + 1) * depth + d] += dScore * job.scale * tokens[3 * query * depth + d];
                }
            }
        }
    }
}

#ifdef __x86_64__
template <auto Kernel, typename... Arguments>
[[gnu::target("avx512f,avx512vl,avx512dq,fma")]] void withAvx512(Arguments... arguments) {
    Kernel(arguments...);
}

template <auto Kernel, typename... Arguments>
[[gnu::target("avx2,fma")]] void withAvx2(Arguments... arguments) {
    Kernel(arguments...);
}
#endif

/// Runs the kernel as compiled for the widest vectors that the processor has and EVOKE_VECTORS allows.
template <auto Kernel, typename... Arguments>
void dispatch(Arguments... arguments) {
#ifdef __x86_64__
    static const char* const asked = std::getenv("EVOKE_VECTORS");
    const std::string_view limit = asked != nullptr ? asked : "avx512";
    if (limit == "avx512" && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq"))
        return withAvx512<Kernel>(arguments...);
    if (limit != "portable" && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return withAvx2<Kernel>(arguments...);
#endif
    Kernel(arguments...);
}

} // namespace

void correlate(const float* x, Shape shape, const float* taps, Size tapCount, Size left, float* y, Size outputs) {
    dispatch<correlateRows>(x, shape, taps, tapCount, left, y, outputs);
}
void correlateTaps(const float* x, Shape shape, const float* y, Size outputs, Size left, float* taps, Size tapCount) {
    dispatch<correlateTapRows>(x, shape, y, outputs, left, taps, tapCount);
}
void lagProducts(const float* x, Size rows, Size length, Size lags, float* products) {
    dispatch<lagProductRows>(x, rows, length, lags, products);
}
void normPoolForward(const NormPool& job, const float* x, float* y) { dispatch<normPoolMaps>(job, x, y); }
void normPoolBackward(const NormPool& job, const float* x, const float* dy, float* dx, float* dScale, float* dShift) {
    dispatch<normPoolGradients>(job, x, dy, dx, dScale, dShift);
}
void dropout(const float* x, Size count, float rate, std::uint32_t seed, float* y) {
    dispatch<dropValues>(x, count, rate, seed, y);
}
void attentionForward(const WindowAttention& job, float* y) { dispatch<attend>(job, y); }
void attentionBackward(const WindowAttention& job, const float* dy, float* dQkv, float* dBias) {
    dispatch<attentionGradients>(job, dy, dQkv, dBias);
}

} // namespace evoke::cpu
