#include "models/tensor.h"

#include <ATen/Parallel.h>
#include <dlfcn.h>
#include <malloc.h>
#include <torch/csrc/autograd/autograd.h>

#include <QFileInfo>

#include "core/base/error.h"

namespace evoke {
namespace {

thread_local Kernels activeKernels = Kernels::Fast;

} // namespace

Tensor toTensor(const Matrix& matrix) {
    Tensor tensor = at::empty({matrix.rows(), matrix.cols()}, at::kDouble);
    std::copy_n(matrix.data(), matrix.size(), tensor.data_ptr<double>());
    return tensor;
}

Tensor indexTensor(const Indices& indices, at::Device device) {
    return at::tensor(indices, at::kLong).to(device, true);
}

Matrix toMatrix(const Tensor& rows) {
    const Tensor values = rows.detach().to(at::kCPU, at::kDouble).contiguous();
    return Eigen::Map<const Matrix>(values.data_ptr<double>(), values.size(0), values.size(1));
}

Numbers valuesOf(const Tensor& tensor) { return toNumbers(toMatrix(tensor.reshape({1, tensor.numel()}))); }

Tensors gradients(const Tensor& loss, const Tensors& inputs, bool differentiable) {
    Tensors found = torch::autograd::grad({loss}, inputs, {}, differentiable, differentiable, true);
    for (std::size_t i = 0; i < found.size(); ++i)
        found[i] = found[i].defined() ? found[i].contiguous() : at::zeros_like(inputs[i]);
    return found;
}

Tensor inChunks(const Tensor& rows, const std::function<Tensor(const Tensor&)>& work) {
    Tensors parts;
    for (const Tensor& chunk : rows.split(64)) parts.push_back(work(chunk));
    return parts.size() == 1 ? parts[0] : at::cat(parts);
}

KernelScope::KernelScope(Kernels kernels) : before_(activeKernels) { activeKernels = std::max(kernels, before_); }
KernelScope::~KernelScope() { activeKernels = before_; }
Kernels KernelScope::current() { return activeKernels; }

void prepareRuntime() {
    at::set_num_threads(1);
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, 1 << 30);
    // Denormal numbers, as in a saturated softmax, are a hundred times slower.
    at::globalContext().setFlushDenormal(true);
}

Index gpuCount() {
    Dl_info library{};
    if (dladdr(reinterpret_cast<void*>(&at::get_num_threads), &library) == 0) return 0;
    const QString path = QFileInfo(QFile::decodeName(library.dli_fname)).absolutePath() + "/libtorch_cuda.so";
    if (dlopen(QFile::encodeName(path), RTLD_NOW | RTLD_GLOBAL) == nullptr || !at::hasCUDA()) return 0;
    return at::detail::getCUDAHooks().deviceCount();
}

at::Device chooseDevice(const std::string& name) {
    if (name == "cpu") return at::kCPU;
    if (gpuCount() > 0) return {name == "auto" ? "cuda" : name};
    if (name == "auto") return at::kCPU;
    refuse(
        "no CUDA GPU can be used: there is no NVIDIA driver, or this libtorch has no CUDA. Use --device cpu or auto.");
}

} // namespace evoke
