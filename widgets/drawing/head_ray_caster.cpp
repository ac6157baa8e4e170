#include <QPainter>

#include "widgets/drawing/head_scene.h"

namespace evoke {
namespace {

struct Approach {
    Eigen::Vector3f point;
    float distance = INFINITY;
};

/// Where a ray meets the head, or else comes nearest to it.
Approach march(const Eigen::Vector3f& through, const Eigen::Vector3f& eye, float start) {
    Approach nearest{through};
    for (float depth = start; depth > -start && nearest.distance > 3e-4F;) {
        const Eigen::Vector3f point = through + depth * eye;
        const float distance = distanceToHead(point);
        if (distance < nearest.distance) nearest = {point, distance};
        depth -= std::max(distance, 0.002F);
    }
    return nearest;
}

Position normalAt(const Approach& hit) {
    Position slope;
    for (int axis = 0; axis < 3; ++axis)
        slope[axis] = distanceToHead(hit.point + 0.002F * Eigen::Vector3f::Unit(axis)) - hit.distance;
    return slope.normalized();
}

Eigen::Array3d skinAt(const HeadScene& scene, const Eigen::Vector2d& onMap) {
    const Eigen::Array2d flat = onMap.array() * Eigen::Array2d(1, -1) / scene.skinReach;
    const Eigen::Array2d place = ((flat + 1) * scene.skin.width() / 2 - 0.5).max(0).min(scene.skin.width() - 1.001);
    const Eigen::Array2i cell = place.cast<int>();
    const auto along = [&](int row) -> Eigen::Array3d {
        const uchar* left = scene.skin.constScanLine(row) + 3 * cell.x();
        const double share = place.x() - cell.x();
        return Eigen::Array3d(left[0], left[1], left[2]) * (1 - share) +
               Eigen::Array3d(left[3], left[4], left[5]) * share;
    };
    return along(cell.y()) * (1 + cell.y() - place.y()) + along(cell.y() + 1) * (place.y() - cell.y());
}

/// What a pixel shows of the head, whatever the map on it.
struct HeadPixel {
    QPoint pixel;
    Eigen::Vector2f onMap;
    float light = 1;
    float cover = 1;
};

std::vector<HeadPixel> castRays(const HeadCamera& camera, int pixels) {
    const double pixel = 2 * headReach / pixels;
    const Position lamp = (camera.eye + 0.4 * camera.up - 0.3 * camera.right).normalized();
    std::vector<HeadPixel> hits;
    for (int row = 0; row < pixels; ++row) {
        for (int column = 0; column < pixels; ++column) {
            const Position offset =
                camera.right * ((column + 0.5) * pixel - headReach) + camera.up * (headReach - (row + 0.5) * pixel);
            const double depth = std::sqrt(std::max(0.0, headReach * headReach - offset.squaredNorm()));
            const Approach hit =
                march((camera.centre + offset).cast<float>(), camera.eye.cast<float>(), static_cast<float>(depth));
            if (hit.distance >= pixel) continue;
            hits.push_back({{column, row},
                            onFlatMap(hit.point.cast<double>()).cast<float>(),
                            static_cast<float>(0.6 + 0.4 * std::max(0.0, normalAt(hit).dot(lamp))),
                            static_cast<float>(hit.distance <= 3e-4F ? 1 : 1 - hit.distance / pixel)});
        }
    }
    return hits;
}

} // namespace

QImage rayCastHead(const HeadScene& scene, int pixels) {
    const HeadCamera& camera = scene.camera;
    // A map that plays needs no new rays.
    static std::tuple<Position, Position, int> view{Position::Zero(), Position::Zero(), 0};
    static std::vector<HeadPixel> hits;
    if (const std::tuple wanted(camera.eye, camera.right, pixels); std::exchange(view, wanted) != wanted)
        hits = castRays(camera, pixels);
    const double pixel = 2 * headReach / pixels;
    const Eigen::Array3d paper(scene.paper.red(), scene.paper.green(), scene.paper.blue());
    QImage image(pixels, pixels, QImage::Format_RGB32);
    image.fill(scene.paper);
    for (const auto& [place, onMap, light, cover] : hits) {
        const Eigen::Array3i colour =
            (skinAt(scene, onMap.cast<double>()) * light * cover + paper * (1 - cover)).cast<int>();
        image.setPixel(place, qRgb(colour[0], colour[1], colour[2]));
    }
    QPainter painter(&image);
    painter.setRenderHint(QPainter::Antialiasing);
    painter.setPen(Qt::NoPen);
    painter.setBrush(QColor(0x383c44));
    for (const Position& electrode : scene.electrodes) {
        const Eigen::Vector2d point = camera.project(electrode);
        if (electrode.normalized().dot(camera.eye) > 0.1)
            painter.drawEllipse(QPointF(headReach + point.x(), headReach - point.y()) / pixel,
                                headElectrodeRadius / pixel, headElectrodeRadius / pixel);
    }
    painter.end();
    return image;
}

} // namespace evoke
