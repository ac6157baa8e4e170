#pragma once

#include "models/layers.h"
#include "models/trace.h"

namespace evoke {

struct FirstBlockShape {
    Index electrodes;
    /// Temporal filters of each length.
    Index filters;
    /// Longest first.
    Indices kernels;
    /// Spatial filters for each temporal one.
    Index depth = 2;
    /// Of the longest kernel; the others are centred on it.
    Padding padding;
    double maxNorm = 1;
    double epsilon = 1e-3;
    bool normalised = true;
};

/// Temporal filters on every electrode, batch norm, then depthwise spatial filters.
/// The steps are linear, so it mixes the electrodes first and filters only the mixtures. The batch statistics of
/// the tensor that it skips are exact: a filter w has the mean w.m and the second moment w'Rw, where m and R are
/// the moments of the input's windows.
class FirstBlock final : public Module {
public:
    explicit FirstBlock(FirstBlockShape shape);

    /// [batch, electrodes, time] to [batch, maps, time].
    Tensor operator()(const Tensor& x, Trace* trace = nullptr);
    [[nodiscard]] Index maps() const { return spatial_.size(0); }
    [[nodiscard]] TimeAxis axis() const { return TimeAxis{}.after(shape_.kernels[0], 1, shape_.padding.left); }

private:
    [[nodiscard]] Index inset(Index kernel) const { return (shape_.kernels[0] - 1) / 2 - (kernel - 1) / 2; }
    Tensor layerByLayer(const Tensor& x, Trace* trace);
    /// Each row of `rows` once for each of its maps.
    [[nodiscard]] Tensor forEachMap(const Tensor& rows) const;
    FoldedFilters folded(const Tensor& x, const Tensor& taps);

    FirstBlockShape shape_;
    Tensor& spatial_;
    std::vector<Tensor*> temporal_;
    BatchNorm* norm_ = nullptr;
};

/// A temporal and then a full spatial convolution with nothing between, as one convolution with merged weights.
class MergedBlock final : public Module {
public:
    MergedBlock(Index electrodes, Index maps, Index kernel, bool spatialBias);

    /// [batch, electrodes, time] to [batch, maps, time - kernel + 1]. `between` takes and gives the
    /// [batch, maps, electrodes, time] tensor, at the price of computing it.
    Tensor operator()(const Tensor& x, Trace* trace, const std::function<Tensor(const Tensor&)>& between = {});
    /// The same with each trial's maps scaled by gates that follow from their [batch, maps] means. Those means follow
    /// from the input's, so each trial is convolved once, with merged weights of its own.
    Tensor gated(const Tensor& x, Trace* trace, const std::function<Tensor(const Tensor&)>& gatesOf);
    [[nodiscard]] TimeAxis axis() const { return TimeAxis{}.after(temporal_.size(1)); }

private:
    Tensor& temporal_;
    Tensor& temporalBias_;
    Tensor& spatial_;
    Tensor* spatialBias_;
};

/// Filter f's `depth` rows of [filters x depth, electrodes] applied to map f of [batch, filters, electrodes, time].
[[nodiscard]] Tensor filterSpace(const Tensor& x, const Tensor& weights);

} // namespace evoke
