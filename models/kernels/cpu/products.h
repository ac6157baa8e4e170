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

} // namespace evoke::cpu
