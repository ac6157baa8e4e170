#pragma once

#include "models/kernels/cpu.h"

namespace evoke::cpu {

/// c[r,t] = sum over i and j of a[r,i,j] b[i,j,t], plus any bias. Nothing is packed: the strides say where each lies.
struct Product {
    Size rows, columns, outer, inner;
    const float* a;
    Size aRow, aOuter, aInner;
    const float* b;
    Size bOuter, bInner;
    float* c;
    Size cRow;
    const float* rowBias = nullptr;
    const float* columnBias = nullptr;
};

/// On the calling thread. There must be at least `widestVector` columns.
void multiply(const Product& job);

/// y = x weights + bias, for [rows, inputs] and [inputs, outputs]. The bias may be null.
inline void applyLayer(const float* x, Size rows, Size inputs, const float* weights, Size outputs, const float* bias,
                       float* y) {
    multiply({rows, outputs, 1, inputs, x, inputs, 0, 1, weights, 0, outputs, y, outputs, nullptr, bias});
}

/// weights = x' y, for [rows, inputs] and [rows, outputs].
inline void multiplyTransposed(const float* x, Size rows, Size inputs, const float* y, Size outputs, float* weights) {
    multiply({inputs, outputs, 1, rows, x, 1, 0, inputs, y, 0, outputs, weights, outputs});
}

/// The sums of the columns of [rows, columns].
inline void sumColumns(const float* y, Size rows, Size columns, float* sums) {
    constexpr float one = 1;
    multiply({1, columns, 1, rows, &one, 0, 0, 0, y, 0, columns, sums, columns});
}

} // namespace evoke::cpu
