#pragma once

#include <qcustomplot.h>

#include "widgets/drawing/colours.h"
#include "widgets/drawing/figure_layout.h"

namespace evoke {

/// One panel's axes, image and series, at the place that the layout gives.
class PanelRect final : public QCPAxisRect {
public:
    /// The layout must outlive it. Images get `detail` pixels a unit; 0 is for a figure in motion.
    PanelRect(QCustomPlot* plot, const PanelLayout& layout, const FigureTheme& theme, double detail);

private:
    void draw(QCPPainter* painter) override;
    void setUpAxis(QCPAxis* axis, Interval range, const Numbers& ticks);
    void addSeries(const Series& series);

    const PanelLayout& layout_;
    FigureTheme theme_;
    double detail_;
    QImage pixels_;
};

/// What stands above the panels' content: all text, the legend, electrodes, colour bars and cursors.
class Annotations final : public QCPLayerable {
public:
    /// The layout must outlive it.
    Annotations(QCustomPlot* plot, const FigureLayout& layout, const FigureTheme& theme)
        : QCPLayerable(plot, "legend"), layout_(layout), theme_(theme) {}

private:
    void applyDefaultAntialiasingHint(QCPPainter* painter) const override { painter->setAntialiasing(true); }
    void draw(QCPPainter* painter) override;
    void drawMarks(QCPPainter* painter, const PanelLayout& own) const;
    void drawKey(QCPPainter* painter, const LegendKey& key) const;

    const FigureLayout& layout_;
    FigureTheme theme_;
};

} // namespace evoke
