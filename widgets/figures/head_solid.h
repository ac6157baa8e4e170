#pragma once

#include "core/montage/positions.h"

namespace evoke {

/// A head whose scalp is the unit sphere, as seen from one side. The first row of pixels is the lowest.
struct HeadView {
    static constexpr Index size = 280;
    /// The picture reaches this far from the head's centre.
    static constexpr double edge = 1.45;

    Position eye;
    Position right;
    Position up;
    /// Each pixel's brightness, or NaN beside the head.
    Matrix light;
    Matrix opacity;
    /// Where on the scalp each pixel lies, if it does.
    std::vector<std::optional<Position>> scalp;
};

/// The head, turned to the left and tilted forwards by these angles.
[[nodiscard]] HeadView viewHead(double turn, double tilt);

} // namespace evoke
