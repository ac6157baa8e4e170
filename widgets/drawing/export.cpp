#include "widgets/drawing/export.h"

#include <QBuffer>
#include <QFileInfo>
#include <QPdfWriter>
#include <QSvgGenerator>

#include "widgets/drawing/figure_view.h"

namespace evoke {
namespace {

constexpr double millimetresPerInch = 25.4;

/// A pleasing share of the width, and more where a row of axes would be squashed.
double heightOfPanels(const Figure& figure, double width) {
    const Numbers shares = figure.heights.empty() ? Numbers(figure.rows.size(), 1) : figure.heights;
    if (figure.shareHeight > 0) return figure.shareHeight * toVector(shares).sum();
    double height = std::max(240.0 + 30 * figure.rows.size(), width * std::min(1.0, 0.42 + 0.13 * figure.rows.size()));
    double picturesAlone = 30;
    for (std::size_t r = 0; r < figure.rows.size(); ++r) {
        picturesAlone += std::max(100.0, (width - 90) / figure.rows[r].size() + 35);
        for (const Panel& panel : figure.rows[r]) {
            if (panel.picture) continue;
            picturesAlone = INFINITY;
            const double perTick = panel.yTicks.size() > 24 || panel.image ? 11 : 34;
            const double least = 100.0 + perTick * panel.yTicks.size() + 10.0 * panel.spans.size();
            height = std::max(height, least * toVector(shares).sum() / shares.at(r));
        }
    }
    return std::min(height, picturesAlone);
}

/// The figure's size in its own units, in which text is 12 high.
struct Canvas {
    double pointsPerUnit;
    QSize units;
    Figure figure;

    Canvas(const Figure& given, const ExportSettings& settings) : pointsPerUnit(settings.fontPoints / 12) {
        const double unitsPerMillimetre = 72 / millimetresPerInch / pointsPerUnit;
        const double width = settings.widthMillimetres * unitsPerMillimetre;
        figure = width < 620 ? withPairsStacked(given) : given;
        double height = heightOfPanels(figure, width);
        for (const QString& note : figure.notes) height += 13 * std::ceil(note.size() * 5.5 / width);
        units = QSizeF(width,
                       settings.heightMillimetres > 0 ? settings.heightMillimetres * unitsPerMillimetre : height + 30)
                    .toSize();
    }

    [[nodiscard]] QSizeF points() const { return QSizeF(units) * pointsPerUnit; }
};

void paint(const Figure& figure, QPaintDevice* device, QSize size, double scale) {
    FigureView view;
    view.setFigure(figure);
    view.paintInto(device, size, scale);
}

} // namespace

QImage figureImage(const Figure& figure, const ExportSettings& settings) {
    const Canvas canvas(figure, settings);
    const QSize pixels(qRound(settings.widthMillimetres / millimetresPerInch * settings.dpi),
                       qRound(canvas.points().height() / 72 * settings.dpi));
    QImage image = 1.0 * pixels.width() * pixels.height() < 2e8 ? QImage(pixels, QImage::Format_RGB32) : QImage();
    if (image.isNull())
        refuse(Text::tr("An image of %1 by %2 pixels is too large. Lower the resolution or the size."), pixels.width(),
               pixels.height());
    image.fill(Qt::white);
    paint(canvas.figure, &image, canvas.units, 1.0 * pixels.width() / canvas.units.width());
    image.setDotsPerMeterX(qRound(settings.dpi * 1000 / millimetresPerInch));
    image.setDotsPerMeterY(image.dotsPerMeterX());
    return image;
}

QByteArray figureBytes(const Figure& figure, const QString& format, const ExportSettings& settings) {
    if (format == "csv") return figureToCsv(figure);
    const Canvas canvas(figure, settings);
    QBuffer buffer;
    buffer.open(QIODevice::WriteOnly);
    if (format == "pdf") {
        QPdfWriter writer(&buffer);
        writer.setTitle(figure.title);
        writer.setCreator("Evoke " EVOKE_VERSION);
        writer.setPageSize(QPageSize(canvas.points(), QPageSize::Point, {}, QPageSize::ExactMatch));
        writer.setPageMargins({});
        writer.setResolution(72);
        paint(canvas.figure, &writer, canvas.units, canvas.pointsPerUnit);
    } else if (format == "svg") {
        QSvgGenerator generator;
        generator.setOutputDevice(&buffer);
        // Qt writes the title as it is given.
        generator.setTitle(figure.title.toHtmlEscaped());
        generator.setDescription("Evoke " EVOKE_VERSION);
        generator.setResolution(72);
        generator.setSize(canvas.points().toSize());
        generator.setViewBox(QRect({}, canvas.units));
        paint(canvas.figure, &generator, canvas.units, 1);
    } else if (!figureImage(figure, settings).save(&buffer, format == "png" ? "PNG" : "TIFF")) {
        fail("Qt cannot write %1 images here. Install qt6-image-formats-plugins.", format);
    }
    return buffer.data();
}

QString figureFormat(const QString& path) {
    const QString ending = QFileInfo(path).suffix().toLower();
    if (!QStringList{"pdf", "svg", "png", "tif", "tiff", "csv"}.contains(ending))
        refuse(Text::tr("%1: a figure's name must end in .pdf, .svg, .png, .tif or .csv."), path);
    return ending;
}

} // namespace evoke
