#include "models/kernels/cpu/products.h"
#include "models/kernels/cpu/spectral.h"
#include "models/kernels/cpu/vectors.h"

namespace evoke::cpu {
namespace {

/// The rows of one side of `addDots`: where each begins, and how far apart its pieces in successive trials lie.
struct DotRows {
    std::vector<const float*> rows;
    Size trialStride;
};

template <Size W, Size Left, Size Right>
EVOKE_INLINE void addDotTile(const DotRows& left, Size l, const DotRows& right, Size r, Size trials, Size length,
                             float* dots) {
    std::array<Floats<W>, Left * Right> sums{};
    Floats<W> fresh{};
    for (Size lane = 0; lane < W; ++lane) fresh[lane] = lane >= W - length % W ? 1 : 0;
    for (Size b = 0; b < trials; ++b) {
        std::array<const float*, Left> p;
        std::array<const float*, Right> q;
        for (Size i = 0; i < Left; ++i) p[i] = left.rows[l + i] + b * left.trialStride;
        for (Size i = 0; i < Right; ++i) q[i] = right.rows[r + i] + b * right.trialStride;
        const auto addAt = [&](Size t, bool overlaps) EVOKE_INLINED {
            std::array<Floats<W>, Right> values;
            EVOKE_UNROLLED
            for (Size i = 0; i < Right; ++i) values[i] = overlaps ? load<W>(q[i] + t) * fresh : load<W>(q[i] + t);
            EVOKE_UNROLLED
            for (Size n = 0; n < Left * Right; ++n) sums[n] += load<W>(p[n / Right] + t) * values[n % Right];
        };
#pragma GCC unroll 1
        for (Size t = 0; t + W <= length; t += W) addAt(t, false);
        if (length % W != 0) addAt(length - W, true);
    }
    EVOKE_UNROLLED
    for (Size n = 0; n < Left * Right; ++n)
        dots[(l + n / Right) * std::ssize(right.rows) + r + n % Right] += total<W>(sums[n]);
}

/// dots[l,r] += sum over trials and times of left[l] right[r].
void addDots(const DotRows& left, const DotRows& right, Size trials, Size length, float* dots) {
    dispatch([&](auto width) EVOKE_INLINED {
        for (Size l = 0; l < std::ssize(left.rows); l += 3) {
            withConstant<3>(std::min<Size>(3, std::ssize(left.rows) - l), [&](auto tall) EVOKE_INLINED {
                for (Size r = 0; r < std::ssize(right.rows); r += 3) {
                    withConstant<3>(std::min<Size>(3, std::ssize(right.rows) - r), [&](auto wide) EVOKE_INLINED {
                        apart<decltype(width)::value>([&]() EVOKE_INLINED {
                            addDotTile<decltype(width)::value, decltype(tall)::value, decltype(wide)::value>(
                                left, l, right, r, trials, length, dots);
                        });
                    });
                }
            });
        }
    });
}

/// Some trials of one group's inputs, between their zeros if they need any.
class PaddedInputs {
public:
    PaddedInputs(const Convolving& job, Size trials)
        : job_(job),
          padded_(job.outputLength + (job.taps - 1) * job.dilation),
          copies_(job.left > 0 || padded_ > job.length + job.left ? trials * job.inputs * padded_ : 0) {}

    Strided take(const Strided& x, Size group, Size first, Size trials) {
        float* from = x.values + first * x.trial + group * x.group;
        if (copies_.empty()) return {from - job_.left, x.trial, 0, x.map};
        const Size skipped = std::max<Size>(0, -job_.left);
        const Size count = std::min(job_.length, padded_ - job_.left) - skipped;
        for (Size row = 0; row < trials * job_.inputs; ++row)
            std::copy_n(from + row / job_.inputs * x.trial + row % job_.inputs * x.map + skipped, count,
                        copies_.data() + row * padded_ + job_.left + skipped);
        return {copies_.data(), job_.inputs * padded_, 0, padded_};
    }

private:
    Convolving job_;
    Size padded_;
    std::vector<float> copies_;
};

Size costOfTrial(const Convolving& job) {
    return job.groups * job.outputs * job.outputLength * (job.inputs * job.taps + 4);
}

void convolveTrials(const Convolving& job, const Strided& x, const float* weights, const float* bias, const Strided& y,
                    Size first, Size end) {
    PaddedInputs inputs(job, 1);
    const Size each = job.inputs * job.taps;
    for (Size b = first; b < end; ++b) {
        for (Size g = 0; g < job.groups; ++g) {
            const Strided own = inputs.take(x, g, b, 1);
            Product product{job.outputs,
                            job.outputLength,
                            job.inputs,
                            job.taps,
                            weights + g * job.outputs * each,
                            each,
                            job.taps,
                            1,
                            own.values,
                            own.map,
                            job.dilation,
                            y.values + b * y.trial + g * y.group,
                            y.map,
                            bias != nullptr ? bias + g * job.outputs : nullptr};
            // The longer loop goes inside.
            if (job.inputs > job.taps) {
                std::swap(product.outer, product.inner);
                std::swap(product.aOuter, product.aInner);
                std::swap(product.bOuter, product.bInner);
            }
            multiply(product);
        }
    }
}

void addWeightGradients(const Convolving& job, const Strided& x, const Strided& y, Size first, Size end,
                        float* weights) {
    // Enough times for each tile to pay for adding up its lanes, and few enough to stay in the cache.
    const Size step = std::clamp<Size>(800 / job.outputLength, 1, job.batch);
    const Size each = job.outputs * job.inputs * job.taps;
    PaddedInputs inputs(job, step);
    DotRows left{std::vector<const float*>(job.outputs), y.trial};
    DotRows right{std::vector<const float*>(job.inputs * job.taps), 0};
    for (Size b = first; b < end; b += step) {
        const Size trials = std::min(step, end - b);
        for (Size g = 0; g < job.groups; ++g) {
            const Strided own = inputs.take(x, g, b, trials);
            right.trialStride = own.trial;
            for (Size o = 0; o < job.outputs; ++o) left.rows[o] = y.values + b * y.trial + g * y.group + o * y.map;
            for (Size i = 0; i < job.inputs; ++i) {
                for (Size k = 0; k < job.taps; ++k)
                    right.rows[i * job.taps + k] = own.values + i * own.map + k * job.dilation;
            }
            addDots(left, right, trials, job.outputLength, weights + g * each);
        }
    }
}

} // namespace

void convolve(const Convolving& job, const Strided& x, const float* weights, const float* bias, const Strided& y) {
    if (const Size hop = spectralHop(job)) return convolveSpectra(job, hop, x, weights, bias, y);
    inParts(job.batch, costOfTrial(job),
            [&](Size first, Size end) { convolveTrials(job, x, weights, bias, y, first, end); });
}

void convolveWeights(const Convolving& job, const Strided& x, const Strided& y, float* weights) {
    if (const Size hop = spectralHop(job)) return convolveWeightSpectra(job, hop, x, y, weights);
    sumInParts(job.batch, costOfTrial(job), weights, job.groups * job.outputs * job.inputs * job.taps,
               [&](Size first, Size end, float* part) { addWeightGradients(job, x, y, first, end, part); });
}

} // namespace evoke::cpu
