#include "widgets/drawing/lettering.h"

#include <QPainter>
#include <QTextLayout>

namespace evoke {
namespace {

QStringList wrappedLines(const QString& paragraph, const QFont& font, double longest) {
    if (textWidth(paragraph, font) <= longest) return {paragraph};
    QTextLayout layout(paragraph, font);
    QTextOption option;
    option.setWrapMode(QTextOption::WrapAtWordBoundaryOrAnywhere);
    option.setUseDesignMetrics(true);
    layout.setTextOption(option);
    QStringList lines;
    layout.beginLayout();
    for (QTextLine line = layout.createLine(); line.isValid(); line = layout.createLine()) {
        line.setLineWidth(std::max(longest, 2 * lineHeight(font)));
        lines << paragraph.mid(line.textStart(), line.textLength()).trimmed();
    }
    layout.endLayout();
    return lines;
}

} // namespace

Fonts::Fonts(const QString& family, double points) : normal(family) {
    normal.setPixelSize(12);
    normal.setHintingPreference(QFont::PreferNoHinting);
    bold = small = normal;
    bold.setBold(true);
    title = bold;
    title.setPixelSize(14);
    small.setPixelSize(std::clamp(static_cast<int>(std::ceil(12 * 6.05 / points)), 10, 12));
}

double lineHeight(const QFont& font) { return 1.15 * font.pixelSize(); }

double textWidth(const QString& text, const QFont& font) { return QFontMetricsF(font).horizontalAdvance(text); }

Lettering::Lettering(const QString& text, const QFont& typeface, double longest, bool upwards)
    : font(typeface), turned(upwards) {
    if (text.isEmpty()) return;
    for (const QString& paragraph : text.split('\n')) lines << wrappedLines(paragraph, font, longest);
    QSizeF size(0, lines.size() * lineHeight(font));
    for (const QString& line : lines) size.setWidth(std::max(size.width(), textWidth(line, font)));
    box.setSize(turned ? size.transposed() : size);
}

Lettering Lettering::at(QPointF point, Qt::Alignment anchor) const {
    const auto share = [&](Qt::AlignmentFlag start, Qt::AlignmentFlag end) {
        return anchor.testFlag(start) ? 0 : anchor.testFlag(end) ? 1 : 0.5;
    };
    Lettering placed = *this;
    placed.box.moveTo(point - QPointF(width() * share(Qt::AlignLeft, Qt::AlignRight),
                                      height() * share(Qt::AlignTop, Qt::AlignBottom)));
    if (!turned && anchor.testAnyFlags(Qt::AlignLeft | Qt::AlignRight))
        placed.alignment = anchor & Qt::AlignHorizontal_Mask;
    return placed;
}

Lettering Lettering::between(double left, double right) const {
    Lettering placed = *this;
    placed.box.moveLeft(std::max(left, std::min(box.left(), right - width())));
    return placed;
}

void Lettering::draw(QPainter& painter) const {
    painter.setFont(font);
    if (turned) {
        painter.save();
        painter.translate(box.bottomLeft());
        painter.rotate(-90);
    }
    const double share = alignment.testFlag(Qt::AlignLeft) ? 0 : alignment.testFlag(Qt::AlignRight) ? 1 : 0.5;
    QPointF start = (turned ? QPointF() : box.topLeft()) + QPointF(0, 0.92 * font.pixelSize());
    for (const QString& line : lines) {
        const double spare = lines.size() == 1 ? 0 : (turned ? height() : width()) - textWidth(line, font);
        painter.drawText(start + QPointF(share * spare, 0), line);
        start.ry() += lineHeight(font);
    }
    if (turned) painter.restore();
}

Numbers roundValues(Interval range, double count, bool whole) {
    const double least = std::max((range.to - range.from) / std::max(count, 1.0), whole ? 1 : 0.0);
    if (!(least > 0) || !std::isfinite(least) || std::abs(range.from) > 1e12 * least) return {};
    const double decade = std::pow(10, std::floor(std::log10(least)));
    Numbers values;
    // The coarsest first. An axis needs two values, even if they then stand closer than was asked.
    for (const double factor : {10.0, 5.0, 2.0, 1.0, 0.5, 0.2}) {
        const double step = factor * decade;
        if ((step < 0.999 * least && values.size() >= 2) || (whole && step < 1)) break;
        values.clear();
        for (auto i = static_cast<Index>(std::ceil(range.from / step - 1e-6)); i <= range.to / step + 1e-6; ++i)
            values.push_back(i * step);
    }
    return values;
}

QStringList tickTexts(const Numbers& values) {
    const double step = values.size() > 1 ? values[1] - values[0] : 1;
    const int decimals = std::max(0, static_cast<int>(std::ceil(-std::log10(step) - 1e-6)));
    QStringList texts;
    for (const double value : values) {
        const bool plain = decimals <= 4 && step < 1e6;
        texts << (value == 0 ? QString("0") : QString::number(value, plain ? 'f' : 'g', plain ? decimals : 6))
                     .replace('-', QChar(0x2212));
    }
    return texts;
}

} // namespace evoke
