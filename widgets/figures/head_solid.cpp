#include "widgets/figures/head_solid.h"

#include <Eigen/Geometry>

namespace evoke {
namespace {

struct Ellipsoid {
    Eigen::Vector3f centre;
    Eigen::Vector3f radii;
    /// The width of the fillet that joins it to the parts before it. A negative one carves it out of them.
    float fillet;
};

/// A head is longer than it is wide.
Position headProportions() { return {0.87, 1.06, 0.98}; }

} // namespace

float distanceToHead(Eigen::Vector3f point) {
    static const std::array<Ellipsoid, 9> parts{{
        {{0, 0.27F, -0.52F}, {0.68F, 0.66F, 0.74F}, 0.14F},     // face
        {{0, 0.66F, -1.08F}, {0.2F, 0.18F, 0.16F}, 0.2F},       // chin
        {{0, -0.14F, -1.1F}, {0.46F, 0.48F, 1.2F}, 0.14F},      // neck
        {{0.33F, 1.03F, -0.24F}, {0.2F, 0.15F, 0.1F}, -0.12F},  // eye socket
        {{0, 0.95F, -0.36F}, {0.06F, 0.11F, 0.22F}, 0.06F},     // bridge of the nose
        {{0, 0.99F, -0.53F}, {0.11F, 0.12F, 0.08F}, 0.1F},      // its tip
        {{0, 0.85F, -0.79F}, {0.19F, 0.08F, 0.04F}, 0.04F},     // lips
        {{0.97F, -0.03F, -0.3F}, {0.08F, 0.15F, 0.25F}, 0.05F}, // ear
        {{1.08F, 0, -0.3F}, {0.07F, 0.08F, 0.14F}, -0.04F},     // its hollow
    }};
    point = point.cwiseQuotient(headProportions().cast<float>());
    point.x() = std::abs(point.x());
    float distance = point.norm() - 1;
    for (const auto& [centre, radii, fillet] : parts) {
        const Eigen::Vector3f offset = point - centre;
        const float width = std::abs(fillet);
        const float side = fillet > 0 ? 1 : -1;
        const float reach = radii.maxCoeff() + width + side * distance;
        if (reach < 0 || offset.squaredNorm() > reach * reach) continue;
        const Eigen::Vector3f scaled = offset.cwiseQuotient(radii);
        const float own = scaled.norm() * (scaled.norm() - 1) / (scaled.cwiseQuotient(radii).norm() + 1e-9F);
        const float overlap = std::max(0.0F, width - std::abs(side * distance - own));
        distance = side * (std::min(side * distance, own) - overlap * overlap / (4 * width));
    }
    // The neck ends flat.
    distance = std::max(distance, -1.3F - point.z());
    return distance * static_cast<float>(headProportions().minCoeff());
}

Position onHead(const Position& electrode) { return electrode.cwiseProduct(headProportions()); }

Eigen::Vector2d onFlatMap(const Position& point) {
    return flatten(point.cwiseQuotient(headProportions()).normalized());
}

HeadCamera::HeadCamera(double turn, double tilt)
    : eye(std::sin(turn) * std::cos(tilt), std::cos(turn) * std::cos(tilt), std::sin(tilt)),
      right(-std::cos(turn), std::sin(turn), 0),
      up(eye.cross(right)) {}

} // namespace evoke
