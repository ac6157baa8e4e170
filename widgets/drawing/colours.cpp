#include "widgets/drawing/colours.h"

namespace evoke {
namespace {

using Stops = std::array<QRgb, 9>;
constexpr Stops viridis{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725};
constexpr Stops blueRed{0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf7f7f7, 0xfddbc7, 0xf4a582, 0xd6604d, 0xb2182b};

QRgb blend(QRgb a, QRgb b, double share, double light) {
    const auto mix = [&](int from, int to) { return static_cast<int>((from + (to - from) * share) * light); };
    return qRgb(mix(qRed(a), qRed(b)), mix(qGreen(a), qGreen(b)), mix(qBlue(a), qBlue(b)));
}

} // namespace

QColor FigureTheme::colour(Index index) const {
    constexpr std::array<QRgb, 12> palette{0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9,
                                           0x882255, 0x999933, 0x6654c4, 0x44aa99, 0x8c6d4f, 0x777777};
    if (index == darkColour) return FigureTheme().ink;
    if (index == lightColour) return Qt::white;
    if (index < 0) return index == inkColour ? ink : muted;
    return QColor(palette[index % palette.size()]).lighter(paper.lightness() < 128 ? 125 : 100);
}

QImage colourise(const Image& image) {
    const Matrix& values = image.values;
    const Stops& stops = image.scale.diverging ? blueRed : viridis;
    const auto [low, high] = image.scale.range;
    QImage pixels(static_cast<int>(values.cols()), static_cast<int>(values.rows()),
                  QImage::Format_ARGB32_Premultiplied);
    for (int row = 0; row < pixels.height(); ++row) {
        auto* line = reinterpret_cast<QRgb*>(pixels.scanLine(pixels.height() - 1 - row));
        for (int column = 0; column < pixels.width(); ++column) {
            const double light = image.light.size() > 0 ? image.light(row, column) : 1;
            const double place =
                std::clamp((values(row, column) - low) / (high - low), 0.0, 0.9999) * (stops.size() - 1);
            if (!std::isnan(place)) {
                const auto stop = static_cast<std::size_t>(place);
                line[column] = blend(stops[stop], stops[stop + 1], place - stop, light);
            } else {
                line[column] = image.light.size() > 0 && !std::isnan(light) ? blend(0xcfcac4, 0, 0, light) : 0;
            }
            if (image.opacity.size() > 0 && image.opacity(row, column) < 1) {
                const QRgb solid = line[column];
                const auto alpha = static_cast<int>(qAlpha(solid) * image.opacity(row, column));
                line[column] = qPremultiply(qRgba(qRed(solid), qGreen(solid), qBlue(solid), alpha));
            }
        }
    }
    return pixels;
}

} // namespace evoke
