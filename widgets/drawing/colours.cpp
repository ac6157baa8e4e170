#include "widgets/drawing/colours.h"

#include <QPainter>
#include <QPainterPath>

namespace evoke {
namespace {

using Stops = std::array<QRgb, 9>;
constexpr Stops viridis{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725};
constexpr Stops blueRed{0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf7f7f7, 0xfddbc7, 0xf4a582, 0xd6604d, 0xb2182b};
constexpr Stops blues{0xf7fbff, 0xdeebf7, 0xc6dbef, 0x9ecae1, 0x6baed6, 0x4292c6, 0x2171b5, 0x08519c, 0x08306b};

QRgb blend(QRgb a, QRgb b, double share) {
    const auto mix = [&](int from, int to) { return static_cast<int>(from + (to - from) * share); };
    return qRgb(mix(qRed(a), qRed(b)), mix(qGreen(a), qGreen(b)), mix(qBlue(a), qBlue(b)));
}

} // namespace

QColor FigureTheme::colour(Index index) const {
    constexpr std::array<QRgb, 12> palette{0x0072b2, 0xe69f00, 0x661133, 0x2a9d8f, 0xd55e00, 0x332288,
                                           0x56b4e9, 0x117733, 0xcc79a7, 0x4d3319, 0xccbb44, 0x4466aa};
    if (index == darkColour) return FigureTheme().ink;
    if (index == lightColour) return Qt::white;
    if (index == inkColour || index == mutedColour) return index == inkColour ? ink : muted;
    // Models start at the second four, so that the first ones are not taken for the first classes.
    const Index place = index >= firstModelColour ? index - firstModelColour + 4 : index;
    const QColor own(index == relianceColour ? 0x6654c4 : palette[place % palette.size()]);
    if (paper.lightness() >= 128) return own;
    return QColor::fromHslF(own.hslHueF(), own.hslSaturationF(), 0.38F + 0.5F * own.lightnessF());
}

QPen penOf(const Series& series, const FigureTheme& theme) {
    using enum Series::Style;
    if (series.style == Dots || series.style == Crosses) return Qt::NoPen;
    if (series.style == Bar) return {theme.colour(series.colour), 3.5, Qt::SolidLine, Qt::FlatCap};
    if (series.style == Shade) {
        QColor colour = theme.colour(series.colour == inkColour ? mutedColour : series.colour);
        colour.setAlphaF(series.colour == inkColour ? 0.2F : 0.11F);
        return {colour, 10, Qt::SolidLine, Qt::FlatCap};
    }
    const bool onMap = series.colour == darkColour || series.colour == lightColour;
    const bool plain = series.style == Line || series.style == Marked;
    const double width = series.style == Contour || series.style == NegativeContour ? 0.45
                         : onMap || series.colour == mutedColour                    ? 0.7
                         : plain                                                    ? 1.6
                                                                                    : 1;
    QPen pen(theme.colour(series.colour), width, Qt::SolidLine, Qt::FlatCap, Qt::RoundJoin);
    static const std::array<QList<double>, 4> dashes{{{}, {4, 1.5}, {1, 1}, {4, 1, 1, 1}}};
    const Index group = plain && series.colour >= 0 ? series.colour % firstModelColour / 4 % 4 : 0;
    if (group > 0) pen.setDashPattern(dashes[group]);
    if (series.style == Dashed || series.style == NegativeContour) pen.setDashPattern({5, 3});
    return pen;
}

QImage colourise(const Image& image) {
    const Matrix& values = image.values;
    const Stops& stops = image.scale.diverging ? blueRed : image.scale.pale ? blues : viridis;
    const auto [low, high] = image.scale.range;
    QImage pixels(static_cast<int>(values.cols()), static_cast<int>(values.rows()),
                  QImage::Format_ARGB32_Premultiplied);
    for (int row = 0; row < pixels.height(); ++row) {
        auto* line = reinterpret_cast<QRgb*>(pixels.scanLine(pixels.height() - 1 - row));
        for (int column = 0; column < pixels.width(); ++column) {
            const double place =
                std::clamp((values(row, column) - low) / (high - low), 0.0, 0.9999) * (stops.size() - 1);
            const std::size_t stop = std::isnan(place) ? 0 : static_cast<std::size_t>(place);
            line[column] = std::isnan(place) ? 0 : blend(stops[stop], stops[stop + 1], place - stop);
        }
    }
    return pixels;
}

QImage paintedPart(const Image& image, Interval x, Interval y, QSize size) {
    QImage cells = colourise(image);
    QImage part(size.expandedTo({1, 1}), QImage::Format_ARGB32_Premultiplied);
    part.fill(Qt::transparent);
    QTransform toPixels = QTransform::fromScale(part.width() / (x.to - x.from), part.height() / (y.from - y.to));
    toPixels.translate(-x.from, -y.to);
    const QRectF whole = toPixels.mapRect(QRectF(QPointF(image.x.from, image.y.from), QPointF(image.x.to, image.y.to)));
    // Cells finer than pixels are averaged, so that none is lost.
    if (const QSize fewer = cells.size().boundedTo(whole.size().toSize().expandedTo({1, 1})); fewer != cells.size())
        cells = cells.scaled(fewer, Qt::IgnoreAspectRatio, Qt::SmoothTransformation);
    QPainter painter(&part);
    painter.setRenderHint(QPainter::SmoothPixmapTransform, image.smooth);
    painter.drawImage(whole, cells);
    if (image.regions.empty()) return part;
    QPainterPath outside;
    outside.addRect(whole.adjusted(-2, -2, 2, 2));
    for (const QPolygonF& region : image.regions) outside.addPolygon(toPixels.map(region));
    painter.setRenderHint(QPainter::Antialiasing);
    painter.setCompositionMode(QPainter::CompositionMode_DestinationOut);
    painter.fillPath(outside, Qt::black);
    painter.end();
    return part;
}

} // namespace evoke
