#pragma once

#include <torch/csrc/autograd/custom_function.h>

#include "models/kernels/cpu.h"
#include "models/tensor.h"

// What the operators' files share.
namespace evoke::kernels {

using torch::autograd::AutogradContext;
using torch::autograd::Function;

inline bool hasKernels(const Tensor& x) {
    return x.is_cpu() && x.scalar_type() == at::kFloat && KernelScope::current() != Kernels::Plain;
}
inline float* floats(const Tensor& x) { return x.data_ptr<float>(); }
inline Index dropoutSeed() { return at::randint(Index{1} << 32, {}, at::kLong).item<Index>(); }

} // namespace evoke::kernels
