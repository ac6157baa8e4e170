#include "widgets/drawing/head_scene.h"

#include <QCoreApplication>
#include <QLibrary>
#include <QPainter>

#include "widgets/drawing/colours.h"

namespace evoke {
namespace {

/// Null where it cannot draw. It is never destroyed, because the display may be gone by then.
HeadRenderer* vtkRenderer() {
    static HeadRenderer* const renderer = []() -> HeadRenderer* {
        if (qEnvironmentVariable("EVOKE_HEAD") == "ray-caster" || qEnvironmentVariableIsEmpty("DISPLAY"))
            return nullptr;
        // Test programs lie beside the bin folder, so the same path serves them.
        QLibrary module(QCoreApplication::applicationDirPath() + "/../lib/evoke/libevoke_head.so");
        const auto make = reinterpret_cast<HeadRenderer* (*)()>(module.resolve("makeHeadRenderer"));
        return make == nullptr ? nullptr : make();
    }();
    return renderer;
}

QImage skinOf(const Panel& panel, int pixels, double reach) {
    QImage skin(pixels, pixels, QImage::Format_RGB32);
    skin.fill(0xddd5cc);
    QPainter painter(&skin);
    painter.drawImage(0, 0, paintedPart(panel.image.value(), {-reach, reach}, {-reach, reach}, skin.size()));
    painter.setRenderHint(QPainter::Antialiasing);
    for (const Series& series : panel.series) {
        QPen pen = penOf(series, {});
        pen.setWidthF(std::max(1.0, pixels / 512.0));
        painter.setPen(pen);
        QPolygonF stroke;
        for (std::size_t i = 0; i <= series.x.size(); ++i) {
            if (i < series.x.size() && !std::isnan(series.y[i])) {
                stroke << QPointF(reach + series.x[i], reach - series.y[i]) * pixels / (2 * reach);
            } else {
                painter.drawPolyline(std::exchange(stroke, {}));
            }
        }
    }
    painter.end();
    return skin.convertToFormat(QImage::Format_RGB888);
}

} // namespace

bool drawsHeadWithVtk() { return vtkRenderer() != nullptr; }

QImage headImage(const Panel& panel, int pixels, const QColor& paper, bool hurried) {
    const HeadPose& pose = panel.solid.value();
    const double reach = panel.image.value().x.to;
    HeadScene scene{{pose.turn, pose.tilt},
                    skinOf(panel,
                           hurried         ? 384
                           : pixels > 1200 ? 2048
                                           : 1024,
                           reach),
                    reach,
                    {},
                    paper};
    for (const Position& electrode : pose.electrodes) scene.electrodes.push_back(onHead(electrode));
    if (!drawsHeadWithVtk()) return rayCastHead(scene, hurried ? std::min(pixels, 220) : pixels);
    // Twice as fine, to smooth the edges.
    const int drawn = hurried || pixels > 2048 ? pixels : 2 * pixels;
    return vtkRenderer()->render(scene, drawn).scaled(pixels, pixels, Qt::IgnoreAspectRatio, Qt::SmoothTransformation);
}

} // namespace evoke
