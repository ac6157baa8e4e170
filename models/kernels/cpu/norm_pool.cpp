#include "models/kernels/cpu/vectors.h"

namespace evoke::cpu {
namespace {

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
    if (kind == Activation::Swish || kind == Activation::SwishVariance)
        return work(std::integral_constant<Activation, Activation::Swish>());
    work(std::integral_constant<Activation, Activation::Elu>());
}

/// An activation's value and its slope.
template <Size W, Activation Kind>
EVOKE_INLINE std::array<Floats<W>, 2> activated(Floats<W> z) {
    if (Kind == Activation::Square) return {z * z, 2 * z};
    if (Kind == Activation::Swish) {
        const Floats<W> decay = expNegative<W>(z < 0 ? z : -z);
        const Floats<W> sigmoid = (z < 0 ? decay : Floats<W>{} + 1) / (1 + decay);
        return {z * sigmoid, sigmoid * (1 + z * (1 - sigmoid))};
    }
    const Floats<W> slope = expNegative<W>(z < 0 ? z : Floats<W>{});
    return {(z < 0 ? Floats<W>{} : z) + (slope - 1), slope};
}

template <typename Term>
EVOKE_INLINE float sumOf(Size count, const Term& term) {
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Size i = 0; i < count; ++i) sum += term(i);
    return sum;
}

/// The place of the first value that is largest. It has no branch to mispredict.
EVOKE_INLINE Size largestOf(const float* values, Size count) {
    Size place = 0;
    float largest = values[0];
    for (Size k = 1; k < count; ++k) {
        place += static_cast<Size>(values[k] > largest) * (k - place);
        largest = std::max(largest, values[k]);
    }
    return place;
}

/// One map's rows, a few at a time and side by side: short rows then fill vectors, and long ones stay in the cache.
struct RowBlocks {
    Shape shape;
    Size rows = std::max<Size>(1, 1024 / shape.length);

    [[nodiscard]] std::vector<float> buffer() const {
        return std::vector<float>(roundedUp(rows * shape.length, widestVector));
    }
    /// Asks for the row of the next block, whose distance the processor does not foresee.
    EVOKE_INLINE void fetchAhead(const float* x, Size trial, Size map) const {
        if (trial + rows >= shape.batch || shape.batch * shape.maps * shape.length < 1 << 20) return;
        for (Size t = 0; t < shape.length; t += 16)
            __builtin_prefetch(x + ((trial + rows) * shape.maps + map) * shape.length + t);
    }
    /// Calls `work` with each block's first trial and number of trials, after gathering it into `values`.
    template <typename Work>
    EVOKE_INLINE void forEach(const float* x, Size map, float* values, const Work& work) const {
        for (Size first = 0; first < shape.batch; first += rows) {
            const Size count = std::min(rows, shape.batch - first);
            for (Size b = 0; b < count; ++b) {
                fetchAhead(x, first + b, map);
                copyRow(x + ((first + b) * shape.maps + map) * shape.length, shape.length, values + b * shape.length);
            }
            work(first, count);
        }
    }
};

/// Joins the blocks' means and squared deviations as Chan and colleagues do, so that an offset costs no precision.
EVOKE_INLINE void measureMap(const NormPool& job, const RowBlocks& blocks, const float* x, Size map, float* values) {
    double mean = 0;
    double squares = 0;
    blocks.forEach(x, map, values, [&](Size first, Size rows) EVOKE_INLINED {
        const Size count = rows * job.shape.length;
        const float centre = sumOf(count, [&](Size i) EVOKE_INLINED { return values[i]; }) / count;
        const double share = 1.0 * rows / (first + rows);
        squares += sumOf(count, [&](Size i) EVOKE_INLINED { return (values[i] - centre) * (values[i] - centre); }) +
                   (centre - mean) * (centre - mean) * count * (1 - share);
        mean += (centre - mean) * share;
    });
    job.mean[map] = static_cast<float>(mean);
    job.variance[map] = static_cast<float>(squares / (job.shape.batch * job.shape.length));
}

template <typename Pool>
EVOKE_INLINE void poolRow(Activation kind, const float* row, Pool pool, Size outputs, float* pooled) {
    if (kind == Activation::EluMax) {
        for (Size t = 0; t < outputs; ++t) {
            float largest = row[t * pool];
            for (Size k = 1; k < pool; ++k) largest = std::max(largest, row[t * pool + k]);
            pooled[t] = largest;
        }
    } else if (kind == Activation::SwishVariance) {
        for (Size t = 0; t < outputs; ++t, row += pool) {
            const float centre = sumOf(pool, [&](Size k) EVOKE_INLINED { return row[k]; }) / pool;
            pooled[t] =
                sumOf(pool, [&](Size k) EVOKE_INLINED { return (row[k] - centre) * (row[k] - centre); }) / (pool - 1);
        }
    } else {
        for (Size t = 0; t < outputs; ++t) {
            float sum = 0;
            for (Size k = 0; k < pool; ++k) sum += row[t * pool + k];
            pooled[t] = sum * (1.0F / pool);
        }
    }
}

/// Multiplies the activation's slopes by the gradient that pooling sends back. `row` holds the activation's values.
template <typename Pool>
EVOKE_INLINE void unpoolRow(Activation kind, const float* row, Pool pool, Size outputs, const float* pooled,
                            float* slopes) {
    if (kind == Activation::EluMax) {
        for (Size t = 0; t < outputs; ++t) {
            const Size place = largestOf(row + t * pool, pool);
            for (Size k = 0; k < pool; ++k) slopes[t * pool + k] *= k == place ? pooled[t] : 0;
        }
    } else if (kind == Activation::SwishVariance) {
        for (Size t = 0; t < outputs; ++t, row += pool, slopes += pool) {
            const float centre = sumOf(pool, [&](Size k) EVOKE_INLINED { return row[k]; }) / pool;
            const float factor = 2 * pooled[t] / (pool - 1);
            for (Size k = 0; k < pool; ++k) slopes[k] *= factor * (row[k] - centre);
        }
    } else {
        for (Size t = 0; t < outputs; ++t) {
            const float share = pooled[t] * (1.0F / pool);
            for (Size k = 0; k < pool; ++k) slopes[t * pool + k] *= share;
        }
    }
}

/// For the values from `place` on in the job's result.
template <Size W>
EVOKE_INLINE void dropRow(const NormPool& job, Size place, const float* from, Size count, float* to) {
    Size t = 0;
    for (; t + W <= count; t += W) store(to + t, load<W>(from + t) * dropoutFactors<W>(place + t, job.rate, job.seed));
    std::array<float, W> rest;
    store(rest.data(), dropoutFactors<W>(place + t, job.rate, job.seed));
    for (Size i = t; i < count; ++i) to[i] = from[i] * rest[i - t];
}

template <Size W>
EVOKE_INLINE void normPoolMaps(const NormPool job, const float* x, float* y, Size firstMap, Size endMap) {
    const Shape shape = job.shape;
    const RowBlocks blocks{shape};
    const Size outputs = shape.length / job.pool;
    std::vector<float> storage = blocks.buffer();
    float* values = storage.data();
    for (Size m = firstMap; m < endMap; ++m) {
        if (job.measure) measureMap(job, blocks, x, m, values);
        const float gain = job.scale[m] / std::sqrt(job.variance[m] + job.epsilon);
        const float offset = job.shift[m] - gain * job.mean[m];
        blocks.forEach(x, m, values, [&](Size first, Size rows) EVOKE_INLINED {
            withActivation(job.activation, [&](auto kind) EVOKE_INLINED {
                apart<W>([=]() EVOKE_INLINED {
                    for (Size i = 0; i < rows * shape.length; i += W)
                        store(values + i, activated<W, decltype(kind)::value>(gain * load<W>(values + i) + offset)[0]);
                });
            });
            withPool(job.pool, [&](auto pool) EVOKE_INLINED {
                for (Size b = 0; b < rows; ++b) {
                    if (pool == 1) blocks.fetchAhead(y, first + b, m);
                    const Size place = ((first + b) * shape.maps + m) * outputs;
                    poolRow(job.activation, values + b * shape.length, pool, outputs, y + place);
                    if (job.rate > 0) dropRow<W>(job, place, y + place, outputs, y + place);
                }
            });
        });
    }
}

template <Size W>
EVOKE_INLINE void normPoolGradients(const NormPool job, const float* x, const float* dy, float* dx, float* dScale,
                                    float* dShift, Size firstMap, Size endMap) {
    const Shape shape = job.shape;
    const RowBlocks blocks{shape};
    const Size outputs = shape.length / job.pool;
    std::array storage{blocks.buffer(), blocks.buffer(), blocks.buffer()};
    float* values = storage[0].data();
    float* active = storage[1].data();
    float* slopes = storage[2].data();
    std::vector<float> dropped(outputs);
    for (Size m = firstMap; m < endMap; ++m) {
        const float inverse = 1 / std::sqrt(job.variance[m] + job.epsilon);
        const float centre = job.mean[m];
        const float gain = job.scale[m] * inverse;
        const float shift = job.shift[m];
        double slopeSum = 0;
        double productSum = 0;
        blocks.forEach(x, m, values, [&](Size first, Size rows) EVOKE_INLINED {
            const Size count = rows * shape.length;
            withActivation(job.activation, [&](auto kind) EVOKE_INLINED {
                apart<W>([=]() EVOKE_INLINED {
                    for (Size i = 0; i < count; i += W) {
                        const auto [value, slope] =
                            activated<W, decltype(kind)::value>(gain * (load<W>(values + i) - centre) + shift);
                        store(active + i, value);
                        store(slopes + i, slope);
                    }
                });
            });
            withPool(job.pool, [&](auto pool) EVOKE_INLINED {
                for (Size b = 0; b < rows; ++b) {
                    float* own = slopes + b * shape.length;
                    blocks.fetchAhead(dx, first + b, m);
                    if (pool == 1) blocks.fetchAhead(dy, first + b, m);
                    const Size place = ((first + b) * shape.maps + m) * outputs;
                    if (job.rate > 0) dropRow<W>(job, place, dy + place, outputs, dropped.data());
                    unpoolRow(job.activation, active + b * shape.length, pool, outputs,
                              job.rate > 0 ? dropped.data() : dy + place, own);
                    for (Size t = outputs * pool; t < shape.length; ++t) own[t] = 0;
                    copyRow(own, shape.length, dx + ((first + b) * shape.maps + m) * shape.length);
                }
            });
            slopeSum += sumOf(count, [&](Size i) EVOKE_INLINED { return slopes[i]; });
            productSum += sumOf(count, [&](Size i) EVOKE_INLINED { return slopes[i] * (values[i] - centre); });
        });
        dShift[m] = static_cast<float>(slopeSum);
        dScale[m] = static_cast<float>(productSum * inverse);
        const float meanSlope = job.measure ? dShift[m] / (shape.batch * shape.length) : 0;
        const float meanProduct = job.measure ? dScale[m] * inverse / (shape.batch * shape.length) : 0;
        for (Size b = 0; b < shape.batch; ++b) {
            const Size start = (b * shape.maps + m) * shape.length;
            blocks.fetchAhead(x, b, m);
            blocks.fetchAhead(dx, b, m);
#pragma omp simd
            for (Size i = start; i < start + shape.length; ++i)
                dx[i] = gain * (dx[i] - meanSlope - (x[i] - centre) * meanProduct);
        }
    }
}

} // namespace

void meanPoolForward(const float* x, Size rows, Size length, Size pool, float* y) {
    dispatch([=](auto) EVOKE_INLINED {
        withPool(pool, [=](auto size) EVOKE_INLINED {
            const Size outputs = length / size;
            for (Size row = 0; row < rows; ++row)
                poolRow(Activation::Elu, x + row * length, size, outputs, y + row * outputs);
        });
    });
}

void meanPoolBackward(const float* dy, Size rows, Size length, Size pool, float* dx) {
    dispatch([=](auto) EVOKE_INLINED {
        withPool(pool, [=](auto size) EVOKE_INLINED {
            const Size outputs = length / size;
            for (Size row = 0; row < rows; ++row) {
                float* own = dx + row * length;
                for (Size t = 0; t < outputs; ++t)
                    std::fill_n(own + t * size, Size{size}, dy[row * outputs + t] * (1.0F / size));
                std::fill(own + outputs * size, own + length, 0.0F);
            }
        });
    });
}

void normPoolForward(const NormPool& job, const float* x, float* y) {
    inParts(job.shape.maps, job.shape.batch * job.shape.length * valueCost, [&](Size first, Size end) {
        dispatch([&](auto width) EVOKE_INLINED { normPoolMaps<width>(job, x, y, first, end); });
    });
}

void normPoolBackward(const NormPool& job, const float* x, const float* dy, float* dx, float* dScale, float* dShift) {
    inParts(job.shape.maps, job.shape.batch * job.shape.length * valueCost, [&](Size first, Size end) {
        dispatch([&](auto width)
                     EVOKE_INLINED { normPoolGradients<width>(job, x, dy, dx, dScale, dShift, first, end); });
    });
}

} // namespace evoke::cpu
