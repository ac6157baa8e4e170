#pragma once

#include <QImage>
#include <functional>

#include "widgets/drawing/lettering.h"
#include "widgets/figures/figure.h"

namespace evoke {

struct ExportSettings {
    /// Two journal columns; one is about 85 mm.
    double widthMillimetres = 183;
    /// 0 takes what suits the figure.
    double heightMillimetres = 0;
    double fontPoints = 8;
    int dpi = 300;
    QString fontFamily = usualFontFamily;
    /// Whether the title and the caption are part of the picture.
    bool prose = false;
};

[[nodiscard]] QImage figureImage(const Figure& figure, const ExportSettings& settings);
/// The content of a "pdf", "svg", "png", "tif" or "csv" file.
[[nodiscard]] QByteArray figureBytes(const Figure& figure, const QString& format, const ExportSettings& settings);
/// The format that a path's ending asks for; refuses others.
[[nodiscard]] QString figureFormat(const QString& path);
/// Writes the figure and, beside a picture `NAME.pdf`, its caption as `NAME.caption.txt`.
void writeFigure(const QString& path, const Figure& figure, const ExportSettings& settings);

/// Writes an animated PNG of the figure at each of these times, and its caption.
void writeAnimation(const QString& path, const Numbers& seconds, const std::function<Figure(double)>& figureAt,
                    ExportSettings settings);

} // namespace evoke
