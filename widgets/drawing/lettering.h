#pragma once

#include <QFont>
#include <QRectF>
#include <optional>

#include "core/base/numeric.h"

class QPainter;

// Text that is measured before it is drawn. Sizes are a figure's units, in which ordinary text is 12 high.
namespace evoke {

inline constexpr const char* usualFontFamily = "Liberation Sans";

struct Fonts {
    QFont normal;
    QFont bold;
    QFont title;
    /// No smaller than 6 pt, unless ordinary text is.
    QFont small;

    explicit Fonts(const QString& family = usualFontFamily, double points = 8);
};

struct Lettering {
    QStringList lines;
    QFont font;
    QRectF box;
    /// Of the lines among each other.
    Qt::Alignment alignment = Qt::AlignHCenter;
    /// Read from the bottom up.
    bool turned = false;
    /// On a colour map, where the theme's ink may not show.
    std::optional<bool> onDark;

    Lettering() = default;
    /// Wrapped to lines no longer than `longest`.
    Lettering(const QString& text, const QFont& typeface, double longest = INFINITY, bool upwards = false);

    [[nodiscard]] double width() const { return box.width(); }
    [[nodiscard]] double height() const { return box.height(); }
    /// With that edge or corner at the point.
    [[nodiscard]] Lettering at(QPointF point, Qt::Alignment anchor = Qt::AlignCenter) const;
    /// Moved sideways as far as it must to lie between the two.
    [[nodiscard]] Lettering between(double left, double right) const;
    void draw(QPainter& painter) const;
};

[[nodiscard]] double lineHeight(const QFont& font);
[[nodiscard]] double textWidth(const QString& text, const QFont& font);

/// Round values within the range, about `count` at most. With `whole`, they are whole numbers.
[[nodiscard]] Numbers roundValues(Interval range, double count, bool whole = false);
/// Each with the same number of decimals, and a true minus sign.
[[nodiscard]] QStringList tickTexts(const Numbers& values);

} // namespace evoke
