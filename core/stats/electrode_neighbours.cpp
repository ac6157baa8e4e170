#include "core/stats/electrode_neighbours.h"

#include "core/montage/positions.h"

namespace evoke {
namespace {

/// Whether some circle through both points holds no other. Its centre lies on their bisector, and each other point
/// bounds it from one side.
bool sharesEmptyCircle(const std::vector<Eigen::Vector2d>& points, const Eigen::Vector2d& a, const Eigen::Vector2d& b) {
    const Eigen::Vector2d across(a.y() - b.y(), b.x() - a.x());
    Interval centre{-INFINITY, INFINITY};
    for (const Eigen::Vector2d& point : points) {
        const double outside = (point - a).dot(point - b);
        const double side = across.dot(point - a);
        if (side > 1e-9) {
            centre.to = std::min(centre.to, outside / side);
        } else if (side < -1e-9) {
            centre.from = std::max(centre.from, outside / side);
        } else if (outside < -1e-9) {
            return false;
        }
    }
    return centre.from <= centre.to + 1e-9;
}

} // namespace

Neighbours electrodeNeighbours(const EpochLayout& layout) {
    Indices placed;
    std::vector<Eigen::Vector2d> points;
    for (Index c = 0; c < layout.channels.size(); ++c) {
        if (!layout.positions[c]) continue;
        placed.push_back(c);
        points.push_back(flatten(*layout.positions[c]));
    }
    Neighbours neighbours(layout.channels.size());
    for (std::size_t a = 0; a < placed.size(); ++a) {
        for (std::size_t b = 0; b < a; ++b) {
            const bool near = layout.positions[placed[a]]->dot(*layout.positions[placed[b]]) >= std::cos(pi / 3);
            if (!near || !sharesEmptyCircle(points, points[a], points[b])) continue;
            neighbours[placed[a]].push_back(placed[b]);
            neighbours[placed[b]].push_back(placed[a]);
        }
    }
    return neighbours;
}

} // namespace evoke
