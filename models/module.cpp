#include "models/module.h"

#include "core/base/error.h"

namespace evoke {

void Module::visit(const std::function<void(const QString&, Entry&)>& visitor, const QString* prefix) const {
    for (Entry& entry : entries_) visitor(prefix != nullptr ? *prefix + entry.name : entry.name, entry);
    for (const auto& [name, child] : children_) {
        const QString path = prefix != nullptr ? *prefix + name + '.' : QString();
        child->visit(visitor, prefix != nullptr ? &path : nullptr);
    }
}

Tensors Module::weights() const {
    Tensors found;
    visit([&](const QString&, const Entry& entry) {
        if (entry.learned) found.push_back(entry.tensor);
    });
    return found;
}

Index Module::weightCount() const {
    Index count = 0;
    for (const Tensor& tensor : weights()) count += tensor.numel();
    return count;
}

Tensors Module::tensors() const {
    Tensors found;
    visit([&](const QString&, const Entry& entry) { found.push_back(entry.tensor); });
    return found;
}

void Module::replaceWeights(const Tensors& replacements) {
    auto next = replacements.begin();
    visit([&](const QString&, Entry& entry) {
        if (entry.learned) entry.tensor = *next++;
    });
}

void Module::limitNorms() {
    const at::NoGradGuard noGradients;
    visit([](const QString&, const Entry& entry) {
        if (entry.maxNorm > 0) entry.tensor.renorm_(2, 0, entry.maxNorm);
    });
}

void Module::moveTo(const at::TensorOptions& options) {
    visit([&](const QString&, Entry& entry) {
        entry.tensor = entry.tensor.detach().to(options).requires_grad_(entry.tensor.requires_grad());
    });
}

void Module::setTraining(bool training) {
    training_ = training;
    for (const auto& [name, child] : children_) child->setTraining(training);
}

State Module::state() const {
    State copy;
    const QString root;
    visit([&](const QString& name,
              const Entry& entry) { copy[name] = entry.tensor.detach().to(at::kCPU, false, true).contiguous(); },
          &root);
    return copy;
}

void Module::restore(const State& state) {
    const QString root;
    visit(
        [&](const QString& name, Entry& entry) {
            const auto found = state.find(name);
            if (found == state.end() || (!entry.flexible && entry.tensor.sizes() != found->second.sizes())) {
                refuse("the saved weights do not fit the model: '%1' is missing or has another shape. Train it again.",
                       name);
            }
            const Tensor& saved = found->second;
            const auto type = entry.tensor.scalar_type();
            entry.tensor =
                saved.to(entry.tensor.device(), type, false, true).requires_grad_(entry.tensor.requires_grad());
        },
        &root);
}

Tensor& Module::weight(const QString& name, const Tensor& initial, double maxNorm) {
    const Tensor limited = maxNorm > 0 ? initial.renorm(2, 0, maxNorm) : initial;
    return entries_.emplace_back(Entry{name, limited.detach().contiguous().requires_grad_(), true, maxNorm}).tensor;
}

Tensor& Module::buffer(const QString& name, const Tensor& initial) {
    return entries_.emplace_back(Entry{name, initial}).tensor;
}

Tensor& Module::fitted(const QString& name) {
    return entries_.emplace_back(Entry{name, at::empty({0}, at::kDouble), true}).tensor;
}

Tensors cloned(const Tensors& tensors) {
    Tensors copies;
    for (const Tensor& tensor : tensors) copies.push_back(tensor.detach().clone());
    return copies;
}

void copyInto(const Tensors& targets, const Tensors& sources) {
    const at::NoGradGuard noGradients;
    for (std::size_t i = 0; i < targets.size(); ++i) targets[i].copy_(sources[i]);
}

} // namespace evoke
