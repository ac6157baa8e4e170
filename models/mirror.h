#pragma once

#include "models/context.h"

namespace evoke {

/// Swaps the hemispheres of trials by electrode name, and the classes whose names differ only in left and right.
class Mirror {
public:
    /// Refuses a montage without any left-right pair. An electrode that lacks its partner stays where it is.
    explicit Mirror(const EpochLayout& layout, at::Device device = at::kCPU);
    /// Whether the montage has a pair, and the classes have a left and a right.
    [[nodiscard]] static bool suits(const EpochLayout& layout);

    [[nodiscard]] Tensor trials(const Tensor& x) const { return x.index_select(1, electrodes_.to(x.device())); }
    [[nodiscard]] Tensor labels(const Tensor& labels) const { return classes_.index_select(0, labels); }
    /// Scores of mirrored trials, as scores of the originals.
    [[nodiscard]] Tensor scores(const Tensor& columns) const { return columns.index_select(1, classes_); }
    /// The trials followed by their mirror images, which count as sessions of their own.
    [[nodiscard]] TrialSet doubled(const TrialSet& set) const;

private:
    Indices classOrder_;
    Tensor electrodes_;
    Tensor classes_;
};

} // namespace evoke
