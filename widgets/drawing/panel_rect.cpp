#include "widgets/drawing/elements.h"

namespace evoke {
namespace {

constexpr int spanHeight = 12;

class Annotations final : public QCPLayerable {
public:
    explicit Annotations(PanelRect* panel) : QCPLayerable(panel->parentPlot(), "legend", panel), panel_(panel) {
        setParent(panel);
    }

private:
    void applyDefaultAntialiasingHint(QCPPainter* painter) const override { painter->setAntialiasing(true); }
    void draw(QCPPainter* painter) override { panel_->drawAnnotations(painter); }

    PanelRect* panel_;
};

/// A long thin line in one stroke. QCPCurve would draw each segment alone, too slowly for dozens of scrolling traces.
class DenseTrace final : public QCPLayerable {
public:
    DenseTrace(PanelRect* panel, const Series& series, QPen pen)
        : QCPLayerable(panel->parentPlot(), "main", panel), panel_(panel), series_(series), pen_(std::move(pen)) {
        setParent(panel);
        setAntialiased(false);
    }

private:
    void applyDefaultAntialiasingHint(QCPPainter* painter) const override {
        applyAntialiasingHint(painter, mAntialiased, QCP::aePlottables);
    }
    [[nodiscard]] QRect clipRect() const override { return panel_->rect(); }
    void draw(QCPPainter* painter) override {
        painter->setPen(pen_);
        QPolygonF stroke;
        stroke.reserve(std::ssize(series_.x));
        for (std::size_t i = 0; i < series_.x.size(); ++i) {
            if (std::isfinite(series_.y[i])) {
                stroke << panel_->pixelOf(series_.x[i], series_.y[i]);
            } else {
                painter->drawPolyline(std::exchange(stroke, {}));
            }
        }
        painter->drawPolyline(stroke);
    }

    PanelRect* panel_;
    const Series& series_;
    QPen pen_;
};

/// The range of the finite values, with a share of it added at each end.
Interval extentOf(const Panel& panel, std::initializer_list<Numbers Series::*> columns, double padding) {
    Interval extent{INFINITY, -INFINITY};
    for (const Series& series : panel.series) {
        for (const auto column : columns) {
            for (const double value : series.*column) {
                if (std::isfinite(value)) extent = {std::min(extent.from, value), std::max(extent.to, value)};
            }
        }
    }
    if (extent.from > extent.to) return {0, 1};
    const double room =
        extent.to > extent.from ? padding * (extent.to - extent.from) : std::max(0.05 * std::abs(extent.from), 0.5);
    return {extent.from - room, extent.to + room};
}

QVector<double> qtVector(const Numbers& values) { return {values.begin(), values.end()}; }

QFont smaller(QFont font) {
    font.setPixelSize(10);
    return font;
}

} // namespace

PanelRect::PanelRect(QCustomPlot* plot, const Panel& panel, const FigureTheme& theme)
    : QCPAxisRect(plot, true),
      panel_(panel),
      theme_(theme),
      x_(panel.x       ? *panel.x
         : panel.image ? panel.image->x
                       : extentOf(panel, {&Series::x}, panel.cursor ? 0 : 0.04)),
      y_(panel.y       ? *panel.y
         : panel.image ? panel.image->y
                       : extentOf(panel, {&Series::y, &Series::low, &Series::high}, 0.05)) {
    setMinimumSize(10, 10);
    setMinimumMargins({});
    if (panel.countsOnX) {
        const auto wholeNumbers = QSharedPointer<QCPAxisTickerFixed>::create();
        wholeNumbers->setScaleStrategy(QCPAxisTickerFixed::ssMultiples);
        axis(QCPAxis::atBottom)->setTicker(wholeNumbers);
    }
    setUpAxis(axis(QCPAxis::atBottom), panel.xLabel, panel.xTicks);
    setUpAxis(axis(QCPAxis::atLeft), panel.yLabel, panel.yTicks);
    if (panel.sharesX) axis(QCPAxis::atBottom)->setTickLabels(false);
    const auto isBar = [](const Series& series) { return series.style == Series::Style::Bar; };
    if (!panel.y && std::ranges::any_of(panel.series, isBar)) y_.from -= 0.1 * (y_.to - y_.from);
    axis(QCPAxis::atBottom)->setRange(x_.from, x_.to);
    axis(QCPAxis::atLeft)->setRange(y_.from, y_.to);
    axis(QCPAxis::atTop)->setVisible(false);
    axis(QCPAxis::atRight)->setVisible(false);
    for (const Series& series : panel.series) {
        if (!series.marksStretches()) addSeries(series);
    }
    new Annotations(this);
}

void PanelRect::stackSpans() {
    // Margins are settled before sizes, so the width is estimated, on the narrow side.
    const int pixels = std::max(40, (mParentPlot->viewport().width() - colourBarRoom) / layout()->elementCount() - 70);
    const QFontMetricsF metrics(smaller(mParentPlot->font()));
    spanLines_.clear();
    Numbers lineEnds;
    for (const auto& [name, span] : panel_.spans) {
        const Interval shown{std::max(span.from, x_.from), std::min(span.to, x_.to)};
        const double nameWidth = (metrics.horizontalAdvance(name) + 2) / pixels * (x_.to - x_.from);
        const double overhang = std::max(0.0, nameWidth - (shown.to - shown.from)) / 2;
        auto free = std::ranges::find_if(lineEnds, [&](double end) { return end <= shown.from - overhang; });
        if (free == lineEnds.end()) free = lineEnds.insert(free, 0);
        *free = shown.to + overhang;
        spanLines_.push_back(static_cast<int>(free - lineEnds.begin()));
    }
}

int PanelRect::titleHeight() const { return 20 + 14 * static_cast<int>(panel_.title.count('\n')); }

void PanelRect::setUpAxis(QCPAxis* axis, const QString& label, const QMap<double, QString>& ticks) {
    axis->setLabel(label);
    axis->setLabelFont(mParentPlot->font());
    axis->setTickLabelFont(ticks.size() > 24 ? smaller(mParentPlot->font()) : mParentPlot->font());
    axis->setLabelColor(theme_.ink);
    axis->setTickLabelColor(theme_.ink);
    axis->setBasePen(panel_.picture ? Qt::NoPen : QPen(theme_.muted));
    axis->setTickPen(QPen(theme_.muted));
    axis->setTickLength(0, 4);
    axis->setSubTicks(false);
    axis->setTicks(!panel_.picture);
    axis->setTickLabels(!panel_.picture);
    axis->setNumberFormat("g");
    axis->grid()->setVisible(!panel_.picture && !panel_.image && ticks.isEmpty());
    axis->grid()->setPen(QPen(theme_.grid));
    axis->grid()->setZeroLinePen(Qt::NoPen);
    if (ticks.isEmpty()) return;
    const auto ticker = QSharedPointer<QCPAxisTickerText>::create();
    ticker->setTicks(ticks);
    axis->setTicker(ticker);
    if (axis->orientation() == Qt::Horizontal && ticks.size() > 8) axis->setTickLabelRotation(-45);
}

void PanelRect::addSeries(const Series& series) {
    QCPAxis* across = axis(QCPAxis::atBottom);
    QCPAxis* up = axis(QCPAxis::atLeft);
    if (!series.low.empty()) {
        QCPGraph* low = mParentPlot->addGraph(across, up);
        QCPGraph* high = mParentPlot->addGraph(across, up);
        low->setData(qtVector(series.x), qtVector(series.low), true);
        high->setData(qtVector(series.x), qtVector(series.high), true);
        QColor fill = theme_.colour(series.colour);
        fill.setAlphaF(0.18F);
        low->setPen(Qt::NoPen);
        high->setPen(Qt::NoPen);
        high->setBrush(fill);
        high->setChannelFillGraph(low);
    }
    if (series.style == Series::Style::Thin && series.x.size() >= 200) {
        new DenseTrace(this, series, penOf(series, theme_));
        return;
    }
    auto* curve = new QCPCurve(across, up);
    curve->setData(qtVector(series.x), qtVector(series.y));
    curve->setPen(penOf(series, theme_));
    curve->setScatterStyle(markerOf(series, theme_));
    if (curve->pen().style() == Qt::NoPen) curve->setLineStyle(QCPCurve::lsNone);
}

int PanelRect::calculateAutoMargin(QCP::MarginSide side) {
    if (side == QCP::msRight) return panel_.colourBar && panel_.image ? colourBarRoom : plainRightMargin(panel_);
    if (side != QCP::msTop) return QCPAxisRect::calculateAutoMargin(side);
    return (panel_.title.isEmpty() && !panel_.headroom ? 8 : titleHeight()) +
           (spanLines_.empty() ? 0 : (std::ranges::max(spanLines_) + 1) * spanHeight);
}

void PanelRect::thinTicks() {
    for (const auto& [side, ticks, room] : {std::tuple(QCPAxis::atLeft, &panel_.yTicks, height() / 10),
                                            {QCPAxis::atBottom, &panel_.xTicks, width() / 14}}) {
        const auto ticker = axis(side)->ticker().dynamicCast<QCPAxisTickerText>();
        if (!ticker) {
            axis(side)->ticker()->setTickCount(std::clamp(room / 5, room > 6 ? 3 : 2, 8));
            continue;
        }
        ticker->clear();
        const Index every = ticks->size() / (room + 1) + 1;
        for (Index i = 0; const double place : ticks->keys()) {
            if (i++ % every == 0) ticker->addTick(place, ticks->value(place));
        }
    }
}

void PanelRect::update(UpdatePhase phase) {
    if (phase == upPreparation) stackSpans();
    QCPAxisRect::update(phase);
    if (phase != upLayout || width() <= 0 || height() <= 0) return;
    if (const int spare = (width() - height()) / 2; panel_.square && spare > 0)
        setMargins(margins() + QMargins(spare, 0, spare, 0));
    thinTicks();
    if (!panel_.picture) return;
    const double unitsPerPixel = std::max((x_.to - x_.from) / width(), (y_.to - y_.from) / height());
    axis(QCPAxis::atBottom)->setRange((x_.from + x_.to) / 2, unitsPerPixel * width(), Qt::AlignCenter);
    axis(QCPAxis::atLeft)->setRange((y_.from + y_.to) / 2, unitsPerPixel * height(), Qt::AlignCenter);
}

void PanelRect::drawStretches(QCPPainter* painter, Series::Style style) const {
    for (const Series& series : panel_.series) {
        const QPen pen = penOf(series, theme_);
        const double height = style == Series::Style::Bar ? pen.widthF() : mRect.height();
        const double bottom = mRect.bottom() + (style == Series::Style::Bar ? -2 : 1);
        for (std::size_t i = 0; series.style == style && i + 1 < series.x.size(); i += 2) {
            const double left = pixelOf(std::max(series.x[i], x_.from), 0).x();
            const double right = pixelOf(std::min(series.x[i + 1], x_.to), 0).x();
            if (right >= left)
                painter->fillRect(QRectF(left, bottom - height, std::max(1.0, right - left), height), pen.color());
        }
    }
}

void PanelRect::draw(QCPPainter* painter) {
    drawStretches(painter, Series::Style::Shade);
    if (!panel_.image) return;
    const Image& image = *panel_.image;
    const QRectF target(pixelOf(image.x.from, image.y.to), pixelOf(image.x.to, image.y.from));
    QImage pixels = colourise(image);
    // PDF and SVG viewers smooth what they enlarge, so cells are enlarged here.
    const bool exported = painter->modes().testFlag(QCPPainter::pmNoCaching);
    const int cell = exported ? 600 : 0;
    pixels = pixels.scaled(pixels.width() * (cell / pixels.width() + 1), pixels.height() * (cell / pixels.height() + 1),
                           Qt::IgnoreAspectRatio, image.smooth ? Qt::SmoothTransformation : Qt::FastTransformation);
    painter->setRenderHint(QPainter::SmoothPixmapTransform, image.smooth);
    painter->drawImage(target, pixels);
}

void PanelRect::drawColourBar(QCPPainter* painter, const ColourScale& scale) const {
    const QRectF content(pixelOf(x_.from, y_.to), pixelOf(x_.to, y_.from));
    const double length = std::clamp(content.height() - 10, 24.0, 220.0);
    const QRectF bar(content.right() + 8, content.center().y() - length / 2, 9, length);
    painter->drawImage(
        bar,
        colourise({.values = Vector::LinSpaced(128, scale.range.from, scale.range.to), .scale = scale}).scaled(8, 128));
    int widest = 0;
    // Round values within the range, so that each label is exact.
    const double decade = std::pow(10, std::floor(std::log10(scale.range.to)));
    const double top = std::floor(scale.range.to / decade + 1e-9) * decade;
    for (const double value : {scale.diverging ? -top : top / 2, 0.0, top}) {
        const QString text = QString::number(value, 'g', 4);
        const double y = bar.bottom() - (value - scale.range.from) / (scale.range.to - scale.range.from) * length;
        painter->drawLine(QLineF(bar.right(), y, bar.right() + 2, y));
        painter->drawText(QPointF(bar.right() + 4, y + 4), text);
        widest = std::max(widest, painter->fontMetrics().horizontalAdvance(text));
    }
    painter->save();
    painter->translate(bar.right() + std::min(widest, 40) + 17, bar.center().y());
    painter->rotate(-90);
    painter->drawText(QPointF(-painter->fontMetrics().horizontalAdvance(scale.unit) / 2.0, 0), scale.unit);
    painter->restore();
}

void PanelRect::drawLabels(QCPPainter* painter) const {
    QList<QRectF> taken;
    const double dot = std::min(1.1, std::min(width(), height()) / 90.0);
    for (const Label& label : panel_.labels) {
        const QPointF at = pixelOf(label.x, label.y);
        if (!std::isfinite(at.x() + at.y())) continue;
        const QColor colour = !label.onDark ? theme_.ink : *label.onDark ? QColor(Qt::white) : FigureTheme().ink;
        const QSizeF size = painter->fontMetrics().size(0, label.text);
        const double left = label.anchor.testFlag(Qt::AlignLeft) ? 0 : size.width() / 2;
        const double above = label.anchor.testFlag(Qt::AlignTop)      ? 0
                             : label.anchor.testFlag(Qt::AlignBottom) ? size.height() + 2
                                                                      : size.height() / 2;
        const QRectF box(at - QPointF(left, above), size);
        const bool collides = box.right() > mOuterRect.right() || std::ranges::any_of(taken, [&](const QRectF& other) {
                                  return other.intersects(box.adjusted(0, 2, 0, -2));
                              });
        if (label.text != "·" && !collides) {
            painter->setPen(colour);
            painter->drawText(taken.emplace_back(box), Qt::AlignCenter | Qt::TextDontClip, label.text);
        } else if (panel_.picture) {
            painter->setPen(Qt::NoPen);
            painter->setBrush(colour);
            painter->drawEllipse(at, dot, dot);
        }
    }
}

void PanelRect::drawTitle(QCPPainter* painter) const {
    const double top = (panel_.picture ? pixelOf(0, y_.to).y() : mRect.top()) - titleHeight();
    QFont bold = mParentPlot->font();
    bold.setBold(true);
    painter->setFont(bold);
    painter->drawText(QRectF(mOuterRect.left(), top, 12, 18), Qt::AlignVCenter | Qt::TextDontClip, panel_.letter);
    painter->setFont(mParentPlot->font());
    const int first = mOuterRect.left() + (panel_.letter.isEmpty() ? 0 : 13);
    QStringList title = panel_.title.split('\n');
    for (QString& line : title)
        line = painter->fontMetrics().elidedText(line, Qt::ElideRight, mOuterRect.right() + 1 - first);
    // Over the content, as far as that keeps it within the panel.
    const double width = painter->fontMetrics().size(0, title.join('\n')).width();
    const double wanted = panel_.letter.isEmpty() || panel_.picture ? mRect.center().x() - width / 2 : mRect.left();
    const double left = std::max<double>(first, std::min(wanted, mOuterRect.right() - width));
    painter->drawText(QRectF(left, top, width, titleHeight() - 2), Qt::AlignCenter | Qt::TextDontClip,
                      title.join('\n'));
}

void PanelRect::drawAnnotations(QCPPainter* painter) const {
    drawStretches(painter, Series::Style::Bar);
    painter->setPen(theme_.ink);
    drawTitle(painter);
    if (panel_.picture) painter->setFont(smaller(mParentPlot->font()));
    drawLabels(painter);
    painter->setPen(theme_.ink);
    painter->setFont(smaller(mParentPlot->font()));
    if (panel_.colourBar && panel_.image) drawColourBar(painter, panel_.image->scale);
    QColor shade = theme_.muted;
    shade.setAlphaF(0.22F);
    for (std::size_t i = 0; i < spanLines_.size(); ++i) {
        const auto& [name, span] = panel_.spans[i];
        const double left = pixelOf(std::max(span.from, x_.from), 0).x();
        const QRectF bar(left + 0.5, mRect.top() - (spanLines_[i] + 1) * spanHeight,
                         pixelOf(std::min(span.to, x_.to), 0).x() - left - 1, spanHeight - 1);
        if (bar.width() <= 0) continue;
        painter->fillRect(bar, shade);
        painter->drawText(bar, Qt::AlignCenter | Qt::TextDontClip, name);
    }
    if (!panel_.cursor || std::isnan(*panel_.cursor)) return;
    const double x = pixelOf(*panel_.cursor, 0).x();
    painter->setPen(QPen(panel_.image && !panel_.image->scale.diverging ? QColor(Qt::white)
                         : panel_.image                                 ? FigureTheme().ink
                                                                        : theme_.ink,
                         1.01, Qt::DotLine));
    painter->drawLine(QLineF(x, mRect.top(), x, mRect.bottom()));
}

} // namespace evoke
