#include "core/base/error.h"
#include "models/first_block.h"
#include "models/mirror.h"
#include "models/registry.h"
#include "plugins/mcl_swt/margin_loss.h"

namespace evoke {
namespace {

constexpr Index width = 40;
constexpr Index window = 8;

/// Attention within windows, with a learnt bias for each relative position and head.
class WindowAttention final : public Layer {
public:
    WindowAttention(Index shift, Index heads)
        : shift_(shift),
          heads_(heads),
          bias_(weight("position_bias", (at::randn({2 * window - 1, heads}) * 0.02))),
          qkv_(add<Linear>("qkv", width, 3 * width)),
          output_(add<Linear>("output", width, width)) {}

    Tensor operator()(const Tensor& x) override {
        const Tensor steps = at::arange(window, x.options().dtype(at::kLong));
        const Tensor bias =
            bias_.index_select(0, (steps.unsqueeze(1) - steps + window - 1).flatten()).view({window, window, heads_});
        return output_(
            windowAttention(qkv_(x).unflatten(2, {3, width / heads_, heads_}), bias, shift_, 1 / std::sqrt(width)));
    }

private:
    Index shift_;
    Index heads_;
    Tensor& bias_;
    Linear& qkv_;
    Linear& output_;
};

class SlidingWindowTransformer final : public Network {
public:
    explicit SlidingWindowTransformer(const ModelContext& context)
        : rate_(context.number("dropout")),
          stride_(context.samplesIn(0.06)),
          first_(add<MergedBlock>("first", context.electrodes(), width, context.samplesIn(0.1), true)),
          norm_(add<BatchNorm>("norm", width)) {
        const Index heads = context.integer("heads");
        if (width % heads != 0) refuse("heads must divide the width of %1: take 1, 2, 4, 5, 8, 10, 20 or 40.", width);
        for (Index layer = 0; layer < context.integer("layers"); ++layer) {
            Sequence& block = encoder_.residual();
            for (const Index shift : {Index{0}, window / 2}) {
                block.residual().then<LayerNorm>(width).then<WindowAttention>(shift, heads);
                block.residual().then<LayerNorm>(width).feedForward(width, 4 * width);
            }
        }
    }

    Tensor features(const Tensor& x, Trace* trace) override {
        const Tensor tokens = turned(norm_(traced(trace, "spatial", first_(x, trace), first_.axis())));
        const Tensor encoded = traced(trace, "attention", turned(encoder_(tokens)), first_.axis());
        return dropout(logPower(powerPool(encoded, stride_)), rate_).flatten(1);
    }

private:
    void buildClassifier(Sequence& layers, Index features, Index classes) override {
        layers.then<Linear>(features, width).then(gaussianUnit).dropout(rate_).then<Linear>(width, classes);
    }

    double rate_;
    Index stride_;
    MergedBlock& first_;
    BatchNorm& norm_;
    Sequence& encoder_ = add<Sequence>("encoder");
};

/// Trains on trials and their mirror images, pulls each class together across both, and fuses both at test time.
class MirrorContrast final : public Method {
public:
    MirrorContrast(const ModelContext& context, Network& network)
        : Method(context, network), mirror_(context.layout, context.device) {
        if (context.paradigm == "mi" && context.flag("expect_sides") && !Mirror::suits(context.layout)) {
            refuse(
                "it must know which classes swap in a mirror, but none of %1 is a left and right pair. Name them so, "
                "as in \"left hand\" and \"right hand\", or set expect_sides = false if no class has a side.",
                context.layout.classes);
        }
    }

    Losses step(const Batch& batch) override {
        const Tensor mirroredLabels = mirror_.labels(batch.labels);
        const bool augments = context.flag("mirror_trials");
        const bool mirrors = augments || context.number("mirror_weight") > 0;
        const Tensor features =
            network.features(mirrors ? at::cat({batch.x, mirror_.trials(batch.x)}) : batch.x, nullptr);
        const Tensor labels = augments ? at::cat({batch.labels, mirroredLabels}) : batch.labels;
        Losses losses{{"cross-entropy", crossEntropy(network.classify(features.narrow(0, 0, labels.size(0))), labels)}};
        const Tensors halves = unitRows(features).split(batch.x.size(0));
        const double alpha = context.number("alpha");
        const double beta = context.number("beta");
        if (const double share = context.number("original_weight"); share > 0) {
            losses.emplace_back("original contrast", tripletMarginLoss(halves[0], batch.labels, alpha, beta) * share);
        }
        if (const double share = context.number("mirror_weight"); share > 0) {
            losses.emplace_back(
                "mirror contrast",
                pairHinges(halves[0], batch.labels, halves[1], mirroredLabels, alpha, beta).mean() * share);
        }
        return losses;
    }

    Tensor predict(const Tensor& x) override {
        if (!context.flag("mirror_fusion")) return Method::predict(x);
        return (Method::predict(x) + mirror_.scores(Method::predict(mirror_.trials(x)))) / 2;
    }

    [[nodiscard]] Tensor mirrored(const Tensor& x) const override { return mirror_.trials(x); }

private:
    Mirror mirror_;
};

} // namespace

void registerModels(Registry& registry) {
    registry.network<SlidingWindowTransformer>("swt");
    registry.method<MirrorContrast>("mcl-swt");
}

} // namespace evoke
