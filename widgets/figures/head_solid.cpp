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

/// Never more than the distance to the head's surface, which is mirrored about x = 0.
float distanceToHead(Eigen::Vector3f point) {
    static const std::array<Ellipsoid, 9> parts{{
        {{0, 0.27F, -0.52F}, {0.68F, 0.66F, 0.74F}, 0.14F},     // face
        {{0, 0.66F, -1.08F}, {0.2F, 0.18F, 0.16F}, 0.2F},       // chin
        {{0, -0.14F, -0.9F}, {0.46F, 0.48F, 0.5F}, 0.14F},      // neck
        {{0.33F, 1.03F, -0.24F}, {0.2F, 0.15F, 0.1F}, -0.12F},  // eye socket
        {{0, 0.95F, -0.36F}, {0.06F, 0.11F, 0.22F}, 0.06F},     // bridge of the nose
        {{0, 0.99F, -0.53F}, {0.11F, 0.12F, 0.08F}, 0.1F},      // its tip
        {{0, 0.85F, -0.79F}, {0.19F, 0.08F, 0.04F}, 0.04F},     // lips
        {{0.97F, -0.03F, -0.3F}, {0.08F, 0.15F, 0.25F}, 0.05F}, // ear
        {{1.08F, 0, -0.3F}, {0.07F, 0.08F, 0.14F}, -0.04F},     // its hollow
    }};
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
    return distance;
}

struct Approach {
    Eigen::Vector3f point;
    float distance = INFINITY;
};

/// Where a ray meets the head, or else comes nearest to it.
Approach march(const Eigen::Vector3f& through, const Eigen::Vector3f& eye) {
    Approach nearest{through};
    const auto bound = static_cast<float>(HeadView::edge * HeadView::edge) - through.squaredNorm();
    const float start = std::sqrt(std::max(0.0F, bound));
    for (float depth = start; depth > -start && nearest.distance > 1e-3F;) {
        const Eigen::Vector3f point = through + depth * eye;
        const float distance = distanceToHead(point);
        if (distance < nearest.distance) nearest = {point, distance};
        depth -= std::max(distance, 0.004F);
    }
    return nearest;
}

Position normalAt(const Approach& hit) {
    Position slope;
    for (int axis = 0; axis < 3; ++axis)
        slope[axis] = distanceToHead(hit.point + 0.002F * Eigen::Vector3f::Unit(axis)) - hit.distance;
    return slope.normalized();
}

} // namespace

HeadView viewHead(double turn, double tilt) {
    constexpr Index size = HeadView::size;
    constexpr double pixel = 2 * HeadView::edge / size;
    HeadView view{.eye = {std::sin(turn) * std::cos(tilt), std::cos(turn) * std::cos(tilt), std::sin(tilt)},
                  .right = {-std::cos(turn), std::sin(turn), 0},
                  .light = Matrix::Constant(size, size, NAN),
                  .opacity = Matrix::Zero(size, size),
                  .scalp = std::vector<std::optional<Position>>(size * size)};
    view.up = view.eye.cross(view.right);
    const Position lamp = (view.eye + 0.4 * view.up - 0.3 * view.right).normalized();
    const auto place = [](Index step) { return (step + 0.5) * pixel - HeadView::edge; };
    for (Index i = 0; i < size * size; ++i) {
        const Position through = view.right * place(i % size) + view.up * place(i / size);
        const Approach hit = march(through.cast<float>(), view.eye.cast<float>());
        if (hit.distance >= pixel) continue;
        view.opacity(i) = hit.distance <= 1e-3F ? 1 : 1 - hit.distance / pixel;
        view.light(i) = 0.6 + 0.4 * std::max(0.0, normalAt(hit).dot(lamp));
        if (std::abs(hit.point.norm() - 1) < 0.025F) view.scalp[i] = hit.point.normalized().cast<double>();
    }
    return view;
}

} // namespace evoke
