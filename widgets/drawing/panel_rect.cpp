#include "widgets/drawing/panel_rect.h"

#include "widgets/drawing/head_scene.h"

namespace evoke {
namespace {

/// A long thin line in one stroke. QCPCurve would draw each segment alone, too slowly for dozens of scrolling traces.
class DenseTrace final : public QCPLayerable {
public:
    DenseTrace(PanelRect* panel, const PanelLayout& layout, const Series& series, QPen pen)
        : QCPLayerable(panel->parentPlot(), "main", panel), pen_(std::move(pen)) {
        setParent(panel);
        setAntialiased(series.style != Series::Style::Thin);
        for (std::size_t i = 0; i < series.x.size(); ++i) {
            if (!std::isfinite(series.y[i]) || i == 0) strokes_.emplace_back();
            if (std::isfinite(series.y[i])) strokes_.back() << layout.pixelOf(series.x[i], series.y[i]);
        }
    }

private:
    void applyDefaultAntialiasingHint(QCPPainter* painter) const override {
        applyAntialiasingHint(painter, mAntialiased, QCP::aePlottables);
    }
    void draw(QCPPainter* painter) override {
        painter->setPen(pen_);
        for (const QPolygonF& stroke : strokes_) {
            if (stroke.size() > 1) painter->drawPolyline(stroke);
        }
    }

    std::vector<QPolygonF> strokes_;
    QPen pen_;
};

QVector<double> qtVector(const Numbers& values) { return {values.begin(), values.end()}; }

QColor bandColour(const Series& series, const FigureTheme& theme) {
    QColor fill = theme.colour(series.colour);
    fill.setAlphaF(0.18F);
    return fill;
}

QCPScatterStyle markerOf(const Series& series, const FigureTheme& theme) {
    using enum QCPScatterStyle::ScatterShape;
    constexpr std::array shapes{ssCircle, ssTriangle, ssSquare, ssDiamond, ssTriangleInverted};
    const auto shape = shapes[std::max<Index>(0, series.colour) % firstModelColour % shapes.size()];
    const double size = shape == ssCircle || shape == ssSquare ? 4.6 : 5.6;
    QColor colour = theme.colour(series.colour);
    if (series.style == Series::Style::Marked) return {shape, QPen(colour), colour, size};
    colour.setAlphaF(0.75F);
    if (series.style == Series::Style::Dots) return {shape, QPen(Qt::NoPen), colour, size};
    return series.style == Series::Style::Crosses ? QCPScatterStyle(ssCross, colour, 4) : QCPScatterStyle();
}

/// The part of a line or of points within the ranges. SVG files have no clipping, so it is done to the numbers.
Series croppedTo(const Series& series, Interval x, Interval y, bool joined) {
    const auto isOutside = [&](std::size_t i) {
        return series.x[i] < x.from || series.x[i] > x.to || series.y[i] < y.from || series.y[i] > y.to;
    };
    Series part{.colour = series.colour, .style = series.style};
    const auto add = [&](double atX, double atY) {
        part.x.push_back(atX);
        part.y.push_back(atY);
    };
    for (std::size_t i = 0; i < series.x.size(); ++i) {
        if (joined && i > 0 && (isOutside(i - 1) || isOutside(i))) {
            Interval along{0, std::isfinite(series.y[i - 1] + series.y[i]) ? 1.0 : -1.0};
            for (const auto& [values, range] : {std::pair(&series.x, x), {&series.y, y}}) {
                const double start = (*values)[i - 1];
                const double step = (*values)[i] == start ? 1e-300 : (*values)[i] - start;
                const double a = (range.from - start) / step;
                const double b = (range.to - start) / step;
                along = {std::max(along.from, std::min(a, b)), std::min(along.to, std::max(a, b))};
            }
            for (const double share : along.from < along.to ? Numbers{along.from, along.to} : Numbers())
                add(std::lerp(series.x[i - 1], series.x[i], share), std::lerp(series.y[i - 1], series.y[i], share));
        }
        add(std::clamp(series.x[i], x.from, x.to), isOutside(i) ? NAN : series.y[i]);
    }
    return part;
}

void drawStretches(QCPPainter* painter, const PanelLayout& own, Series::Style style, const FigureTheme& theme) {
    for (const Series& series : own.panel.series) {
        if (series.style != style) continue;
        const QPen pen = penOf(series, theme);
        const double height = style == Series::Style::Bar ? pen.widthF() : own.content.height();
        const double bottom = own.content.bottom() - (style == Series::Style::Bar ? 3 : 0);
        for (std::size_t i = 0; i + 1 < series.x.size(); i += 2) {
            const double left = own.pixelOf(std::max(series.x[i], own.x.from), 0).x();
            const double right = own.pixelOf(std::min(series.x[i + 1], own.x.to), 0).x();
            if (right >= left)
                painter->fillRect(QRectF(left, bottom - height, std::max(1.0, right - left), height), pen.color());
        }
    }
}

} // namespace

PanelRect::PanelRect(QCustomPlot* plot, const PanelLayout& layout, const FigureTheme& theme, double detail)
    : QCPAxisRect(plot, true), layout_(layout), theme_(theme), detail_(detail) {
    setLayer("background");
    setAutoMargins(QCP::msNone);
    setMargins({});
    // QCustomPlot counts from the last row of pixels, not from the edge below it.
    setOuterRect(layout.content.toRect().translated(0, 1));
    setUpAxis(axis(QCPAxis::atBottom), layout.x, layout.xTicks);
    setUpAxis(axis(QCPAxis::atLeft), layout.y, layout.yTicks);
    axis(QCPAxis::atTop)->setVisible(false);
    axis(QCPAxis::atRight)->setVisible(false);
    QCPAxisRect::update(upPreparation);
    for (const Series& series : layout.panel.series) {
        if (!series.marksStretches() && !layout.panel.solid) addSeries(series);
    }
}

void PanelRect::setUpAxis(QCPAxis* axis, Interval range, const Numbers& ticks) {
    const auto ticker = QSharedPointer<QCPAxisTickerText>::create();
    for (const double tick : ticks) ticker->addTick(tick, {});
    axis->setTicker(ticker);
    axis->setRange(range.from, range.to);
    axis->setLayer("axes");
    axis->setVisible(!layout_.panel.picture);
    axis->setBasePen(QPen(theme_.ink, 0.8));
    axis->setTickPen(QPen(theme_.ink, 0.8));
    axis->setTickLength(0, 3);
    axis->setSubTicks(false);
    axis->setTickLabels(false);
    axis->grid()->setVisible(false);
}

void PanelRect::addSeries(const Series& series) {
    QCPAxis* across = axis(QCPAxis::atBottom);
    QCPAxis* up = axis(QCPAxis::atLeft);
    const Interval x = layout_.x;
    const Interval y = layout_.y;
    if (!series.low.empty()) {
        QCPGraph* low = mParentPlot->addGraph(across, up);
        QCPGraph* high = mParentPlot->addGraph(across, up);
        for (std::size_t i = 0; i < series.x.size(); ++i) {
            if (series.x[i] < x.from || series.x[i] > x.to) continue;
            low->addData(series.x[i], std::clamp(series.low[i], y.from, y.to));
            high->addData(series.x[i], std::clamp(series.high[i], y.from, y.to));
        }
        for (QCPGraph* edge : {low, high}) {
            edge->setPen(Qt::NoPen);
            edge->setAdaptiveSampling(false);
        }
        high->setBrush(bandColour(series, theme_));
        high->setChannelFillGraph(low);
    }
    const QPen pen = penOf(series, theme_);
    const QCPScatterStyle marker = markerOf(series, theme_);
    for (const bool joined : {true, false}) {
        if (joined ? pen.style() == Qt::NoPen : marker.isNone()) continue;
        const Series part = croppedTo(series, x, y, joined);
        if (joined && (series.isGuide() || (series.style == Series::Style::Thin && part.x.size() >= 200))) {
            new DenseTrace(this, layout_, part, pen);
            continue;
        }
        auto* curve = new QCPCurve(across, up);
        curve->setData(qtVector(part.x), qtVector(part.y));
        curve->setPen(pen);
        if (joined) continue;
        curve->setScatterStyle(marker);
        curve->setLineStyle(QCPCurve::lsNone);
    }
}

void PanelRect::draw(QCPPainter* painter) {
    drawStretches(painter, layout_, Series::Style::Shade, theme_);
    const Panel& panel = layout_.panel;
    if (!panel.image) return;
    const Image& image = *panel.image;
    const Interval x{std::max(image.x.from, layout_.x.from), std::min(image.x.to, layout_.x.to)};
    const Interval y{std::max(image.y.from, layout_.y.from), std::min(image.y.to, layout_.y.to)};
    const QRectF target =
        panel.solid ? layout_.content : QRectF(layout_.pixelOf(x.from, y.to), layout_.pixelOf(x.to, y.from));
    if (target.isEmpty()) return;
    // PDF and SVG viewers smooth what they enlarge, so cells are enlarged here.
    const QSize size = (target.size() * std::max(1.0, detail_)).toSize();
    if (pixels_.isNull())
        pixels_ =
            panel.solid ? headImage(panel, size.width(), theme_.paper, detail_ == 0) : paintedPart(image, x, y, size);
    painter->setRenderHint(QPainter::SmoothPixmapTransform, image.smooth);
    painter->drawImage(target, pixels_);
}

void Annotations::drawMarks(QCPPainter* painter, const PanelLayout& own) const {
    const Panel& panel = own.panel;
    drawStretches(painter, own, Series::Style::Bar, theme_);
    QColor shade = theme_.muted;
    shade.setAlphaF(0.22F);
    for (const QRectF& bar : own.spanBars) painter->fillRect(bar, shade);
    painter->setPen(QPen(theme_.ink, 0.7));
    painter->setBrush(Qt::NoBrush);
    if (!own.colourBar.isEmpty()) {
        const ColourScale& scale = panel.image->scale;
        const Image ramp{.values = Vector::LinSpaced(128, scale.range.from, scale.range.to), .scale = scale};
        painter->drawImage(own.colourBar, colourise(ramp).scaled(8, 128));
        painter->drawRect(own.colourBar);
    }
    for (const QLineF& rule : own.rules) painter->drawLine(rule);
    const QColor dark = FigureTheme().ink;
    for (const Label& label : panel.labels) {
        if (label.channel < 0 || (panel.solid && !label.marked)) continue;
        const double radius = label.marked ? std::max(1.5, 1.9 * own.electrodeRadius) : own.electrodeRadius;
        painter->setPen(label.marked ? QPen(dark, 0.7) : QPen(Qt::NoPen));
        painter->setBrush(label.marked ? QColor(Qt::white) : dark);
        painter->drawEllipse(own.pixelOf(label.x, label.y), radius, radius);
    }
    if (!panel.cursor || !(*panel.cursor >= own.x.from && *panel.cursor <= own.x.to)) return;
    const double x = own.pixelOf(*panel.cursor, 0).x();
    painter->setPen(QPen(!panel.image                   ? theme_.ink
                         : panel.image->scale.diverging ? dark
                                                        : QColor(Qt::white),
                         0.9, Qt::DotLine));
    painter->drawLine(QLineF(x, own.content.top(), x, own.content.bottom()));
}

void Annotations::drawKey(QCPPainter* painter, const LegendKey& key) const {
    const QLineF line(key.start, key.start + QPointF(FigureLayout::sampleWidth, 0));
    if (!key.series.low.empty())
        painter->fillRect(QRectF(line.p1(), line.p2()).adjusted(0, -4, 0, 4), bandColour(key.series, theme_));
    painter->setPen(penOf(key.series, theme_));
    painter->drawLine(line);
    const QCPScatterStyle marker = markerOf(key.series, theme_);
    marker.applyTo(painter, Qt::NoPen);
    marker.drawShape(painter, line.center());
}

void Annotations::draw(QCPPainter* painter) {
    const auto write = [&](const std::vector<Lettering>& texts) {
        for (const Lettering& text : texts) {
            if (text.lines.isEmpty()) continue;
            painter->setPen(!text.onDark ? theme_.ink : *text.onDark ? QColor(Qt::white) : FigureTheme().ink);
            text.draw(*painter);
        }
    };
    for (const PanelLayout& own : layout_.panels) {
        drawMarks(painter, own);
        write(own.texts);
    }
    for (const LegendKey& key : layout_.keys) drawKey(painter, key);
    write(layout_.texts);
}

} // namespace evoke
