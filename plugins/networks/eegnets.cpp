#include "plugins/networks/networks.h"

namespace evoke {
namespace {

constexpr double kerasEpsilon = 1e-3;

/// Lawhern and colleagues 2018. Both convolutions pad by half a kernel on each side, as braindecode's do.
class EegNet final : public Network {
public:
    explicit EegNet(const ModelContext& context)
        : rate_(context.number("dropout")),
          first_(add<FirstBlock>("first", shapeOf(context))),
          norm_(add<BatchNorm>("norm", first_.maps(), kerasEpsilon)),
          depthwise_(weight("depthwise", initialWeights({first_.maps(), separableKernel}))),
          rest_(add<Sequence>("separable")) {
        rest_.convolve({first_.maps(), first_.maps(), 1}).normEluDrop(first_.maps(), rate_, 8, kerasEpsilon);
    }

    Tensor features(const Tensor& x, Trace* trace) override {
        const Tensor spatial = traced(trace, "spatial", first_(x, trace), first_.axis());
        const Tensor filtered = filterMaps(norm_.activate(spatial, Activation::Elu, 4, rate_), depthwise_,
                                           {separableKernel / 2, separableKernel / 2});
        return rest_(traced(trace, "separable", filtered,
                            first_.axis().after(4, 4).after(separableKernel, 1, separableKernel / 2)))
            .flatten(1);
    }

private:
    static constexpr Index separableKernel = 16;

    static FirstBlockShape shapeOf(const ModelContext& context) {
        const Index kernel = context.samplesIn(context.number("kernel_seconds"));
        return {context.electrodes(),
                context.integer("filters"),
                {kernel},
                context.integer("depth"),
                {kernel / 2, kernel / 2}};
    }

    double rate_;
    FirstBlock& first_;
    BatchNorm& norm_;
    Tensor& depthwise_;
    Sequence& rest_;
};

/// Temporal filters, batch norm and ELU on every electrode, then spatial filters. The ELU rules out the shortcut.
class InceptionBranch final : public Module {
public:
    InceptionBranch(Index electrodes, Index kernel, double rate)
        : temporal_(weight("temporal", initialWeights({8, kernel}))),
          bias_(weight("bias", at::zeros({8}))),
          spatial_(weight("spatial", initialWeights({16, electrodes}), 1)),
          activate_(add<Sequence>("activate").normEluDrop(8, rate)) {}

    Tensor operator()(const Tensor& x, Trace* trace) {
        const Padding padding = Padding::same(temporal_.size(1));
        const TimeAxis axis = TimeAxis{}.after(temporal_.size(1), 1, padding.left);
        // Each electrode passes as a trial of its own, which leaves the batch statistics as they are.
        const Tensor filtered = convolveMaps(x.flatten(0, 1).unsqueeze(1), temporal_.unsqueeze(1), bias_, padding);
        const Tensor active =
            traced(trace, "temporal", activate_(filtered).unflatten(0, {x.size(0), x.size(1)}).transpose(1, 2), axis);
        return traced(trace, "spatial", filterSpace(active, spatial_), axis);
    }

private:
    Tensor& temporal_;
    Tensor& bias_;
    Tensor& spatial_;
    Sequence& activate_;
};

/// Santamaría-Vázquez and colleagues 2020.
class EegInception final : public Network {
public:
    explicit EegInception(const ModelContext& context) {
        const double rate = context.number("dropout");
        for (const double seconds : {0.5, 0.25, 0.125}) {
            const QString name = QString::number(first_.size());
            first_.push_back(
                &add<InceptionBranch>("first" + name, context.electrodes(), context.samplesIn(seconds), rate));
            const Index kernel = std::max<Index>(1, context.samplesIn(seconds) / 4);
            second_.push_back(
                &add<Convolution>("second" + name, ConvolutionShape{48, 8, kernel, Padding::same(kernel)}));
        }
        const auto halve = [](const Tensor& x) { return averagePool(x, 2, 2); };
        between_.normEluDrop(48, rate);
        rest_.normEluDrop(24, rate).then(halve);
        rest_.convolve({24, 12, 8, Padding::same(8)}).normEluDrop(12, rate).then(halve);
        rest_.convolve({12, 6, 4, Padding::same(4)}).normEluDrop(6, rate).then(halve);
    }

    Tensor features(const Tensor& x, Trace* trace) override {
        Tensors branches;
        for (InceptionBranch* branch : first_) branches.push_back((*branch)(x, trace));
        const Tensor pooled = averagePool(between_(at::cat(branches, 1)), 4, 4);
        branches.clear();
        for (Convolution* branch : second_) branches.push_back((*branch)(pooled));
        return rest_(at::cat(branches, 1)).flatten(1);
    }

private:
    std::vector<InceptionBranch*> first_;
    std::vector<Convolution*> second_;
    Sequence& between_ = add<Sequence>("between");
    Sequence& rest_ = add<Sequence>("rest");
};

} // namespace

void registerEegNets(Registry& registry) {
    registry.network<EegNet>("eegnet");
    registry.network<EegInception>("eeg-inception");
}

} // namespace evoke
