#pragma once

#include "models/context.h"
#include "models/module.h"

namespace evoke {

/// The sub-bands of an SSVEP decoder. With the parameter `fit_bands` it drops those that start above the highest
/// usable harmonic of some class: they hold nothing of that class, so they add noise and favour the others.
class FilterBank final : public Module {
public:
    FilterBank(const ModelContext& context, Index bands, Index harmonics);

    /// Finds where the trials' spectrum ends: 20 dB below its level from 8 to 30 Hz. No label is used.
    void fit(const Tensor& x);
    [[nodiscard]] std::vector<Interval> bands() const;
    /// [trials, bands, electrodes, time].
    [[nodiscard]] Tensor split(const Tensor& x) const;

private:
    std::vector<Interval> all_;
    Numbers frequencies_;
    Index harmonics_;
    double sfreq_;
    Tensor* bandwidth_;
};

} // namespace evoke
