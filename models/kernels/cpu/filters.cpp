#include "models/kernels/cpu/vectors.h"

namespace evoke::cpu {
namespace {

/// Taps that lie a vector apart meet the same vectors of the signal, so `Group` of them share each load.
template <Size W, Size Vectors, Size Group>
EVOKE_INLINE void slideTaps(const float* signal, const float* weights, std::array<Floats<W>, Vectors>& sums) {
    EVOKE_UNROLLED
    for (Size place = 0; place < Vectors + Group - 1; ++place) {
        const Floats<W> values = load<W>(signal + place * W);
        EVOKE_UNROLLED
        for (Size g = 0; g < Group; ++g) {
            if (place >= g && place - g < Vectors) sums[place - g] += weights[g * W] * values;
        }
    }
}

/// sums[t] = start(&sums[t]) + sum over k of weights[k] signal[t+k], for a whole number of vectors.
template <Size W, typename Start>
EVOKE_INLINE void slide(const float* signal, const float* weights, Size count, float* sums, Size outputs,
                        const Start& start) {
    constexpr Size most = 10;
    for (Size left = outputs / W; left > 0;) {
        // Equal blocks, as a small last one would wait for its own sums.
        const Size vectors = left / ((left + most - 1) / most);
        withConstant<most>(vectors, [&](auto block) EVOKE_INLINED {
            std::array<Floats<W>, block> own;
            EVOKE_UNROLLED
            for (Size v = 0; v < block; ++v) own[v] = start(sums + v * W);
            Size k = 0;
            for (; k + 4 * W <= count; k += 4 * W) {
#pragma GCC unroll 1
                for (Size r = k; r < k + W; ++r) slideTaps<W, block, 4>(signal + r, weights + r, own);
            }
            for (; k + 2 * W <= count; k += 2 * W) {
#pragma GCC unroll 1
                for (Size r = k; r < k + W; ++r) slideTaps<W, block, 2>(signal + r, weights + r, own);
            }
#pragma GCC unroll 1
            for (; k < count; ++k) slideTaps<W, block, 1>(signal + k, weights + k, own);
            EVOKE_UNROLLED
            for (Size v = 0; v < block; ++v) store(sums + v * W, own[v]);
        });
        signal += vectors * W;
        sums += vectors * W;
        left -= vectors;
    }
}

/// Calls `work` with each row's number and the row between its zeros. The next row is copied first, because a load
/// across two recent stores waits for both.
template <typename Work>
EVOKE_INLINE void forEachPadded(const float* x, Shape shape, Size left, Size least, const Work& work) {
    const Size size = std::max(left + shape.length, least);
    std::vector<float> padded(2 * size);
    for (Size next = 0; next <= shape.batch * shape.maps; ++next) {
        if (next < shape.batch * shape.maps)
            copyRow(x + next * shape.length, shape.length, &padded[next % 2 * size + left]);
        if (next > 0) work(next - 1, &padded[(next - 1) % 2 * size]);
    }
}

template <Size W>
EVOKE_INLINE void correlateRows(const float* x, Shape shape, const float* taps, Size tapCount, Size left, float* y,
                                Size outputs, const float* bias) {
    const Size stride = tapCount + W;
    const Size width = roundedUp(outputs, W);
    std::vector<float> sums(width);
    std::vector<float> weights(shape.maps * stride);
    std::vector<std::array<Size, 2>> spans;
    for (Size m = 0; m < shape.maps; ++m) {
        const float* own = taps + m * tapCount;
        copyRow(own, tapCount, &weights[m * stride]);
        // Short kernels are stacked with long ones by padding them with zeros.
        Size first = 0;
        Size end = tapCount;
        while (first < end && own[first] == 0) ++first;
        while (first < end && own[end - 1] == 0) --end;
        // A few more zeros cost less than taps that share no loads.
        const Size whole = roundedUp(end - first, 2 * W);
        spans.push_back({first, whole - (end - first) <= W / 2 ? whole : end - first});
    }
    Size map = 0;
    forEachPadded(x, shape, left, width + stride, [&](Size row, const float* padded) EVOKE_INLINED {
        const auto [first, count] = spans[map];
        // A row may spill into the next, which is written after it.
        float* place = row * outputs + width <= shape.batch * shape.maps * outputs ? y + row * outputs : sums.data();
        const Floats<W> start = Floats<W>{} + (bias != nullptr ? bias[map] : 0);
        slide<W>(padded + first, &weights[map * stride + first], count, place, width,
                 [=](const float*) EVOKE_INLINED { return start; });
        if (place == sums.data()) copyRow(place, outputs, y + row * outputs);
        map = map + 1 < shape.maps ? map + 1 : 0;
    });
}

template <Size W>
EVOKE_INLINE void correlateTapRows(const float* x, Shape shape, const float* y, Size outputs, Size left, float* taps,
                                   Size tapCount) {
    const Size width = roundedUp(tapCount, W);
    std::vector<float> sums(shape.maps * width);
    Size map = 0;
    forEachPadded(x, shape, left, outputs + width, [&](Size row, const float* padded) EVOKE_INLINED {
        slide<W>(padded, y + row * outputs, outputs, &sums[map * width], width,
                 [](const float* sum) EVOKE_INLINED { return load<W>(sum); });
        map = map + 1 < shape.maps ? map + 1 : 0;
    });
    for (Size m = 0; m < shape.maps; ++m) copyRow(sums.data() + m * width, tapCount, taps + m * tapCount);
}

/// Three vectors of times at `Lags` lags a vector apart, over some rows. They share loads as a filter's taps do.
template <Size W, Size Lags>
EVOKE_INLINE void addLagBlock(const float* rows, Size count, Size stride, Size lag, float* sums, Size width) {
    std::array<Floats<W>, 3 * Lags> block;
    EVOKE_UNROLLED
    for (Size i = 0; i < 3 * Lags; ++i) block[i] = load<W>(sums + i / 3 * W * width + i % 3 * W);
#pragma GCC unroll 1
    for (const float* row = rows; row < rows + count * stride; row += stride) {
        const std::array<Floats<W>, 3> early{load<W>(row), load<W>(row + W), load<W>(row + 2 * W)};
        EVOKE_UNROLLED
        for (Size place = 0; place < Lags + 2; ++place) {
            const Floats<W> late = load<W>(row + lag + place * W);
            EVOKE_UNROLLED
            for (Size v = 0; v < 3; ++v) {
                if (place >= v && place - v < Lags) block[(place - v) * 3 + v] += early[v] * late;
            }
        }
    }
    EVOKE_UNROLLED
    for (Size i = 0; i < 3 * Lags; ++i) store(sums + i / 3 * W * width + i % 3 * W, block[i]);
}

template <Size W>
EVOKE_INLINE void lagProductRows(const float* x, Size rows, Size length, Size lags, float* products) {
    constexpr Size rowBlock = 48;
    const Size width = roundedUp(length, 3 * W);
    // An odd number of cache lines, so that the rows do not compete for the same ones.
    const Size stride = roundedUp(width + lags + 2 * W, 32) + 16;
    std::vector<float> padded(rowBlock * stride);
    std::vector<float> sums(roundedUp(lags, W) * width);
    for (Size start = 0; start < rows; start += rowBlock) {
        const Size count = std::min(rowBlock, rows - start);
        for (Size r = 0; r < count; ++r) copyRow(x + (start + r) * length, length, padded.data() + r * stride);
        for (Size t = 0; t < length; t += 3 * W) {
            const Size reach = std::min(lags, length - t);
            for (Size first = 0; first < reach; first += 4 * W) {
                for (Size lag = first; lag < std::min(reach, first + W); ++lag) {
                    withConstant<4>(std::min<Size>(4, (reach - lag + W - 1) / W), [&](auto own) EVOKE_INLINED {
                        addLagBlock<W, own>(padded.data() + t, count, stride, lag, sums.data() + lag * width + t,
                                            width);
                    });
                }
            }
        }
    }
    for (Size d = 0; d < lags; ++d) copyRow(sums.data() + d * width, length, products + d * length);
}

} // namespace

void correlate(const float* x, Shape shape, const float* taps, Size tapCount, Size left, float* y, Size outputs,
               const float* bias) {
    inParts(shape.batch, shape.maps * outputs * (tapCount + 8), [&](Size first, Size end) {
        dispatch([&](auto width) EVOKE_INLINED {
            correlateRows<width>(x + first * shape.maps * shape.length, {end - first, shape.maps, shape.length}, taps,
                                 tapCount, left, y + first * shape.maps * outputs, outputs, bias);
        });
    });
}

void correlateTaps(const float* x, Shape shape, const float* y, Size outputs, Size left, float* taps, Size tapCount) {
    const auto work = [&](Size first, Size end, float* part) {
        dispatch([&](auto width) EVOKE_INLINED {
            correlateTapRows<width>(x + first * shape.maps * shape.length, {end - first, shape.maps, shape.length},
                                    y + first * shape.maps * outputs, outputs, left, part, tapCount);
        });
    };
    sumInParts(shape.batch, shape.maps * outputs * (tapCount + 8), taps, shape.maps * tapCount, work);
}

void lagProducts(const float* x, Size rows, Size length, Size lags, float* products) {
    sumInParts(rows, length * lags, products, length * lags, [&](Size first, Size end, float* part) {
        dispatch([&](auto width)
                     EVOKE_INLINED { lagProductRows<width>(x + first * length, end - first, length, lags, part); });
    });
}

void windowMoments(const float* sums, Size rows, Size length, Size taps, Size left, Size outputs, float* means,
                   float* covariance) {
    std::vector<double> totals(length + 1);
    std::vector<double> exactMeans(taps);
    const auto takeRow = [&](Size row) {
        for (Size t = 0; t < length; ++t) totals[t + 1] = totals[t] + sums[row * length + t];
    };
    const auto meanAt = [&, share = 1.0 / (rows * outputs)](Size tap) {
        return share * (totals[std::clamp<Size>(tap - left + outputs, 0, length)] -
                        totals[std::clamp<Size>(tap - left, 0, length)]);
    };
    takeRow(0);
    for (Size tap = 0; tap < taps; ++tap) means[tap] = static_cast<float>(exactMeans[tap] = meanAt(tap));
    for (Size lag = 0; lag < taps; ++lag) {
        takeRow(1 + lag);
        for (Size early = 0, late = lag; late < taps; ++early, ++late) {
            covariance[early * taps + late] = covariance[late * taps + early] =
                static_cast<float>(meanAt(early) - exactMeans[early] * exactMeans[late]);
        }
    }
}

} // namespace evoke::cpu
