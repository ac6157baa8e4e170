#pragma once

#include <ATen/core/dispatch/Dispatcher.h>
#include <torch/library.h>

#include "models/tensor.h"

namespace evoke {

/// Runs an operator on stand-ins on the CPU to learn its shapes, and refuses to mix devices, as CUDA would.
inline void throughTheCpu(const c10::OperatorHandle& op, c10::DispatchKeySet /*keys*/, c10::Stack* stack) {
    const auto arguments = std::span(*stack).last(op.schema().arguments().size());
    std::vector<std::pair<Tensor, Tensor>> standIns;
    const auto standIn = [&](const Tensor& tensor) {
        TORCH_CHECK(!tensor.defined() || tensor.is_meta() || tensor.dim() == 0, op.schema().name(),
                    " got a tensor that was left on the CPU");
        if (!tensor.defined() || !tensor.is_meta()) return tensor;
        return standIns.emplace_back(tensor, at::zeros(tensor.sizes(), tensor.options().device(at::kCPU))).second;
    };
    for (c10::IValue& argument : arguments) {
        if (argument.isTensor()) argument = standIn(argument.toTensor());
        if (argument.isDevice()) argument = at::Device(at::kCPU);
    }
    op.redispatchBoxed(c10::DispatchKeySet(c10::DispatchKey::CPU), stack);
    for (c10::IValue& result : std::span(*stack).last(op.schema().returns().size())) {
        if (!result.isTensor() || !result.toTensor().defined()) continue;
        const Tensor made = result.toTensor();
        const auto given = std::ranges::find_if(standIns, [&](const auto& pair) { return pair.second.is_same(made); });
        if (given != standIns.end() && given->first.sizes() != made.sizes()) given->first.resize_(made.sizes());
        result = given != standIns.end() ? given->first : at::empty(made.sizes(), made.options().device(at::kMeta));
    }
}

/// Most of the meta device's operators are written in Python, so libtorch alone lacks them. This fills them in.
inline void completeMetaDevice() {
    using c10::DispatchKey;
    static torch::Library library(torch::Library::IMPL, "aten", DispatchKey::Meta, __FILE__, __LINE__);
    for (const c10::OperatorName& name : c10::Dispatcher::singleton().getAllOpNames()) {
        const auto op = c10::Dispatcher::singleton().findSchema(name);
        if (!op || !name.name.starts_with("aten::")) continue;
        const auto has = [&](DispatchKey key) { return op->hasKernelForDispatchKey(key); };
        const bool generic = has(DispatchKey::CompositeImplicitAutograd) || has(DispatchKey::CompositeExplicitAutograd);
        // These are generic in name only: inside, they choose among the real devices.
        const bool convolves = name.overload_name.empty() &&
                               (name.name == "aten::convolution" || name.name == "aten::convolution_backward");
        if (!convolves && (generic || has(DispatchKey::Meta) || !has(DispatchKey::CPU))) continue;
        library.impl(toString(name).c_str(), torch::CppFunction::makeFromBoxedFunction<&throughTheCpu>());
    }
}

} // namespace evoke
