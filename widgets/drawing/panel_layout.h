#pragma once

#include <QLineF>
#include <QMarginsF>

#include "widgets/drawing/lettering.h"
#include "widgets/figures/figure.h"

namespace evoke {

/// Where one panel's content and each of its texts stand. The texts decide the margins, so none overlap.
class PanelLayout {
public:
    PanelLayout(Panel shown, Fonts fonts);

    /// Chooses ticks and line breaks for a content of about this size in a cell of this width, and sets `margins`.
    void measure(QSizeF size, double cellWidth);
    /// The content's height at this width: one that suits it, and the least that its ticks need.
    [[nodiscard]] double wantedHeight(double width, double share) const;
    [[nodiscard]] double leastHeight() const;
    /// The content's place within the room that it is given.
    [[nodiscard]] QRectF fitted(QRectF room) const;
    /// Places the texts around a content, within the cell.
    void place(const QRectF& room, const QRectF& cell);
    [[nodiscard]] QPointF pixelOf(double atX, double atY) const;

    Panel panel;
    Interval x;
    Interval y;
    QMarginsF margins;
    QRectF content;
    Numbers xTicks;
    Numbers yTicks;
    std::vector<Lettering> texts;
    /// Brackets, and the colour bar's ticks.
    QList<QLineF> rules;
    QList<QRectF> spanBars;
    QRectF colourBar;
    double electrodeRadius = 1;

private:
    void measureRows(double height, double cellWidth);
    void measureColumns(double width);
    [[nodiscard]] double measureRight(double height);
    [[nodiscard]] double measureSpans(double width);
    void placeAxes(const QRectF& cell);
    void placeRight();
    void placeSpans(const QRectF& cell);
    void placeCells();
    void placeElectrodes(const QRectF& cell);
    void placeLabels(const QRectF& cell);
    [[nodiscard]] bool isFree(const QRectF& box) const;

    Fonts fonts_;
    Lettering title_;
    Lettering xLabel_;
    Lettering yLabel_;
    Lettering unit_;
    std::vector<Lettering> xTexts_;
    std::vector<Lettering> yTexts_;
    std::vector<Lettering> barTexts_;
    Numbers barTicks_;
    /// Which line above the content each span takes.
    Indices spanLines_;
    double spansHeight_ = 0;
};

} // namespace evoke
