#pragma once

#include <qcustomplot.h>

#include "widgets/drawing/colours.h"

// What a figure needs beyond QCustomPlot's own layout elements.
namespace evoke {

[[nodiscard]] QPen penOf(const Series& series, const FigureTheme& theme);
[[nodiscard]] QCPScatterStyle markerOf(const Series& series, const FigureTheme& theme);

/// Text across the figure's width, wrapped.
class TextBlock final : public QCPLayoutElement {
public:
    TextBlock(QCustomPlot* plot, QString text, const QFont& font, const QColor& colour);
    [[nodiscard]] QSize minimumOuterSizeHint() const override;
    [[nodiscard]] QSize maximumOuterSizeHint() const override {
        return {QWIDGETSIZE_MAX, minimumOuterSizeHint().height()};
    }

private:
    void draw(QCPPainter* painter) override;

    QString text_;
    QFont font_;
    QColor colour_;
};

/// The named series of all panels, in lines across the figure's width.
class FlowLegend final : public QCPLayoutElement {
public:
    FlowLegend(QCustomPlot* plot, const Figure& figure, const FigureTheme& theme);
    [[nodiscard]] QSize minimumOuterSizeHint() const override;
    [[nodiscard]] QSize maximumOuterSizeHint() const override {
        return {QWIDGETSIZE_MAX, minimumOuterSizeHint().height()};
    }

private:
    void draw(QCPPainter* painter) override;
    [[nodiscard]] QList<QPoint> places() const;

    std::vector<Series> entries_;
    FigureTheme theme_;
};

/// One panel: its axes, image, series, labels, spans and cursor.
class PanelRect final : public QCPAxisRect {
public:
    static constexpr int colourBarRoom = 74;
    /// The margin at a panel's right that a colour bar would replace.
    [[nodiscard]] static int plainRightMargin(const Panel& panel) { return panel.picture ? 2 : 14; }

    /// The panel must outlive it.
    PanelRect(QCustomPlot* plot, const Panel& panel, const FigureTheme& theme);

    [[nodiscard]] const Panel& panel() const { return panel_; }
    [[nodiscard]] QPointF pixelOf(double x, double y) const {
        return {axis(QCPAxis::atBottom)->coordToPixel(x), axis(QCPAxis::atLeft)->coordToPixel(y)};
    }
    void update(UpdatePhase phase) override;
    /// Called above the series.
    void drawAnnotations(QCPPainter* painter) const;

private:
    void draw(QCPPainter* painter) override;
    int calculateAutoMargin(QCP::MarginSide side) override;
    void setUpAxis(QCPAxis* axis, const QString& label, const QMap<double, QString>& ticks);
    void addSeries(const Series& series);
    void thinTicks();
    void stackSpans();
    [[nodiscard]] int titleHeight() const;
    void drawTitle(QCPPainter* painter) const;
    void drawStretches(QCPPainter* painter, Series::Style style) const;
    void drawLabels(QCPPainter* painter) const;
    void drawColourBar(QCPPainter* painter, const ColourScale& scale) const;

    const Panel& panel_;
    FigureTheme theme_;
    Interval x_;
    Interval y_;
    /// Which line above the content each span takes, so that none overlap.
    std::vector<int> spanLines_;
};

} // namespace evoke
