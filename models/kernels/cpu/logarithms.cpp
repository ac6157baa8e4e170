#include "models/kernels/cpu/vectors.h"

namespace evoke::cpu {
namespace {

/// The same entry of several matrices. They are enough to keep the processor busy while one rotation's angle is found.
constexpr Size together = 16;
using Entries = std::array<double, together>;

/// A vectorised loop over the matrices m.
#define EVOKE_EACH_MATRIX _Pragma("omp simd") for (Size m = 0; m < together; ++m)

/// Replaces the columns by those of the Cholesky factor. A matrix that has none is left with NaN.
EVOKE_INLINE void factorise(Entries* columns, Size size) {
    for (Size j = 0; j < size; ++j) {
        Entries* own = columns + j * size;
        for (Size k = 0; k < j; ++k) {
            const Entries weight = columns[k * size + j];
            for (Size i = j; i < size; ++i) EVOKE_EACH_MATRIX own[i][m] -= weight[m] * columns[k * size + i][m];
        }
        Entries inverse;
        EVOKE_EACH_MATRIX inverse[m] = 1 / std::sqrt(own[j][m]);
        std::fill_n(own, j, Entries{});
        for (Size i = j; i < size; ++i) EVOKE_EACH_MATRIX own[i][m] *= inverse[m];
    }
}

EVOKE_INLINE Entries dotOf(const Entries* left, const Entries* right, Size size) {
    Entries sum{};
    for (Size i = 0; i < size; ++i) EVOKE_EACH_MATRIX sum[m] += left[i][m] * right[i][m];
    return sum;
}

/// Turns two columns until they are orthogonal, and keeps their squared lengths. Columns that are so already keep
/// every bit, so no matrix depends on its neighbours. Returns whether any were turned.
EVOKE_INLINE bool rotate(Entries* left, Entries* right, Size size, Entries& leftSquare, Entries& rightSquare) {
    Entries dot = dotOf(left, right, size);
    double skew = 0;
    EVOKE_EACH_MATRIX dot[m] = dot[m] * dot[m] > 1e-27 * leftSquare[m] * rightSquare[m] ? dot[m] : 0;
#pragma omp simd reduction(+ : skew)
    for (Size m = 0; m < together; ++m) skew += std::abs(dot[m]);
    if (skew == 0) return false;
    Entries cosine;
    Entries sine;
    EVOKE_EACH_MATRIX {
        const double gap = rightSquare[m] - leftSquare[m];
        const double spread = std::sqrt(gap * gap + 4 * dot[m] * dot[m]);
        const double tangent = dot[m] == 0 ? 0 : 2 * dot[m] / (gap + std::copysign(spread, gap));
        cosine[m] = 1 / std::sqrt(1 + tangent * tangent);
        sine[m] = cosine[m] * tangent;
        leftSquare[m] -= tangent * dot[m];
        rightSquare[m] += tangent * dot[m];
    }
    for (Size i = 0; i < size; ++i) {
        EVOKE_EACH_MATRIX {
            const double first = left[i][m];
            const double second = right[i][m];
            left[i][m] = cosine[m] * first - sine[m] * second;
            right[i][m] = sine[m] * first + cosine[m] * second;
        }
    }
    return true;
}

/// One-sided Jacobi on the Cholesky factor (Veselic and Hari 1989): its columns become the eigenvectors, and their
/// squared lengths the eigenvalues.
EVOKE_INLINE void decompose(Entries* columns, Size size, Entries* values) {
    factorise(columns, size);
    bool turned = true;
    for (int sweep = 0; turned && sweep < 60; ++sweep) {
        turned = false;
        for (Size j = 0; j < size; ++j) values[j] = dotOf(columns + j * size, columns + j * size, size);
        for (Size p = 0; p < size; ++p) {
            for (Size q = p + 1; q < size; ++q)
                turned |= rotate(columns + p * size, columns + q * size, size, values[p], values[q]);
        }
    }
}

EVOKE_INLINE void logarithmsOf(const double* matrices, Size count, Size size, double least, double* logarithms) {
    std::vector<Entries> columns(size * size);
    std::vector<Entries> values(size);
    std::vector<Entries> row(size);
    for (Size i = 0; i < size * size; ++i) {
        for (Size m = 0; m < together; ++m) columns[i][m] = matrices[std::min(m, count - 1) * size * size + i];
    }
    decompose(columns.data(), size, values.data());
    for (Entries& own : values) {
        for (double& value : own) value = std::log(std::max(value, least)) / value;
    }
    for (Size i = 0; i < size; ++i) {
        for (Size k = 0; k < size; ++k) EVOKE_EACH_MATRIX row[k][m] = values[k][m] * columns[k * size + i][m];
        for (Size j = 0; j <= i; ++j) {
            Entries sum{};
            for (Size k = 0; k < size; ++k) EVOKE_EACH_MATRIX sum[m] += row[k][m] * columns[k * size + j][m];
            for (Size m = 0; m < count; ++m)
                logarithms[(m * size + i) * size + j] = logarithms[(m * size + j) * size + i] = sum[m];
        }
    }
}

} // namespace

void matrixLogarithms(const double* matrices, Size count, Size size, double least, double* logarithms) {
    inParts((count + together - 1) / together, 30 * together * size * size * size, [&](Size first, Size end) {
        dispatch([&](auto) EVOKE_INLINED {
            for (Size m = first * together; m < end * together; m += together)
                logarithmsOf(matrices + m * size * size, std::min(together, count - m), size, least,
                             logarithms + m * size * size);
        });
    });
}

} // namespace evoke::cpu
