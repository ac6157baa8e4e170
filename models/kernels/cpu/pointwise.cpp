#include <tuple>

#include "models/kernels/cpu/vectors.h"

namespace evoke::cpu {
namespace {

/// y = work(width, place, x, z) for each vector of values. The last few are padded to one.
template <typename Work>
void mapValues(const float* x, const float* z, Size count, float* y, const Work& work) {
    inParts((count + widestVector - 1) / widestVector, widestVector * valueCost, [&](Size first, Size end) {
        dispatch([=](auto width) EVOKE_INLINED {
            constexpr Size lanes = decltype(width)::value;
            const Size stop = std::min(count, end * widestVector);
            const Work own = work;
            const auto [left, right, out] = std::tuple(x, z, y);
            Size i = first * widestVector;
            for (; i + lanes <= stop; i += lanes)
                store(out + i, own(width, i, load<lanes>(left + i), load<lanes>(right + i)));
            std::array<float, 2 * lanes> rest{};
            std::copy(left + i, left + stop, rest.data());
            std::copy(right + i, right + stop, rest.data() + lanes);
            store(rest.data(), own(width, i, load<lanes>(rest.data()), load<lanes>(rest.data() + lanes)));
            std::copy_n(rest.data(), stop - i, out + i);
        });
    });
}

/// Layer norm works on eight values at a time whatever the processor, as its rows are short.
using Eight = Floats<8>;

/// A row's mean, and the inverse of its deviation.
EVOKE_INLINE std::array<float, 2> rowMoments(const float* row, Size width, float epsilon) {
    Eight sums{};
    for (Size i = 0; i < width; i += 8) sums += load<8>(row + i);
    const float mean = total<8>(sums) / width;
    Eight squares{};
    for (Size i = 0; i < width; i += 8) squares += (load<8>(row + i) - mean) * (load<8>(row + i) - mean);
    return {mean, 1 / std::sqrt(total<8>(squares) / width + epsilon)};
}

EVOKE_INLINE void normRowGradients(const RowNorm job, const float* x, const float* dy, float* dx, float* dScale,
                                   float* dShift) {
    for (Size row = 0; row < job.rows; ++row, x += job.width, dy += job.width, dx += job.width) {
        const float mean = job.moments[2 * row];
        const float inverse = job.moments[2 * row + 1];
        Eight slopes{};
        Eight products{};
        for (Size i = 0; i < job.width; i += 8) {
            const Eight unit = (load<8>(x + i) - mean) * inverse;
            const Eight slope = load<8>(dy + i);
            store(dScale + i, load<8>(dScale + i) + slope * unit);
            store(dShift + i, load<8>(dShift + i) + slope);
            slopes += slope * load<8>(job.scale + i);
            products += slope * load<8>(job.scale + i) * unit;
        }
        const float meanSlope = total<8>(slopes) / job.width;
        const float meanProduct = total<8>(products) * inverse / job.width;
        for (Size i = 0; i < job.width; i += 8)
            store(dx + i, inverse * (load<8>(dy + i) * load<8>(job.scale + i) - meanSlope -
                                     (load<8>(x + i) - mean) * meanProduct));
    }
}

} // namespace

void dropout(const float* x, Size count, float rate, std::uint32_t seed, float* y) {
    mapValues(x, x, count, y, [=](auto width, Size place, auto values, auto) EVOKE_INLINED {
        return values * dropoutFactors<decltype(width)::value>(place, rate, seed);
    });
}

void geluForward(const float* x, Size count, float* y) {
    mapValues(x, x, count, y, [](auto width, Size, auto values, auto) EVOKE_INLINED {
        return values * normalAt<decltype(width)::value>(values)[0];
    });
}

void geluBackward(const float* x, const float* dy, Size count, float* dx) {
    mapValues(x, dy, count, dx, [](auto width, Size, auto values, auto slopes) EVOKE_INLINED {
        const auto [below, density] = normalAt<decltype(width)::value>(values);
        return slopes * (below + values * density);
    });
}

void rowNormForward(const RowNorm& given, const float* x, const float* shift, float epsilon, float* y) {
    inParts(given.rows, given.width * valueCost, [&](Size first, Size end) {
        dispatch([=, job = given](auto) EVOKE_INLINED {
            for (Size row = first; row < end; ++row) {
                const float* own = x + row * job.width;
                const auto [mean, inverse] = rowMoments(own, job.width, epsilon);
                job.moments[2 * row] = mean;
                job.moments[2 * row + 1] = inverse;
                for (Size i = 0; i < job.width; i += 8)
                    store(y + row * job.width + i,
                          (load<8>(own + i) - mean) * inverse * load<8>(job.scale + i) + load<8>(shift + i));
            }
        });
    });
}

void rowNormBackward(const RowNorm& job, const float* x, const float* dy, float* dx, float* dScale, float* dShift) {
    std::vector<float> both(2 * job.width);
    sumInParts(job.rows, job.width * valueCost, both.data(), std::ssize(both), [&](Size first, Size end, float* part) {
        const Size start = first * job.width;
        dispatch([&](auto) EVOKE_INLINED {
            normRowGradients({end - first, job.width, job.scale, job.moments + 2 * first}, x + start, dy + start,
                             dx + start, part, part + job.width);
        });
    });
    for (Size i = 0; i < job.width; ++i) {
        dScale[i] += both[i];
        dShift[i] += both[job.width + i];
    }
}

} // namespace evoke::cpu
