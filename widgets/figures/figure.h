#pragma once

#include <QMap>
#include <QStringList>
#include <optional>

#include "core/base/error.h"
#include "core/base/numeric.h"
#include "core/base/translation.h"

// What a figure shows, apart from how it is drawn. The screen, exports and the report all draw from this.
namespace evoke {

/// Colours are numbers: the categorical palette from 0, or one of these.
inline constexpr Index inkColour = -1;
inline constexpr Index mutedColour = -2;
/// For lines on a colour map, whatever the theme.
inline constexpr Index darkColour = -3;
inline constexpr Index lightColour = -4;
/// What a model relies on, which no class's colour may be taken for.
inline constexpr Index relianceColour = 8;

struct Series {
    /// `Shade` and `Bar` mark stretches of the x axis, behind and below the content. They have each one's ends in `x`.
    enum class Style : std::uint8_t { Line, Thin, Dashed, Dots, Crosses, Marked, Outline, Shade, Bar };

    /// Named series appear in the legend, once for each name.
    QString name;
    Numbers x;
    Numbers y;
    Index colour = inkColour;
    Style style = Style::Line;
    /// A band around a line, or error bars on points.
    Numbers low;
    Numbers high;
    /// The trial that each point stands for, if any.
    Indices trials;

    [[nodiscard]] bool marksStretches() const { return style == Style::Shade || style == Style::Bar; }
};

struct ColourScale {
    Interval range{0, 1};
    /// Blue through white to red, for a range that is centred on zero.
    bool diverging = false;
    QString unit;

    [[nodiscard]] static ColourScale around(double reach, const QString& unit) {
        return {{-std::max(reach, 1e-12), std::max(reach, 1e-12)}, true, unit};
    }
};

struct Image {
    /// The first row is drawn at the bottom. NaN is left blank.
    Matrix values;
    /// The outer edges.
    Interval x;
    Interval y;
    ColourScale scale;
    bool smooth = false;
    /// For a solid: each value's brightness, or NaN beside the solid.
    Matrix light;
    /// From 0 to 1, to smooth a round edge; opaque if empty.
    Matrix opacity;
};

struct Label {
    double x = 0;
    double y = 0;
    QString text;
    /// Which edge or corner of the text lies at the point.
    Qt::Alignment anchor = Qt::AlignCenter;
    /// On a colour map, where the theme's ink may not show.
    std::optional<bool> onDark;
};

struct Panel {
    QString title;
    QString xLabel;
    QString yLabel;
    /// Fitted to the content if not given.
    std::optional<Interval> x;
    std::optional<Interval> y;
    QMap<double, QString> xTicks;
    QMap<double, QString> yTicks;
    std::vector<Series> series;
    std::optional<Image> image;
    std::vector<Label> labels;
    /// Named stretches of the x axis, drawn as bars above the content.
    std::vector<std::pair<QString, Interval>> spans;
    /// Set for a time axis: the cursor that can be dragged.
    std::optional<double> cursor;
    /// No axes, and the same scale both ways.
    bool picture = false;
    bool colourBar = false;
    /// No wider than it is high.
    bool square = false;
    /// Keeps a line above the content free for labels.
    bool headroom = false;
    /// The x axis counts, so its ticks are whole numbers.
    bool countsOnX = false;
    /// What the figure's CSV calls it, where its title would not tell it from the others.
    QString name;
    /// The second of a pair, which may stand below the first where the row is crowded.
    bool stackable = false;
    /// Its letter in the figure. Axes with one have their title beside it, at the left.
    QString letter;
    /// The panel below numbers the x axis.
    bool sharesX = false;
};

struct Figure {
    QString title;
    std::vector<std::vector<Panel>> rows;
    /// Each row's share of the height; equal if empty.
    Numbers heights;
    QStringList notes;
    /// How high one share is in an export, where text is 12 high. 0 fits the height to the width and the content.
    double shareHeight = 0;
};

/// Every number in the figure, in long form.
[[nodiscard]] QByteArray figureToCsv(const Figure& figure);

/// Moves stackable panels to a row of their own. Neighbours in one unit then share a colour bar.
[[nodiscard]] Figure withPairsStacked(Figure figure);

/// Lays panels out in rows of at most this many.
[[nodiscard]] std::vector<std::vector<Panel>> inRows(std::vector<Panel> panels, Index most);
[[nodiscard]] QString milliseconds(double seconds);

} // namespace evoke
