#pragma once

#include <ATen/ATen.h>
#include <ATen/core/grad_mode.h>

#include "core/base/message.h"
#include "core/base/numeric.h"

namespace evoke {

using at::Tensor;
using Tensors = std::vector<Tensor>;

[[nodiscard]] Tensor toTensor(const Matrix& matrix);
[[nodiscard]] Tensor indexTensor(const Indices& indices, at::Device device = at::kCPU);
[[nodiscard]] Matrix toMatrix(const Tensor& rows);
[[nodiscard]] Numbers valuesOf(const Tensor& tensor);

/// d loss / d each input; zero where the loss does not depend on it.
[[nodiscard]] Tensors gradients(const Tensor& loss, const Tensors& inputs, bool differentiable = false);

/// Joins what `work` gives for a few rows at a time, which bounds memory.
[[nodiscard]] Tensor inChunks(const Tensor& rows, const std::function<Tensor(const Tensor&)>& work);

/// How layers compute. All three give the same function.
enum class Kernels : std::uint8_t {
    Fast,
    /// Leaves out the fused kernels whose gradients cannot be differentiated again.
    TwiceDifferentiable,
    /// Layer by layer with libtorch's own operators: the reference for tests and benchmarks.
    Plain,
};

class KernelScope {
public:
    explicit KernelScope(Kernels kernels);
    ~KernelScope();
    KernelScope(const KernelScope&) = delete;
    KernelScope& operator=(const KernelScope&) = delete;

    [[nodiscard]] static Kernels current();

private:
    Kernels before_;
};

/// One thread a process, and an allocator that keeps freed blocks, so that a step causes no page faults.
void prepareRuntime();
/// Loads libtorch's CUDA library, if this libtorch has one, and counts the GPUs.
[[nodiscard]] Index gpuCount();
/// "cpu", "cuda", "cuda:N", a card's UUID or "auto". Refuses CUDA where there is none; "auto" then warns of any card
/// that it cannot use.
[[nodiscard]] at::Device chooseDevice(const std::string& name, const std::function<void(const Message&)>& warn);
[[nodiscard]] at::Device chooseDevice(const std::string& name);

} // namespace evoke
