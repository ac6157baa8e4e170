#include "models/first_block.h"

namespace evoke {

Tensor filterSpace(const Tensor& x, const Tensor& weights) { return mixGroups(x, weights); }

FirstBlock::FirstBlock(FirstBlockShape shape)
    : shape_(std::move(shape)),
      spatial_(weight("spatial",
                      initialWeights({std::ssize(shape_.kernels) * shape_.filters * shape_.depth, shape_.electrodes}),
                      shape_.maxNorm)) {
    for (const Index kernel : shape_.kernels) {
        temporal_.push_back(
            &weight("temporal" + QString::number(temporal_.size()), initialWeights({shape_.filters, kernel})));
    }
    if (shape_.normalised) norm_ = &add<BatchNorm>("norm", maps() / shape_.depth, shape_.epsilon);
}

Tensor FirstBlock::layerByLayer(const Tensor& x, Trace* trace) {
    Tensors branches;
    for (const Tensor* taps : temporal_) {
        const Index before = inset(taps->size(1));
        const Index after = shape_.kernels[0] - taps->size(1) - before;
        branches.push_back(filterElectrodes(x, *taps, {shape_.padding.left - before, shape_.padding.right - after}));
    }
    const Tensor filtered = branches.size() == 1 ? branches[0] : at::cat(branches, 1);
    return filterSpace(traced(trace, "temporal", norm_ != nullptr ? (*norm_)(filtered) : filtered, axis()), spatial_);
}

Tensor FirstBlock::forEachMap(const Tensor& rows) const {
    return rows.unsqueeze(1).expand({-1, shape_.depth, -1}).flatten(0, 1);
}

FoldedFilters FirstBlock::folded(const Tensor& x, const Tensor& taps) {
    const auto bySteps = [&](const Tensor& moments) -> FoldedFilters {
        const auto [gain, offset] = norm_->affine(moments);
        return {forEachMap(taps * gain.unsqueeze(1)), forEachMap(offset.unsqueeze(1)).squeeze(1) * spatial_.sum(1),
                moments};
    };
    if (!isTraining()) return bySteps({});
    const Index kernel = taps.size(1);
    const auto windows = windowMoments(x.flatten(0, 1), kernel, shape_.padding);
    FoldedFilters filters =
        canFuse(x) && !x.requires_grad()
            ? norm_->fold(taps, spatial_, windows)
            : bySteps(at::stack({taps.mv(windows.first), (taps.mm(windows.second) * taps).sum(1).clamp_min(0)}));
    norm_->track(filters.moments,
                 x.size(0) * x.size(1) * (x.size(2) + shape_.padding.left + shape_.padding.right - kernel + 1));
    return filters;
}

Tensor FirstBlock::operator()(const Tensor& x, Trace* trace) {
    if (trace != nullptr || KernelScope::current() == Kernels::Plain) return layerByLayer(x, trace);
    Tensors stacked;
    for (const Tensor* own : temporal_) {
        const Index spare = shape_.kernels[0] - own->size(1);
        stacked.push_back(spare == 0 ? *own
                                     : at::constant_pad_nd(*own, {inset(own->size(1)), spare - inset(own->size(1))}));
    }
    const Tensor taps = stacked.size() == 1 ? stacked[0] : at::cat(stacked);
    const Tensor mixed = mixMaps(x, spatial_);
    if (norm_ == nullptr) return filterMaps(mixed, forEachMap(taps), shape_.padding);
    const FoldedFilters filters = folded(x, taps);
    return filterMaps(mixed, filters.taps, filters.bias, shape_.padding);
}

MergedBlock::MergedBlock(Index electrodes, Index maps, Index kernel, bool spatialBias)
    : temporal_(weight("temporal", initialWeights({maps, kernel}))),
      temporalBias_(weight("temporal_bias", at::zeros({maps}))),
      spatial_(weight("spatial", initialWeights({maps, maps, electrodes}))),
      spatialBias_(spatialBias ? &weight("spatial_bias", at::zeros({maps})) : nullptr) {}

Tensor MergedBlock::operator()(const Tensor& x, Trace* trace, const std::function<Tensor(const Tensor&)>& between) {
    requireLength(x.size(2), temporal_.size(1));
    const Tensor bias = spatialBias_ != nullptr ? *spatialBias_ : at::zeros_like(temporalBias_);
    if (trace == nullptr && !between && KernelScope::current() != Kernels::Plain) {
        return convolveMaps(x, spatial_.mT().matmul(temporal_), bias.addmv(spatial_.sum(2), temporalBias_), {});
    }
    const Tensor filtered = filterElectrodes(x, temporal_, {}) + temporalBias_.view({-1, 1, 1});
    const Tensor gated = traced(trace, "temporal", between ? between(filtered) : filtered, axis());
    return mixMaps(gated.flatten(1, 2), spatial_.flatten(1)) + bias.unsqueeze(1);
}

Tensor MergedBlock::gated(const Tensor& x, Trace* trace, const std::function<Tensor(const Tensor&)>& gatesOf) {
    if (trace != nullptr || KernelScope::current() == Kernels::Plain) {
        return (*this)(x, trace, [&](const Tensor& maps) {
            return maps * gatesOf(maps.mean({2, 3})).view({maps.size(0), -1, 1, 1});
        });
    }
    const Index kernel = temporal_.size(1);
    requireLength(x.size(2), kernel);
    const Index length = x.size(2) - kernel + 1;
    const Tensor gates = gatesOf(at::addmm(temporalBias_, x.mean(1).unfold(1, length, 1).mean(2), temporal_.t()));
    // [batch, taps, maps] times [maps, out x electrodes].
    const Tensor own = (gates.unsqueeze(1) * temporal_.t()).matmul(spatial_.transpose(0, 1).flatten(1));
    const Tensor weights = own.unflatten(2, {spatial_.size(0), x.size(1)}).permute({0, 2, 3, 1});
    const Tensor offsets =
        at::linear(gates * temporalBias_, spatial_.sum(2), spatialBias_ != nullptr ? *spatialBias_ : Tensor());
    return convolveEach(x, weights) + offsets.unsqueeze(2);
}

} // namespace evoke
