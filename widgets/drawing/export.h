#pragma once

#include <QImage>

#include "widgets/figures/figure.h"

namespace evoke {

struct ExportSettings {
    /// Two journal columns; one is 89 mm.
    double widthMillimetres = 183;
    /// 0 takes what suits the figure.
    double heightMillimetres = 0;
    double fontPoints = 8;
    int dpi = 300;
};

[[nodiscard]] QImage figureImage(const Figure& figure, const ExportSettings& settings);
/// The content of a "pdf", "svg", "png", "tif" or "csv" file.
[[nodiscard]] QByteArray figureBytes(const Figure& figure, const QString& format, const ExportSettings& settings);
/// The format that a path's ending asks for; refuses others.
[[nodiscard]] QString figureFormat(const QString& path);

} // namespace evoke
