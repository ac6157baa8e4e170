#include "plugins/networks/networks.h"

namespace evoke {
namespace {

/// Song and colleagues 2023.
class EegConformer final : public Network {
public:
    explicit EegConformer(const ModelContext& context)
        : stride_(context.samplesIn(0.06)),
          first_(add<MergedBlock>("first", context.electrodes(), width, context.samplesIn(0.1), true)) {
        const double rate = context.number("dropout");
        embed_.normElu(width, stride_).then([](const Tensor& x) { return averagePool(x, 5, 1); }).dropout(rate);
        embed_.convolve({.inputs = width, .outputs = width, .kernel = 1, .biased = true});
        for (Index layer = 0; layer < context.integer("layers"); ++layer) {
            encoder_.residual().then<LayerNorm>(width).then<SelfAttention>(width, 10, width / 10, rate).dropout(rate);
            encoder_.residual()
                .then<LayerNorm>(width)
                .then<Linear>(width, 4 * width)
                .then(gaussianUnit)
                .dropout(rate)
                .then<Linear>(4 * width, width)
                .dropout(rate);
        }
    }

    Tensor features(const Tensor& x, Trace* trace) override {
        const Tensor tokens = encoder_(turned(embed_(traced(trace, "spatial", first_(x, trace), first_.axis()))));
        return traced(trace, "attention", tokens.mT(), first_.axis().after(5 * stride_, stride_)).mT().flatten(1);
    }

private:
    static constexpr Index width = 40;

    void buildClassifier(Sequence& layers, Index features, Index classes) override {
        const auto elu = [](const Tensor& x) { return at::elu(x); };
        layers.then<Linear>(features, 256)
            .then(elu)
            .dropout(0.5)
            .then<Linear>(256, 32)
            .then(elu)
            .dropout(0.3)
            .then<Linear>(32, classes);
    }

    Index stride_;
    MergedBlock& first_;
    Sequence& embed_ = add<Sequence>("embed");
    Sequence& encoder_ = add<Sequence>("encoder");
};

/// ATCNet's classifier: the mean of one linear layer for each window's features.
class WindowVote final : public Layer {
public:
    WindowVote(Index windows, Index width, Index classes) {
        for (Index w = 0; w < windows; ++w) voters_.push_back(&add<Linear>(QString::number(w), width, classes, 0.25));
    }

    Tensor operator()(const Tensor& x) override {
        Tensors votes = x.chunk(std::ssize(voters_), 1);
        for (std::size_t w = 0; w < votes.size(); ++w) votes[w] = (*voters_[w])(votes[w]);
        return at::stack(votes).mean(0);
    }

private:
    std::vector<Linear*> voters_;
};

/// Altaheri and colleagues 2023. Short epochs are pooled less, so that the windows keep seven steps or more.
class AtcNet final : public Network {
public:
    explicit AtcNet(const ModelContext& context) : first_(add<FirstBlock>("first", shapeOf(context))) {
        const double rate = context.number("dropout");
        std::array<Index, 2> pools{8, 7};
        while (context.layout.length / (pools[0] * pools[1]) < 11 && pools[0] * pools[1] > 1)
            --*std::ranges::max_element(pools);
        embed_.normElu(width, pools[0], 1e-4)
            .dropout(rate)
            .convolve({width, width, 16, Padding::same(16)})
            .normElu(width, pools[1], 1e-4)
            .dropout(rate);
        const auto swapAxes = [](const Tensor& x) { return x.mT(); };
        for (Index w = 0; w < windows; ++w) {
            auto& layers = add<Sequence>("window" + QString::number(w)).then(swapAxes);
            layers.residual()
                .then<LayerNorm>(width, 1e-6)
                .then<SelfAttention>(width, 2, 8, 0)
                .dropout(0.5)
                .dropout(0.3);
            layers.then(swapAxes);
            for (const Index dilation : {1, 2}) {
                Sequence& block = layers.residual();
                for (int i = 0; i < 2; ++i)
                    block.convolve({width, width, 4, {3 * dilation, 0}, 1, dilation, true})
                        .normElu(width)
                        .dropout(rate);
                layers.then([](const Tensor& x) { return at::elu(x); });
            }
            windows_.push_back(&layers);
        }
    }

    Tensor features(const Tensor& x, Trace* trace) override {
        const Tensor steps = embed_(traced(trace, "spatial", first_(x, trace), first_.axis()));
        requireLength(steps.size(2), windows);
        Tensors last;
        for (Index w = 0; w < windows; ++w)
            last.push_back((*windows_[w])(steps.narrow(2, w, steps.size(2) - windows + 1)).select(2, -1));
        return at::cat(last, 1);
    }

private:
    static constexpr Index width = 32;
    static constexpr Index windows = 5;

    static FirstBlockShape shapeOf(const ModelContext& context) {
        const Index kernel = context.samplesIn(0.256);
        return {context.electrodes(), 16, {kernel}, 2, Padding::same(kernel), 0, 1e-4};
    }

    void buildClassifier(Sequence& layers, Index /*features*/, Index classes) override {
        layers.then<WindowVote>(windows, width, classes);
    }

    FirstBlock& first_;
    Sequence& embed_ = add<Sequence>("embed");
    std::vector<Sequence*> windows_;
};

} // namespace

void registerAttentionNets(Registry& registry) {
    registry.network<EegConformer>("eeg-conformer");
    registry.network<AtcNet>("atcnet");
}

} // namespace evoke
