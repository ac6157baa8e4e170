#pragma once

#include <QString>
#include <deque>
#include <map>

#include "models/tensor.h"

namespace evoke {

/// Named arrays: all that a trained model consists of.
using State = std::map<QString, Tensor>;

/// A tree of named tensors. Unlike torch::nn::Module, its weights can be swapped for others that are part of
/// a graph, which meta-learning needs, and its header compiles in a third of the time.
class Module {
public:
    struct Entry {
        QString name;
        Tensor tensor;
        bool learned = false;
        /// If positive, the largest norm that a row may have.
        double maxNorm = 0;
        /// Whether it was declared empty, so that the data decides its shape.
        bool flexible = tensor.numel() == 0;
    };

    Module() = default;
    virtual ~Module() = default;
    Q_DISABLE_COPY_MOVE(Module)

    /// What training changes, in a fixed order.
    [[nodiscard]] Tensors weights() const;
    [[nodiscard]] Index weightCount() const;
    /// Weights and running statistics.
    [[nodiscard]] Tensors tensors() const;
    void replaceWeights(const Tensors& replacements);
    void limitNorms();
    void moveTo(const at::TensorOptions& options);
    /// In training, dropout is on and batch norm measures each batch.
    void setTraining(bool training);
    [[nodiscard]] bool isTraining() const { return training_; }

    /// A copy on the CPU.
    [[nodiscard]] State state() const;
    /// Refuses a state with other names or shapes. A tensor that was declared empty takes any shape.
    void restore(const State& state);

    template <typename Child, typename... Arguments>
    Child& add(const QString& name, Arguments&&... arguments) {
        return adopt(name, std::make_unique<Child>(std::forward<Arguments>(arguments)...));
    }

    template <typename Child>
    Child& adopt(const QString& name, std::unique_ptr<Child> child) {
        Child& kept = *child;
        children_.emplace_back(name, std::move(child));
        return kept;
    }

    Tensor& weight(const QString& name, const Tensor& initial, double maxNorm = 0);
    Tensor& buffer(const QString& name, const Tensor& initial = at::empty({0}, at::kDouble));
    /// A weight that is solved for, not trained by gradients, and whose shape the data decides.
    Tensor& fitted(const QString& name);

private:
    void visit(const std::function<void(const QString&, Entry&)>& visitor, const QString* prefix = nullptr) const;

    /// A deque, because layers keep references to their tensors.
    mutable std::deque<Entry> entries_;
    std::vector<std::pair<QString, std::unique_ptr<Module>>> children_;
    bool training_ = false;
};

/// While it lives, the module computes with other weights.
class WeightSwap {
public:
    WeightSwap(Module& module, const Tensors& weights) : module_(module), before_(module.weights()) {
        module.replaceWeights(weights);
    }
    ~WeightSwap() { module_.replaceWeights(before_); }
    Q_DISABLE_COPY_MOVE(WeightSwap)

private:
    Module& module_;
    Tensors before_;
};

/// Detached copies.
[[nodiscard]] Tensors cloned(const Tensors& tensors);
void copyInto(const Tensors& targets, const Tensors& sources);

} // namespace evoke
