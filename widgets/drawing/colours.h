#pragma once

#include <QColor>
#include <QImage>

#include "widgets/figures/figure.h"

namespace evoke {

struct FigureTheme {
    QColor paper = Qt::white;
    QColor ink{0x20, 0x24, 0x2b};
    QColor muted{0x86, 0x8d, 0x98};
    QColor grid{0xe9, 0xeb, 0xef};

    [[nodiscard]] static FigureTheme dark() {
        return {{0x1c, 0x1f, 0x25}, {0xe4, 0xe7, 0xec}, {0x8d, 0x95, 0xa1}, {0x2e, 0x33, 0x3b}};
    }
    /// Okabe and Ito's colours for colour-blind readers, then further ones.
    [[nodiscard]] QColor colour(Index index) const;
};

/// Viridis, or blue-white-red for a diverging scale.
[[nodiscard]] QImage colourise(const Image& image);

} // namespace evoke
