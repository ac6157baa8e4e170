#pragma once

#include "core/study/folds.h"

namespace evoke {

/// A study's trials as its models see them at one window length: each trial's first window or, with
/// `evaluation.segments`, as many as fit.
struct Segments {
    /// All first windows come first, so a trial's index is also that of its first window.
    Epochs epochs;
    Index each = 1;

    Segments(Epochs trials, const Study& study, double windowSeconds);
    /// Of windows that are already cut.
    Segments(Epochs windows, Index each) : epochs(std::move(windows)), each(each) {}

    /// The windows of these trials, trial by trial.
    [[nodiscard]] Indices of(const Indices& trials) const;
    /// Every window takes its trial's role.
    [[nodiscard]] Fold of(const Fold& fold) const;
};

[[nodiscard]] Index segmentsPerTrial(const EpochLayout& layout, const Study& study, double windowSeconds);

} // namespace evoke
