#pragma once

#include <QImage>

#include "widgets/figures/head_solid.h"

namespace evoke {

struct Panel;

/// All that a renderer needs to draw the head.
struct HeadScene {
    HeadCamera camera;
    /// The flat scalp map with its contour lines, and the colour of skin all round it. Square, in RGB888.
    QImage skin;
    /// How far `skin` reaches from its middle.
    double skinReach = 1;
    /// On the head.
    std::vector<Position> electrodes;
    QColor paper;
};

class HeadRenderer {
public:
    HeadRenderer() = default;
    virtual ~HeadRenderer() = default;
    Q_DISABLE_COPY_MOVE(HeadRenderer)

    /// A square picture that reaches `headReach` from its middle. Only on the window's thread.
    [[nodiscard]] virtual QImage render(const HeadScene& scene, int pixels) = 0;
};

/// The panel's map on the head: by VTK, whose module is loaded on first use, or by the ray-caster where that, a
/// display or OpenGL is missing. `hurried` gives up fine detail for speed.
[[nodiscard]] QImage headImage(const Panel& panel, int pixels, const QColor& paper, bool hurried);
/// Loads the module.
[[nodiscard]] bool drawsHeadWithVtk();
[[nodiscard]] QImage rayCastHead(const HeadScene& scene, int pixels);

} // namespace evoke
