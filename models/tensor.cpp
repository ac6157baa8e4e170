#include "models/tensor.h"

#include <ATen/Parallel.h>
#include <dlfcn.h>
#include <malloc.h>
#include <torch/csrc/autograd/autograd.h>

#include <QFileInfo>

#include "core/base/error.h"
#include "core/run/gpus.h"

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

namespace {

struct CudaStart {
    Index gpus = 0;
    /// Why there are none, in the loader's or CUDA's own words.
    QString complaint;
};

/// libtorch only warns when CUDA does not start.
struct WarningKeeper final : c10::WarningHandler {
    void process(const c10::Warning& warning) override { said = toText(warning.msg()); }
    QString said;
};

CudaStart startCuda() {
    Dl_info library{};
    if (dladdr(reinterpret_cast<void*>(&at::get_num_threads), &library) == 0) return {};
    const QString path = QFileInfo(QFile::decodeName(library.dli_fname)).absolutePath() + "/libtorch_cuda.so";
    if (!QFileInfo::exists(path)) return {};
    if (dlopen(QFile::encodeName(path), RTLD_NOW | RTLD_GLOBAL) == nullptr)
        return {0, dlerror()}; // NOLINT(concurrency-mt-unsafe)
    WarningKeeper warnings;
    const c10::WarningUtils::WarningHandlerGuard listening(&warnings);
    const Index gpus = at::hasCUDA() ? at::detail::getCUDAHooks().deviceCount() : 0;
    return {gpus, warnings.said};
}

} // namespace

Index gpuCount() { return startCuda().gpus; }

at::Device chooseDevice(const std::string& name, const std::function<void(const Message&)>& warn) {
    if (name == "cpu") return at::kCPU;
    // The command that starts a task has already chosen its card, and names it by its UUID.
    const bool isChosen = name.starts_with("GPU-");
    const bool isOpen = name == "auto" || name == "cuda";
    GpuSurvey survey = isOpen ? surveyGpus() : GpuSurvey();
    QStringList cards = isChosen ? QStringList{toText(name)} : QStringList();
    for (const Gpu& card : survey.usable) cards << card.uuid;
    if (!cards.isEmpty()) qputenv("CUDA_VISIBLE_DEVICES", cards.join(',').toUtf8());
    if (!cards.isEmpty() || survey.obstacles.isEmpty()) {
        const CudaStart cuda = startCuda();
        if (cuda.gpus > 0) return {isOpen || isChosen ? "cuda" : name};
        if (!cards.isEmpty())
            survey.obstacles << Message("A GPU is present, but CUDA does not start. %1", cuda.complaint);
    }
    if (!survey.doubt.isEmpty()) survey.obstacles << survey.doubt;
    if (name != "auto" && !survey.obstacles.isEmpty())
        refuse("no GPU can be used. %1", Message::joined(survey.obstacles, " "));
    if (name != "auto")
        refuse(
            "no CUDA GPU can be used: there is no NVIDIA driver, or this libtorch has no CUDA. Use --device cpu or "
            "auto.");
    for (const Message& obstacle : survey.obstacles) warn(obstacle);
    return at::kCPU;
}

at::Device chooseDevice(const std::string& name) {
    return chooseDevice(name, [](const Message&) {});
}

} // namespace evoke
