#pragma once

#include <QMap>
#include <QPolygonF>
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
inline constexpr Index relianceColour = -5;
/// A class's colour is its index, and a model's is its index in the study plus this.
inline constexpr Index firstModelColour = 1000;

struct Series {
    /// `Shade` and `Bar` mark stretches of the x axis, behind and below the content. They have each one's ends in `x`.
    enum class Style : std::uint8_t {
        Line,
        Thin,
        Dashed,
        Dots,
        Crosses,
        Marked,
        Outline,
        Shade,
        Bar,
        Contour,
        NegativeContour
    };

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
    /// What the legend adds to the name, in brackets.
    QString detail;
    /// For a series without a name: the named one with which it is hidden.
    QString owner;

    /// A line that helps the eye, and is none of the figure's numbers.
    [[nodiscard]] bool isGuide() const {
        return style == Style::Outline || style == Style::Contour || style == Style::NegativeContour;
    }
    [[nodiscard]] bool marksStretches() const { return style == Style::Shade || style == Style::Bar; }
};

struct ColourScale {
    Interval range{0, 1};
    /// Blue through white to red, for a range that is centred on zero.
    bool diverging = false;
    QString unit;
    /// From white to blue, for shares of which most are near zero.
    bool pale = false;

    /// Whether text on this value's colour must be light.
    [[nodiscard]] bool isDarkAt(double value) const;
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
    /// If there are any, only what lies within them is drawn.
    std::vector<QPolygonF> regions;
};

struct Label {
    double x = 0;
    double y = 0;
    QString text;
    /// Which edge or corner of the text lies at the point.
    Qt::Alignment anchor = Qt::AlignCenter;
    /// On a colour map, where the theme's ink may not show.
    std::optional<bool> onDark;
    /// An electrode's channel. It is drawn as a dot, with its name if there is room and the text is not "·".
    Index channel = -1;
    /// An electrode that is significant, or picked.
    bool marked = false;
};

/// Text at a panel's right: on a bracket between two heights, or beside one if they are the same.
struct Bracket {
    double from = 0;
    double to = 0;
    QString text;
};

/// How a panel's scalp map is seen on the 3-D head.
struct HeadPose {
    double turn = 0;
    double tilt = 0;
    /// On the unit sphere.
    std::vector<Eigen::Vector3d> electrodes;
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
    /// What the caption says of it, after its letter.
    QString caption;
    std::vector<Bracket> brackets;
    /// The image and the series lie on the head, and only the labels in the picture's plane.
    std::optional<HeadPose> solid;
    /// In a figure's first panel: the legend may stand in its lower right corner.
    bool legendInside = false;
    /// Each of `yTicks` names a row at a whole number, which can be hidden.
    bool listsRows = false;
    /// The content's height in an export, where text is 12 high; 0 fits it to the width.
    double leastHeight = 0;
    /// What is drawn in place of some ticks' names, which the CSV keeps whole.
    QMap<QString, QString> shortNames;
    /// Only keeps a place in its row.
    bool blank = false;
};

struct Figure {
    QString title;
    std::vector<std::vector<Panel>> rows;
    /// Each row's share of the height; equal if empty.
    Numbers heights;
    /// The sentences of the caption.
    QStringList notes;
    /// How high one share is in an export, where text is 12 high. 0 fits the height to the width and the content.
    double shareHeight = 0;
    /// Whether an export has the title in the picture, and not only in the caption.
    bool showsTitle = false;
    /// What it shows, where an author has given it another title.
    QString subject;
    /// A few words that no export leaves out: that the data are simulated.
    QString mark;
    /// A composed figure has these in place of rows, in so many columns; 0 suits them to the width.
    std::vector<Figure> parts;
    Index columns = 0;
    /// As a part.
    QString letter;
};

/// The caption after its title: what each panel or part shows, then the notes.
[[nodiscard]] QStringList notesOf(const Figure& figure);
[[nodiscard]] QString captionOf(const Figure& figure);
/// One figure of several, lettered in order.
[[nodiscard]] Figure composedFigure(std::vector<Figure> parts);

/// Every number in the figure, in long form.
[[nodiscard]] QByteArray figureToCsv(const Figure& figure);

/// Moves stackable panels to a row of their own. Neighbours in one unit then share a colour bar.
[[nodiscard]] Figure withPairsStacked(Figure figure);

/// Lays panels out in rows of at most this many.
[[nodiscard]] std::vector<std::vector<Panel>> inRows(std::vector<Panel> panels, Index most);
[[nodiscard]] QString milliseconds(double seconds);
/// The count in the one pattern or the other, as "%1 person" or "%1 people".
[[nodiscard]] QString counted(Index count, const QString& one, const QString& several);

} // namespace evoke
