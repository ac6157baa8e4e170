#include "core/base/error.h"
#include "models/registry.h"
#include "models/trainer.h"

namespace evoke {
namespace {

/// A restricted Boltzmann machine with Gaussian visible and binary hidden units, over one electrode's samples.
class BoltzmannMachine final : public Layer {
public:
    BoltzmannMachine(Index visible, Index hidden)
        : weights_(weight("weights", at::randn({hidden, visible}) * 0.01)),
          hiddenBias_(weight("hidden_bias", at::zeros({hidden}))),
          visibleBias_(buffer("visible_bias", at::zeros({visible}))) {}

    /// The hidden units' probabilities.
    Tensor operator()(const Tensor& x) override { return at::linear(x, weights_, hiddenBias_).sigmoid(); }

    /// One step of contrastive divergence on [rows, samples]. Returns the mean squared reconstruction error.
    Tensor learn(const Tensor& visible, double rate) {
        const at::NoGradGuard noGradients;
        const Tensor hidden = (*this)(visible);
        const Tensor rebuilt = visibleBias_.addmm((at::rand_like(hidden) < hidden).to(hidden.dtype()), weights_);
        const Tensor again = (*this)(rebuilt);
        weights_.add_(hidden.t().mm(visible) - again.t().mm(rebuilt), rate / visible.size(0));
        hiddenBias_.add_((hidden - again).mean(0), rate);
        visibleBias_.add_((visible - rebuilt).mean(0), rate);
        return (visible - rebuilt).square().mean();
    }

    /// [hidden, samples]: how much each unit draws on each sample.
    [[nodiscard]] Tensor spread() const { return weights_.detach().square(); }

private:
    Tensor& weights_;
    Tensor& hiddenBias_;
    Tensor& visibleBias_;
};

class McrbmCnn final : public Network {
public:
    explicit McrbmCnn(const ModelContext& context) : rate_(context.number("dropout")) {
        if (context.choice("parts") != "cnn")
            machine_ = &add<BoltzmannMachine>("rbm", context.layout.length, context.integer("hidden"));
        if (context.choice("parts") == "rbm") return;
        const Index maps = context.integer("maps");
        const Index kernel = context.integer("kernel");
        spatial_ = &add<Sequence>("spatial").convolve({context.electrodes(), maps, 1}).normElu(maps);
        for (int block = 0; block < 2; ++block) {
            temporal_.convolve({maps, maps, kernel, Padding::same(kernel)}).normEluMax(maps, 2);
        }
    }

    [[nodiscard]] BoltzmannMachine* machine() const { return machine_; }

    Tensor features(const Tensor& x, Trace* trace) override {
        Tensor maps = x;
        if (machine_ != nullptr) maps = traced(trace, "temporal", (*machine_)(x).unsqueeze(1), {}).squeeze(1);
        if (spatial_ != nullptr) maps = (*spatial_)(maps);
        traced(trace, "spatial", maps, {});
        if (trace != nullptr && machine_ != nullptr) {
            for (Trace::Record& record : trace->records) record.spread = machine_->spread();
        }
        return temporal_(maps).flatten(1);
    }

private:
    void buildClassifier(Sequence& layers, Index features, Index classes) override {
        layers.dropout(rate_).perceptron({features, 128, 64, classes});
    }

    double rate_;
    BoltzmannMachine* machine_ = nullptr;
    Sequence* spatial_ = nullptr;
    Sequence& temporal_ = add<Sequence>("temporal");
};

/// CD-1 on every electrode of the training trials, then the whole network end to end.
class PretrainMachine final : public Method {
public:
    using Method::Method;

    void train(Trainer& trainer) override {
        BoltzmannMachine* machine = dynamic_cast<McrbmCnn&>(network).machine();
        const Tensor rows = trainer.data().train.x.flatten(0, 1);
        for (Index epoch = 0; machine != nullptr && epoch < context.integer("rbm_epochs"); ++epoch) {
            Tensors errors;
            for (const Tensor& chosen : at::randperm(rows.size(0), rows.options().dtype(at::kLong)).split(64)) {
                errors.push_back(machine->learn(rows.index_select(0, chosen), context.number("rbm_rate")));
            }
            const double error = rows.is_meta() ? 0 : at::stack(errors).mean().item<double>();
            if (!std::isfinite(error)) fail("the RBM's reconstruction error is not a number (NaN). Lower rbm_rate.");
            trainer.log({{"stage", "RBM"}, {"loss", error}, {"terms", QJsonObject{{"reconstruction", error}}}});
        }
        Method::train(trainer);
    }
};

} // namespace

void registerModels(Registry& registry) {
    registry.network<McrbmCnn>("mcrbm-cnn");
    registry.method<PretrainMachine>("mcrbm-cnn");
}

} // namespace evoke
