#include "plugins/networks/networks.h"

namespace evoke {
namespace {

/// Schirrmeister and colleagues 2017: band power, learnt.
class ShallowConvNet final : public Network {
public:
    explicit ShallowConvNet(const ModelContext& context)
        : rate_(context.number("dropout")),
          stride_(context.samplesIn(context.number("pool_seconds") / 5)),
          first_(add<MergedBlock>("first", context.electrodes(), 40,
                                  context.samplesIn(context.number("kernel_seconds")), false)),
          norm_(add<BatchNorm>("norm", 40)) {}

    Tensor features(const Tensor& x, Trace* trace) override {
        const Tensor power = logPower(
            norm_.activate(traced(trace, "spatial", first_(x, trace), first_.axis()), Activation::Square, stride_));
        return dropout(traced(trace, "power", power, first_.axis().after(5 * stride_, stride_)), rate_).flatten(1);
    }

private:
    double rate_;
    Index stride_;
    MergedBlock& first_;
    BatchNorm& norm_;
};

/// Schirrmeister and colleagues 2017. Epochs under 441 samples get the variant with kernels of 5 and pools of 2.
class DeepConvNet final : public Network {
public:
    explicit DeepConvNet(const ModelContext& context)
        : first_(add<MergedBlock>("first", context.electrodes(), 25, isLong(context) ? 10 : 5, false)),
          rest_(add<Sequence>("rest")) {
        addDeepBlocks(rest_, isLong(context) ? 10 : 5, isLong(context) ? 3 : 2, context.number("dropout"));
    }

    Tensor features(const Tensor& x, Trace* trace) override {
        return rest_(traced(trace, "spatial", first_(x, trace), first_.axis())).flatten(1);
    }

private:
    static bool isLong(const ModelContext& context) { return context.layout.length >= 441; }

    MergedBlock& first_;
    Sequence& rest_;
};

/// Cecotti and Gräser 2011, CNN-1.
class CecottiCnn final : public Network {
public:
    explicit CecottiCnn(const ModelContext& context)
        : spatial_(add<Convolution>(
              "spatial", ConvolutionShape{.inputs = context.electrodes(), .outputs = 10, .kernel = 1, .biased = true})),
          temporal_(add<Convolution>(
              "temporal", ConvolutionShape{.inputs = 10, .outputs = 50, .kernel = 13, .stride = 13, .biased = true})) {}

    Tensor features(const Tensor& x, Trace* trace) override {
        const auto squash = [](const Tensor& values) { return (values * (2.0 / 3)).tanh() * 1.7159; };
        const Tensor spatial = traced(trace, "spatial", squash(spatial_(x)), {});
        return traced(trace, "subsampled", squash(temporal_(spatial)), TimeAxis{}.after(13, 13)).flatten(1);
    }

private:
    void buildClassifier(Sequence& layers, Index features, Index classes) override {
        layers.then<Linear>(features, 100).then(at::sigmoid).then<Linear>(100, classes);
    }

    Convolution& spatial_;
    Convolution& temporal_;
};

} // namespace

void registerConvNets(Registry& registry) {
    registry.network<ShallowConvNet>("shallow-convnet");
    registry.network<DeepConvNet>("deep-convnet");
    registry.network<CecottiCnn>("cecotti-cnn");
}

} // namespace evoke
