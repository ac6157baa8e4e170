#include "models/kernels/cpu/products.h"

#include "models/kernels/cpu/vectors.h"

namespace evoke::cpu {
namespace {

template <Size W, Size Rows, Size Vectors>
EVOKE_INLINE void multiplyTile(const Product& job, Size row, Size column) {
    std::array<std::array<Floats<W>, Vectors>, Rows> sums;
    // The last vector overlaps the one before, where the columns do not fill it.
    const Size last = std::min((Vectors - 1) * W, job.columns - W - column);
    const auto place = [&](Size v) EVOKE_INLINED { return v + 1 < Vectors ? v * W : last; };
    EVOKE_UNROLLED
    for (Size i = 0; i < Rows * Vectors; ++i) {
        sums[i / Vectors][i % Vectors] = job.columnBias != nullptr
                                             ? load<W>(job.columnBias + column + place(i % Vectors))
                                         : job.rowBias != nullptr ? Floats<W>{} + job.rowBias[row + i / Vectors]
                                                                  : Floats<W>{};
    }
    for (Size i = 0; i < job.outer; ++i) {
        const float* a = job.a + row * job.aRow + i * job.aOuter;
        const float* b = job.b + i * job.bOuter + column;
#pragma GCC unroll 1
        for (Size j = 0; j < job.inner; ++j, a += job.aInner, b += job.bInner) {
            std::array<Floats<W>, Vectors> values;
            EVOKE_UNROLLED
            for (Size v = 0; v < Vectors; ++v) values[v] = load<W>(b + place(v));
            EVOKE_UNROLLED
            for (Size n = 0; n < Rows * Vectors; ++n)
                sums[n / Vectors][n % Vectors] += a[n / Vectors * job.aRow] * values[n % Vectors];
        }
    }
    EVOKE_UNROLLED
    for (Size n = 0; n < Rows * Vectors; ++n)
        store(job.c + (row + n / Vectors) * job.cRow + column + place(n % Vectors), sums[n / Vectors][n % Vectors]);
}

template <Size W>
EVOKE_INLINE void multiplyTiles(const Product& job) {
    Size column = 0;
    for (Size left = (job.columns + W - 1) / W; left > 0;) {
        const Size vectors = left % 2 == 0 ? 2 : std::min<Size>(3, left);
        withConstant<3>(vectors, [&](auto wide) EVOKE_INLINED {
            // Sixteen registers must hold the sums and their factors. AVX-512 has twice as many.
            constexpr Size tall = wide == 3 && W < 16 ? 3 : 6;
            const Size whole = job.rows / tall * tall;
            apart<W>([&]() EVOKE_INLINED {
                const Product own = job;
                for (Size row = 0, first = column; row < whole; row += tall)
                    multiplyTile<W, tall, decltype(wide)::value>(own, row, first);
            });
            withConstant<tall - 1>(job.rows - whole, [&](auto rows) EVOKE_INLINED {
                apart<W>([&]() EVOKE_INLINED {
                    multiplyTile<W, decltype(rows)::value, decltype(wide)::value>(job, whole, column);
                });
            });
        });
        column += vectors * W;
        left -= vectors;
    }
}

/// Adds x' y, followed by the sums of y's columns.
void addColumnProducts(const float* x, Size rows, Size inputs, const float* y, Size outputs, float* sums) {
    constexpr Size block = 128;
    std::vector<float> part((inputs + 1) * outputs);
    for (Size row = 0; row < rows; row += block) {
        const Size count = std::min(block, rows - row);
        multiplyTransposed(x + row * inputs, count, inputs, y + row * outputs, outputs, part.data());
        sumColumns(y + row * outputs, count, outputs, &part[inputs * outputs]);
        for (std::size_t i = 0; i < part.size(); ++i) sums[i] += part[i];
    }
}

} // namespace

void multiply(const Product& job) {
    dispatch([&](auto width) EVOKE_INLINED { multiplyTiles<width>(job); });
}

void multiplyRows(const float* x, Size rows, Size inputs, const float* weights, Size outputs, const float* bias,
                  float* y) {
    // A block's rows stay in the cache while the columns pass.
    constexpr Size block = 48;
    inParts((rows + block - 1) / block, block * inputs * outputs, [&](Size first, Size end) {
        for (Size row = first * block; row < end * block; row += block)
            applyLayer(x + row * inputs, std::min(block, rows - row), inputs, weights, outputs, bias,
                       y + row * outputs);
    });
}

void multiplyColumns(const float* x, Size rows, Size inputs, const float* y, Size outputs, float* weights,
                     float* sums) {
    std::vector<float> both((inputs + 1) * outputs);
    sumInParts(rows, inputs * outputs, both.data(), std::ssize(both), [&](Size first, Size end, float* part) {
        addColumnProducts(x + first * inputs, end - first, inputs, y + first * outputs, outputs, part);
    });
    std::copy_n(both.data(), inputs * outputs, weights);
    std::copy_n(&both[inputs * outputs], outputs, sums);
}

} // namespace evoke::cpu
