#pragma once

#include <QTimer>
#include <QWidget>

#include "widgets/drawing/colours.h"
#include "widgets/drawing/figure_layout.h"

class QCustomPlot;

namespace evoke {

/// Where in a figure the user pressed or dragged.
struct Pick {
    double x = 0;
    double y = 0;
    bool onTimeAxis = false;
    /// The trial of the nearest point, if one is near.
    Index trial = -1;
    /// How far the mouse has moved since the last pick of this drag; none at the press.
    std::optional<QPoint> moved;
    /// Counted row by row.
    Index panel = 0;
    bool onHead = false;
    /// The channel of the nearest electrode, if one is near.
    Index channel = -1;
};

/// Draws a figure with QCustomPlot, on screen or into any painter.
class FigureView final : public QWidget {
    Q_OBJECT

public:
    explicit FigureView(QWidget* parent = nullptr);
    ~FigureView() override;

    void setFigure(Figure figure);
    [[nodiscard]] const Figure& figure() const { return figure_; }
    /// Paints with vectors and real text, on white. Images get `detail` pixels a unit.
    void paintInto(QPaintDevice* device, FigureLayout layout, double scale, double detail);
    /// Where a point of the nth panel lies in the widget.
    [[nodiscard]] QPoint pixelOf(Index panel, double x, double y) const;

Q_SIGNALS:
    void picked(const evoke::Pick& pick);
    void scrolled(double steps, Qt::KeyboardModifiers modifiers);

private:
    void build(FigureLayout layout, const FigureTheme& theme, double detail);
    void rebuild(bool atRest = false);
    void pick(QPoint pixel, std::optional<QPoint> moved);
    void changeEvent(QEvent* event) override;
    void resizeEvent(QResizeEvent* event) override;
    void mousePressEvent(QMouseEvent* event) override;
    void mouseMoveEvent(QMouseEvent* event) override;
    void wheelEvent(QWheelEvent* event) override;

    Figure figure_;
    FigureLayout layout_;
    QCustomPlot* plot_;
    QObjectList elements_;
    /// Images are drawn again, finer, once a figure has stopped moving.
    QTimer rest_;
    Index pressedPanel_ = -1;
    QPoint lastPixel_;
};

} // namespace evoke
