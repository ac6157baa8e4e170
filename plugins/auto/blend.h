#pragma once

#include "plugins/auto/member.h"

namespace evoke {

/// Up to three groups of whole people or, from fewer than three people, four blocks of each class.
/// Empty if a class has too few trials.
[[nodiscard]] HeldOut heldOutParts(const TrialSet& trials, Index classes);

struct Blend {
    /// The factor of each member's scores, whose sum is then calibrated log-odds.
    Tensor weights;
    /// Each member's part in the spread of that sum.
    Numbers shares;
};

/// From [trials, classes, members] held-out scores. Shares stay equal unless the scores speak against it. Members
/// that add little are left out, and the best one stands alone if it beats the blend by a standard error. The last
/// `doubted` members must first beat chance by two standard errors.
[[nodiscard]] Blend chooseBlend(const Tensor& opinions, const Indices& labels, Index doubted);

} // namespace evoke
