#pragma once

#include "models/first_block.h"
#include "models/network.h"

namespace evoke {

inline constexpr Index encoderPool = 4;

/// Temporal filters at three scales, then a depthwise convolution across maps, each with batch norm, ELU and dropout.
/// [batch, maps, steps] to [batch, 12 x steps].
class InceptionStages final : public Layer {
public:
    InceptionStages(Index maps, const Indices& kernels, double dropout)
        : dropout_(dropout),
          across_(weight("across", initialWeights({std::ssize(kernels), maps, depth}, maps))),
          firstNorm_(add<BatchNorm>("first_norm", std::ssize(kernels))),
          secondNorm_(add<BatchNorm>("second_norm", std::ssize(kernels) * depth)) {
        for (const Index kernel : kernels)
            taps_.push_back(&weight("taps" + QString::number(taps_.size()), initialWeights({kernel}, kernel)));
    }

    Tensor operator()(const Tensor& x) override {
        const Index scales = std::ssize(taps_);
        const Index steps = x.size(2);
        // The rows are short and many, so one product with the filters' Toeplitz matrices beats convolving each.
        const Tensor places = at::arange(steps, x.options().dtype(at::kLong));
        const Tensor lags = places - places.unsqueeze(1) + steps;
        Tensors filters;
        for (const Tensor* taps : taps_)
            filters.push_back(at::constant_pad_nd(*taps, {steps, steps}).take(lags + (taps->size(0) - 1) / 2));
        const Tensor filtered = at::cat(filters).mm(x.flatten(0, 1).t()).view({1, scales, -1});
        const Tensor first = drop(firstNorm_.elu(filtered));
        const Tensor mixed = first.view({scales, -1, x.size(1)}).bmm(across_).unflatten(1, {steps, -1});
        return drop(secondNorm_.elu(mixed.permute({2, 0, 3, 1}).flatten(1, 2))).flatten(1);
    }

    static constexpr Index depth = 4;

private:
    [[nodiscard]] Tensor drop(const Tensor& x) const { return dropValues(x, isTraining() ? dropout_ : 0); }

    double dropout_;
    std::vector<Tensor*> taps_;
    Tensor& across_;
    BatchNorm& firstNorm_;
    BatchNorm& secondNorm_;
};

/// Maps a view's features to the space of the contrastive loss.
class ProjectionHead final : public Layer {
public:
    ProjectionHead(const ModelContext& context, Index features) {
        const Index width = context.integer("projection_width");
        if (context.choice("projection") == "mlp") {
            layers_.perceptron({features, 2 * width, width}, true);
            return;
        }
        const Index steps = context.layout.length / encoderPool;
        Indices kernels;
        for (const Index divisor : {8, 16, 32}) kernels.push_back(std::max<Index>(1, context.layout.length / divisor));
        const Index maps = std::ssize(kernels) * InceptionStages::depth;
        layers_.then([steps](const Tensor& x) { return x.unflatten(1, {-1, steps}); });
        if (context.flag("projection_norm")) {
            layers_.then<InceptionStages>(features / steps, kernels, context.number("projection_dropout"));
        } else {
            // With nothing between them, the two stages are the first block, with maps for electrodes.
            auto& both = add<FirstBlock>("first", FirstBlockShape{.electrodes = features / steps,
                                                                  .filters = InceptionStages::depth,
                                                                  .kernels = kernels,
                                                                  .depth = 1,
                                                                  .padding = Padding::same(kernels[0]),
                                                                  .maxNorm = 0,
                                                                  .normalised = false});
            layers_.then([&both](const Tensor& x) { return both(x); }).normElu(maps).then([](const Tensor& x) {
                return x.flatten(1);
            });
        }
        layers_.then<Linear>(maps * steps, width);
    }

    Tensor operator()(const Tensor& x) override { return layers_(x); }

private:
    Sequence& layers_ = add<Sequence>("layers");
};

} // namespace evoke
