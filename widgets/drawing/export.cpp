#include "widgets/drawing/export.h"

#include <QBuffer>
#include <QFileInfo>
#include <QPdfWriter>
#include <QSvgGenerator>

#include "core/base/files.h"
#include "widgets/drawing/animated_png.h"
#include "widgets/drawing/figure_view.h"

namespace evoke {
namespace {

constexpr double millimetresPerInch = 25.4;

/// The figure in its own units, in which text is 12 high.
struct Canvas {
    double pointsPerUnit;
    double pixelsPerUnit;
    FigureLayout layout;

    Canvas(const Figure& figure, const ExportSettings& settings)
        : pointsPerUnit(settings.fontPoints / 12), pixelsPerUnit(pointsPerUnit * settings.dpi / 72) {
        const QSizeF millimetres(settings.widthMillimetres, settings.heightMillimetres);
        layout = layOut(figure, (millimetres * 72 / millimetresPerInch / pointsPerUnit).toSize(),
                        Fonts(settings.fontFamily, settings.fontPoints), settings.prose);
        const auto isCutOff = [&](const PanelLayout& own) {
            return own.content.bottom() + own.margins.bottom() > layout.size.height();
        };
        if (std::ranges::any_of(layout.panels, isCutOff))
            refuse(Text::tr("The figure does not fit this height. Raise it, or lower the size of the text."));
    }

    [[nodiscard]] QSizeF points() const { return QSizeF(layout.size) * pointsPerUnit; }
    [[nodiscard]] QSize pixels(const ExportSettings& settings) const {
        const QSize size(qRound(settings.widthMillimetres / millimetresPerInch * settings.dpi),
                         qRound(points().height() / 72 * settings.dpi));
        if (1.0 * size.width() * size.height() >= 2e8)
            refuse(Text::tr("An image of %1 by %2 pixels is too large. Lower the resolution or the size."),
                   size.width(), size.height());
        return size;
    }
    void paint(QPaintDevice* device, double scale) {
        FigureView().paintInto(device, std::move(layout), scale, pixelsPerUnit);
    }
};

void writeCaption(const QString& path, const Figure& figure) {
    writeFile(path.section('.', 0, -2) + ".caption.txt", captionOf(figure).toUtf8() + '\n');
}

} // namespace

QImage figureImage(const Figure& figure, const ExportSettings& settings) {
    Canvas canvas(figure, settings);
    QImage image(canvas.pixels(settings), QImage::Format_RGB32);
    if (image.isNull()) throw std::bad_alloc();
    image.fill(Qt::white);
    canvas.paint(&image, 1.0 * image.width() / canvas.layout.size.width());
    image.setDotsPerMeterX(qRound(settings.dpi * 1000 / millimetresPerInch));
    image.setDotsPerMeterY(image.dotsPerMeterX());
    return image;
}

QByteArray figureBytes(const Figure& figure, const QString& format, const ExportSettings& settings) {
    if (format == "csv") return figureToCsv(figure);
    QBuffer buffer;
    buffer.open(QIODevice::WriteOnly);
    if (format != "pdf" && format != "svg") {
        if (!figureImage(figure, settings).save(&buffer, format == "png" ? "PNG" : "TIFF"))
            fail("Qt cannot write %1 images here. Install qt6-image-formats-plugins.", format);
        return buffer.data();
    }
    Canvas canvas(figure, settings);
    // Maps within a drawing are pixels all the same, and a poster needs no more than this.
    canvas.pixelsPerUnit =
        std::min(canvas.pixelsPerUnit, 6000.0 / std::max(canvas.layout.size.width(), canvas.layout.size.height()));
    if (format == "pdf") {
        QPdfWriter writer(&buffer);
        writer.setTitle(figure.title);
        writer.setCreator("Evoke " EVOKE_VERSION);
        writer.setPageSize(QPageSize(canvas.points(), QPageSize::Point, {}, QPageSize::ExactMatch));
        writer.setPageMargins({});
        writer.setResolution(72);
        canvas.paint(&writer, canvas.pointsPerUnit);
        return buffer.data();
    }
    QSvgGenerator generator;
    generator.setOutputDevice(&buffer);
    // Qt writes these as they are given.
    generator.setTitle(figure.title.toHtmlEscaped());
    generator.setDescription(captionOf(figure).toHtmlEscaped());
    generator.setResolution(72);
    generator.setSize(canvas.points().toSize());
    generator.setViewBox(QRect({}, canvas.layout.size));
    canvas.paint(&generator, 1);
    // Arial has the same widths, for computers without Liberation Sans.
    return buffer.buffer().replace(R"(font-family="Liberation Sans")",
                                   R"(font-family="Liberation Sans, Arial, sans-serif")");
}

QString figureFormat(const QString& path) {
    const QString ending = QFileInfo(path).suffix().toLower();
    if (!QStringList{"pdf", "svg", "png", "tif", "tiff", "csv"}.contains(ending))
        refuse(Text::tr("%1: a figure's name must end in .pdf, .svg, .png, .tif or .csv."), path);
    return ending;
}

void writeFigure(const QString& path, const Figure& figure, const ExportSettings& settings) {
    const QString format = figureFormat(path);
    writeFile(path, figureBytes(figure, format, settings));
    if (format != "csv") writeCaption(path, figure);
}

void writeAnimation(const QString& path, const Numbers& seconds, const std::function<Figure(double)>& figureAt,
                    ExportSettings settings) {
    if (figureFormat(path) != "png") refuse(Text::tr("%1: an animation's name must end in .png."), path);
    const Figure first = figureAt(seconds.at(0));
    if (settings.heightMillimetres == 0)
        settings.heightMillimetres = Canvas(first, settings).points().height() / 72 * millimetresPerInch;
    constexpr int framesPerSecond = 15;
    const auto frameAt = [&](Index i) { return figureImage(i == 0 ? first : figureAt(seconds[i]), settings); };
    writeFile(path, animatedPng(std::ssize(seconds), frameAt, framesPerSecond));
    Figure described = first;
    described.notes << formatted(Text::tr("The animation runs from %1 to %2."), milliseconds(seconds.front()),
                                 milliseconds(seconds.back()));
    writeCaption(path, described);
}

} // namespace evoke
