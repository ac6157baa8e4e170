#include "core/base/error.h"
#include "models/classical/spatial.h"
#include "models/registry.h"
#include "models/remix.h"
#include "models/trainer.h"

namespace evoke {
namespace {

/// A restricted Boltzmann machine with Gaussian visible and binary hidden units, over one electrode's samples.
class BoltzmannMachine final : public Layer {
public:
    /// It computes with `unit` times its [hidden, samples] weights, which sets how far a step of Adam moves them.
    BoltzmannMachine(const Tensor& start, double unit)
        : unit_(unit),
          weights_(weight("weights", start)),
          hiddenBias_(weight("hidden_bias", at::zeros({start.size(0)}))),
          visibleBias_(buffer("visible_bias", at::zeros({start.size(1)}))) {}

    /// The hidden units' probabilities.
    Tensor operator()(const Tensor& x) override { return at::linear(x * unit_, weights_, hiddenBias_).sigmoid(); }

    /// One step of contrastive divergence on [rows, samples]. Returns the mean squared reconstruction error.
    Tensor learn(const Tensor& visible, double rate) {
        const at::NoGradGuard noGradients;
        const Tensor hidden = (*this)(visible);
        const Tensor rebuilt =
            visibleBias_.addmm((at::rand_like(hidden) < hidden).to(hidden.dtype()), weights_, 1, unit_);
        const Tensor again = (*this)(rebuilt);
        weights_.add_(hidden.t().mm(visible) - again.t().mm(rebuilt), rate / unit_ / visible.size(0));
        hiddenBias_.add_((hidden - again).mean(0), rate);
        visibleBias_.add_((visible - rebuilt).mean(0), rate);
        return (visible - rebuilt).square().mean();
    }

    /// [hidden, samples]: how much each unit draws on each sample.
    [[nodiscard]] Tensor spread() const { return weights_.detach().square(); }

private:
    double unit_;
    Tensor& weights_;
    Tensor& hiddenBias_;
    Tensor& visibleBias_;
};

/// Four hidden units for each harmonic and class, a quarter cycle apart, in order of frequency. Neighbouring units are
/// then related, as the convolutions assume, and the two poolings take the best of the four phases.
std::unique_ptr<BoltzmannMachine> makeMachine(const ModelContext& context) {
    const Index length = context.layout.length;
    if (context.choice("start") == "random" || std::ssize(context.frequencies) != context.classes())
        return std::make_unique<BoltzmannMachine>(at::randn({context.integer("hidden"), length}) * 0.01, 1);
    const Tensor waves = flickerWaves(context).index_select(0, at::tensor(context.frequencies, at::kDouble).argsort());
    const Tensor units = at::stack({waves, -waves}, 2).permute({3, 0, 1, 2, 4}).reshape({-1, length});
    // Small enough to keep the sigmoid nearly linear, so that the spatial filters after it can cancel noise.
    return std::make_unique<BoltzmannMachine>(units.to(at::kFloat), context.number("gain") / std::sqrt(length));
}

class McrbmCnn final : public Network {
public:
    explicit McrbmCnn(const ModelContext& context) : rate_(context.number("dropout")) {
        if (context.choice("parts") != "cnn") machine_ = &adopt("rbm", makeMachine(context));
        if (context.flag("whiten")) whitener_ = &buffer("whitener", at::eye(context.electrodes()));
        if (context.choice("parts") == "rbm") return;
        const Index maps = context.integer("maps");
        const Index kernel = context.integer("kernel");
        spatial_ = &add<Sequence>("spatial").convolve({context.electrodes(), maps, 1}).normElu(maps);
        for (int block = 0; block < 2; ++block) {
            temporal_.convolve({maps, maps, kernel, Padding::same(kernel)}).normEluMax(maps, 2);
        }
    }

    [[nodiscard]] BoltzmannMachine* machine() const { return machine_; }

    /// Neighbouring electrodes share most of their noise, which a few trials cannot teach gradient descent to cancel.
    void fitWhitener(const Tensor& x) {
        if (whitener_ == nullptr || x.is_meta()) return;
        const Tensor covariance = covariances(x, 0).mean(0).cpu();
        const Tensor whitener = matrixPower(shrunk(covariance, 0.05), -0.5);
        whitener_->copy_(whitener / (whitener.mm(covariance).mm(whitener).diagonal().mean() + 1e-12).sqrt());
    }

    [[nodiscard]] Tensor whitened(const Tensor& x) const { return whitener_ != nullptr ? mixMaps(x, *whitener_) : x; }

    Tensor features(const Tensor& x, Trace* trace) override {
        Tensor maps = whitened(x);
        if (machine_ != nullptr) maps = traced(trace, "temporal", (*machine_)(maps).unsqueeze(1), {}).squeeze(1);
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
    Tensor* whitener_ = nullptr;
    Sequence* spatial_ = nullptr;
    Sequence& temporal_ = add<Sequence>("temporal");
};

/// CD-1 on every electrode of the training trials, then the whole network end to end.
class PretrainMachine final : public Method {
public:
    using Method::Method;

    void train(Trainer& trainer) override {
        auto& whole = dynamic_cast<McrbmCnn&>(network);
        whole.fitWhitener(trainer.data().train.x);
        BoltzmannMachine* machine = whole.machine();
        const Tensor rows = whole.whitened(trainer.data().train.x).flatten(0, 1);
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
