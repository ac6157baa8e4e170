#pragma once

#include "core/montage/positions.h"

// The shape of the 3-D head, which VTK and the ray-caster share. It is made of ellipsoids, and is nobody's head.
namespace evoke {

/// A picture of the head reaches this far from its centre.
inline constexpr double headReach = 1.42;
inline constexpr double headElectrodeRadius = 0.022;

/// Negative inside, and never more than the distance to the surface.
[[nodiscard]] float distanceToHead(Eigen::Vector3f point);
/// Where an electrode of the unit sphere lies on the head.
[[nodiscard]] Position onHead(const Position& electrode);
/// Where a point of the head lies on a flat scalp map.
[[nodiscard]] Eigen::Vector2d onFlatMap(const Position& point);

/// A parallel view of the head, turned to the left and tilted forwards by these angles.
struct HeadCamera {
    Position eye;
    Position right;
    Position up;
    /// What the picture's middle shows.
    Position centre{0, 0.03, -0.2};

    HeadCamera(double turn, double tilt);
    [[nodiscard]] Eigen::Vector2d project(const Position& point) const {
        return {(point - centre).dot(right), (point - centre).dot(up)};
    }
};

} // namespace evoke
