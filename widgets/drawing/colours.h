#pragma once

#include <QColor>
#include <QImage>
#include <QPen>

#include "widgets/figures/figure.h"

namespace evoke {

struct FigureTheme {
    QColor paper = Qt::white;
    QColor ink{0x20, 0x24, 0x2b};
    QColor muted{0x86, 0x8d, 0x98};

    [[nodiscard]] static FigureTheme dark() { return {{0x1c, 0x1f, 0x25}, {0xe4, 0xe7, 0xec}, {0x8d, 0x95, 0xa1}}; }
    /// Each four in turn differ for colour-blind readers and in grey. Lines of the next four have other dashes.
    [[nodiscard]] QColor colour(Index index) const;
};

[[nodiscard]] QPen penOf(const Series& series, const FigureTheme& theme);

/// A pixel a value: viridis, white to blue for a pale scale, or blue-white-red for a diverging one.
[[nodiscard]] QImage colourise(const Image& image);
/// What lies within these ranges and the image's regions, at this size.
[[nodiscard]] QImage paintedPart(const Image& image, Interval x, Interval y, QSize size);

} // namespace evoke
