#include "widgets/drawing/elements.h"

namespace evoke {
namespace {

constexpr int figureMargins = 24;
constexpr int swatchWidth = 26;
constexpr int legendLine = 18;

} // namespace

QPen penOf(const Series& series, const FigureTheme& theme) {
    using enum Series::Style;
    if (series.style == Dots || series.style == Crosses) return Qt::NoPen;
    if (series.style == Bar) return {theme.colour(series.colour), 3.5, Qt::SolidLine, Qt::FlatCap};
    if (series.style == Shade) {
        QColor colour = theme.colour(series.colour == inkColour ? mutedColour : series.colour);
        colour.setAlphaF(series.colour == inkColour ? 0.2F : 0.11F);
        return {colour, 12, Qt::SolidLine, Qt::FlatCap};
    }
    if (series.colour == darkColour || series.colour == lightColour) return {theme.colour(series.colour), 0.7};
    const double width = series.style == Thin ? 1 : series.style == Line || series.style == Marked ? 1.6 : 1.2;
    return {theme.colour(series.colour), width, series.style == Dashed ? Qt::DashLine : Qt::SolidLine, Qt::FlatCap,
            Qt::BevelJoin};
}

QCPScatterStyle markerOf(const Series& series, const FigureTheme& theme) {
    QColor colour = theme.colour(series.colour);
    if (series.style == Series::Style::Marked) return {QCPScatterStyle::ssCircle, QPen(colour), colour, 6};
    colour.setAlphaF(0.75F);
    if (series.style == Series::Style::Dots) return {QCPScatterStyle::ssCircle, QPen(Qt::NoPen), colour, 6};
    return series.style == Series::Style::Crosses ? QCPScatterStyle(QCPScatterStyle::ssCross, colour, 5)
                                                  : QCPScatterStyle();
}

TextBlock::TextBlock(QCustomPlot* plot, QString text, const QFont& font, const QColor& colour)
    : QCPLayoutElement(plot), text_(std::move(text)), font_(font), colour_(colour) {}

QSize TextBlock::minimumOuterSizeHint() const {
    const QRect room(0, 0, mParentPlot->viewport().width() - figureMargins - 12, 0);
    return {0, QFontMetrics(font_).boundingRect(room, Qt::TextWordWrap, text_).height() + 2};
}

void TextBlock::draw(QCPPainter* painter) {
    painter->setFont(font_);
    painter->setPen(colour_);
    painter->drawText(mRect, Qt::TextWordWrap | Qt::TextDontClip, text_);
}

FlowLegend::FlowLegend(QCustomPlot* plot, const Figure& figure, const FigureTheme& theme)
    : QCPLayoutElement(plot), theme_(theme) {
    for (const auto& row : figure.rows)
        for (const Panel& panel : row) {
            for (const Series& series : panel.series) {
                if (!series.name.isEmpty() && std::ranges::count(entries_, series.name, &Series::name) == 0)
                    entries_.push_back({series.name, {}, {}, series.colour, series.style});
            }
        }
}

QList<QPoint> FlowLegend::places() const {
    QList<QPoint> found;
    QPoint next;
    for (const Series& entry : entries_) {
        const int width = swatchWidth + QFontMetrics(mParentPlot->font()).horizontalAdvance(entry.name);
        if (next.x() > 0 && next.x() + width > mParentPlot->viewport().width() - figureMargins)
            next = {0, next.y() + legendLine};
        found << next;
        next.rx() += width + 18;
    }
    return found;
}

QSize FlowLegend::minimumOuterSizeHint() const { return {0, entries_.empty() ? 0 : places().last().y() + legendLine}; }

void FlowLegend::draw(QCPPainter* painter) {
    painter->setAntialiasing(true);
    painter->setFont(mParentPlot->font());
    const QList<QPoint> corners = places();
    for (Index i = 0; i < corners.size(); ++i) {
        const QPointF start = mRect.topLeft() + corners[i] + QPointF(0, legendLine / 2.0);
        painter->setPen(penOf(entries_[i], theme_));
        painter->drawLine(QLineF(start, start + QPointF(20, 0)));
        const QCPScatterStyle marker = markerOf(entries_[i], theme_);
        marker.applyTo(painter, Qt::NoPen);
        marker.drawShape(painter, start + QPointF(10, 0));
        painter->setPen(theme_.ink);
        painter->drawText(start + QPointF(swatchWidth, 4), entries_[i].name);
    }
}

} // namespace evoke
