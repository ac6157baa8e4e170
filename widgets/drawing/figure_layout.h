#pragma once

#include "widgets/drawing/panel_layout.h"

namespace evoke {

struct LegendKey {
    /// Without its data, but for one value of a band.
    Series series;
    /// The left end of its sample.
    QPointF start;
};

/// Where everything in a figure stands.
struct FigureLayout {
    static constexpr double sampleWidth = 22;

    QSize size;
    std::vector<PanelLayout> panels;
    std::vector<LegendKey> keys;
    /// All but the panels' own.
    std::vector<Lettering> texts;
};

/// A height of 0 takes what the content needs. With `prose`, the title and the notes are part of the picture.
[[nodiscard]] FigureLayout layOut(const Figure& figure, QSize size, const Fonts& fonts, bool prose);

} // namespace evoke
