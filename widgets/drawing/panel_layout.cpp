#include "widgets/drawing/panel_layout.h"

namespace evoke {
namespace {

constexpr double tickRoom = 7;
constexpr double letterRoom = 15;
constexpr double barWidth = 8;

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

QSizeF largestOf(const std::vector<Lettering>& texts) {
    QSizeF size(0, 0);
    for (const Lettering& text : texts) size = size.expandedTo(text.box.size());
    return size;
}

std::vector<Lettering> lettered(const QStringList& texts, const QFont& font, double longest = INFINITY,
                                bool turned = false) {
    std::vector<Lettering> all;
    for (const QString& text : texts) all.emplace_back(text, font, longest, turned);
    return all;
}

/// The ticks that lie within the range.
QStringList namedTicks(const Panel& panel, const QMap<double, QString>& ticks, Interval range, Numbers& places) {
    QStringList names;
    places.clear();
    for (auto tick = ticks.lowerBound(range.from); tick != ticks.end() && tick.key() <= range.to; ++tick) {
        places.push_back(tick.key());
        names << panel.shortNames.value(tick.value(), tick.value());
    }
    return names;
}

double beside(double size, double gap) { return size > 0 ? size + gap : 0; }

} // namespace

PanelLayout::PanelLayout(Panel shown, Fonts fonts)
    : panel(std::move(shown)),
      x(panel.x       ? *panel.x
        : panel.image ? panel.image->x
                      : extentOf(panel, {&Series::x}, panel.cursor ? 0 : 0.04)),
      y(panel.y       ? *panel.y
        : panel.image ? panel.image->y
                      : extentOf(panel, {&Series::y, &Series::low, &Series::high}, 0.05)),
      fonts_(std::move(fonts)) {
    const auto isBar = [](const Series& series) { return series.style == Series::Style::Bar; };
    if (!panel.y && std::ranges::any_of(panel.series, isBar)) y.from -= 0.1 * (y.to - y.from);
    for (Interval* range : {&x, &y}) {
        if (!(range->to > range->from)) *range = {range->from - 0.5, range->from + 0.5};
    }
}

QPointF PanelLayout::pixelOf(double atX, double atY) const {
    return {content.left() + (atX - x.from) / (x.to - x.from) * content.width(),
            content.bottom() - (atY - y.from) / (y.to - y.from) * content.height()};
}

void PanelLayout::measureRows(double height, double cellWidth) {
    if (panel.yTicks.isEmpty()) {
        yTicks = roundValues(y, std::clamp(height / 22, 2.0, 7.0));
        yTexts_ = lettered(tickTexts(yTicks), fonts_.small);
        return;
    }
    const QStringList names = namedTicks(panel, panel.yTicks, y, yTicks);
    const bool numbers = std::ranges::all_of(names, [](const QString& name) { return name.toDouble() != 0; });
    yTexts_ =
        lettered(names, names.size() > 12 || numbers || panel.image ? fonts_.small : fonts_.normal, 0.36 * cellWidth);
}

void PanelLayout::measureColumns(double width) {
    if (panel.xTicks.isEmpty()) {
        xTicks = roundValues(x, std::clamp(width / 34, 2.0, 9.0), panel.countsOnX);
        xTexts_ = lettered(panel.sharesX ? QStringList() : tickTexts(xTicks), fonts_.small);
        return;
    }
    const QStringList names = namedTicks(panel, panel.xTicks, x, xTicks);
    const double pitch = width / std::max<Index>(1, names.size());
    double word = 0;
    for (const QString& part : names.join(' ').split(' ')) word = std::max(word, textWidth(part, fonts_.small));
    const bool brief = std::ranges::all_of(names, [](const QString& name) { return name.size() <= 4; });
    xTexts_ = lettered(names, fonts_.small, brief ? INFINITY : pitch - 6);
    if (brief || (word <= pitch - 6 && largestOf(xTexts_).height() < 5 * lineHeight(fonts_.small))) return;
    xTexts_ = lettered(names, fonts_.small, 100, true);
    if (largestOf(xTexts_).width() > pitch) xTexts_ = lettered(names, fonts_.small, 200, true);
}

double PanelLayout::measureRight(double height) {
    double room = 0;
    double column = 0;
    for (const Bracket& bracket : panel.brackets) {
        if (bracket.from != bracket.to) room += lineHeight(fonts_.small) + 4;
        if (bracket.from == bracket.to) column = std::max(column, textWidth(bracket.text, fonts_.small) + 5);
    }
    room += column;
    if (!panel.colourBar || !panel.image) return panel.picture ? room : std::max(room + 2, 10.0);
    const auto& [range, diverging, unit, pale] = panel.image->scale;
    barTicks_ = roundValues(diverging ? Interval{0, range.to} : range, diverging ? 1.5 : height > 120 ? 5 : 2);
    if (diverging && !barTicks_.empty()) barTicks_ = {-barTicks_.back(), 0, barTicks_.back()};
    barTexts_ = lettered(tickTexts(barTicks_), fonts_.small);
    unit_ = Lettering(unit, fonts_.small, std::max(height, 60.0), true);
    return room + 7 + barWidth + 4 + largestOf(barTexts_).width() + beside(unit_.width(), 2);
}

double PanelLayout::measureSpans(double width) {
    spanLines_.clear();
    Numbers ends;
    for (const auto& [name, span] : panel.spans) {
        const Interval shown{std::max(span.from, x.from), std::min(span.to, x.to)};
        const double length = (textWidth(name, fonts_.small) + 4) / width * (x.to - x.from);
        const double overhang = std::max(0.0, length - (shown.to - shown.from)) / 2;
        auto free = std::ranges::find_if(ends, [&](double end) { return end <= shown.from - overhang; });
        if (free == ends.end()) free = ends.insert(free, 0);
        *free = shown.to + overhang;
        spanLines_.push_back(free - ends.begin());
    }
    return (ends.size() + (panel.headroom ? 1.2 : 0)) * (lineHeight(fonts_.small) + 1);
}

void PanelLayout::measure(QSizeF size, double cellWidth) {
    if (!panel.picture) {
        measureRows(size.height(), cellWidth);
        measureColumns(size.width());
    }
    yLabel_ = Lettering(panel.yLabel, fonts_.normal, std::max(size.height() + 8, 50.0), true);
    xLabel_ = Lettering(panel.xLabel, fonts_.normal, size.width() + 16);
    margins.setLeft(beside(largestOf(yTexts_).width(), tickRoom) + beside(yLabel_.width(), 4));
    margins.setRight(measureRight(size.height()));
    margins.setBottom((panel.picture ? 0 : tickRoom) + largestOf(xTexts_).height() + beside(xLabel_.height(), 2));
    const double indent = std::max(panel.letter.isEmpty() ? 0 : letterRoom, margins.left());
    title_ = Lettering(panel.title, fonts_.normal, cellWidth - indent - (panel.picture ? margins.right() : 0));
    spansHeight_ = measureSpans(size.width());
    const double heading = std::max(title_.height(), panel.letter.isEmpty() ? 0 : lineHeight(fonts_.title));
    margins.setTop(spansHeight_ + (heading > 0 ? heading + (panel.picture ? 1 : 5) : panel.picture ? 0 : 5));
}

double PanelLayout::leastHeight() const {
    if (panel.picture) return 0;
    if (panel.yTicks.isEmpty()) return 40;
    // A map of many electrodes may name every second.
    const Index named = std::ssize(yTexts_) / (panel.image && yTexts_.size() > 40 ? 2 : 1);
    return std::max({44.0, panel.leastHeight, (named + 1) * (largestOf(yTexts_).height() + 0.5)});
}

double PanelLayout::wantedHeight(double width, double share) const {
    if (panel.picture) {
        const auto isNamed = [](const Label& label) { return label.channel >= 0 && label.text != "·"; };
        const Index named = std::ranges::count_if(panel.labels, isNamed);
        const double most = panel.solid ? 400 : named > 12 ? 260 : named > 5 ? 165 : 125;
        return std::min(most, width * (y.to - y.from) / (x.to - x.from));
    }
    if (panel.square) return std::min(width, std::max(280.0, 17.0 * panel.xTicks.size()));
    if (panel.leastHeight > 0) return panel.leastHeight;
    return std::max(60.0, std::clamp(0.66 * width, 100.0, 230.0) * share);
}

QRectF PanelLayout::fitted(QRectF room) const {
    const QPointF centre = room.center();
    if (panel.picture) room.setSize(QSizeF(x.to - x.from, y.to - y.from).scaled(room.size(), Qt::KeepAspectRatio));
    if (panel.square) room.setWidth(std::min(room.width(), room.height()));
    room.moveCenter(centre);
    return {QPointF(room.topLeft().toPoint()), QSizeF(room.size().toSize().expandedTo({4, 4}))};
}

bool PanelLayout::isFree(const QRectF& box) const {
    return std::ranges::none_of(texts, [&](const Lettering& text) { return text.box.intersects(box); });
}

void PanelLayout::place(const QRectF& room, const QRectF& cell) {
    content = fitted(room);
    const double top = content.top() - margins.top();
    const bool hasLetter = !panel.letter.isEmpty();
    if (hasLetter)
        texts.push_back(Lettering(panel.letter, fonts_.title).at({cell.left(), top}, Qt::AlignLeft | Qt::AlignTop));
    const double titleTop = top + (hasLetter ? 1.8 : 0);
    const Lettering title = hasLetter && !panel.picture
                                ? title_.at({content.left(), titleTop}, Qt::AlignLeft | Qt::AlignTop)
                                : title_.at({content.center().x(), titleTop}, Qt::AlignTop);
    texts.push_back(title.between(cell.left() + (hasLetter ? letterRoom : 0), cell.right()));
    placeAxes(cell);
    placeRight();
    placeSpans(cell);
    placeCells();
    placeElectrodes(cell);
    placeLabels(cell);
}

void PanelLayout::placeAxes(const QRectF& cell) {
    const QSizeF rows = largestOf(yTexts_);
    const QSizeF columns = largestOf(xTexts_);
    // Where ticks crowd, every second or third is named, and only those keep their marks.
    double last = -INFINITY;
    Numbers kept;
    for (Index i = std::ssize(yTexts_) - 1; i >= 0; --i) {
        const double at = pixelOf(0, yTicks[i]).y();
        if (at - last < rows.height()) continue;
        last = at;
        kept.push_back(yTicks[i]);
        texts.push_back(yTexts_[i].at({content.left() - tickRoom, at}, Qt::AlignRight));
    }
    yTicks = std::exchange(kept, {});
    last = -INFINITY;
    for (Index i = 0; i < std::ssize(xTexts_); ++i) {
        const double at = pixelOf(xTicks[i], 0).x();
        const Lettering text =
            xTexts_[i].at({at, content.bottom() + tickRoom}, Qt::AlignTop).between(cell.left(), cell.right());
        if (at - last < columns.width() + (text.turned ? 0 : 3) || !isFree(text.box)) continue;
        last = at;
        kept.push_back(xTicks[i]);
        texts.push_back(text);
    }
    if (!panel.sharesX) xTicks = kept;
    const double below = content.bottom() + (panel.picture ? 0 : tickRoom) + columns.height() + 2;
    texts.push_back(xLabel_.at({content.center().x(), below}, Qt::AlignTop).between(cell.left(), cell.right()));
    // Those of panels above one another line up, unless the content has moved away from its margin.
    const double left = panel.picture || panel.square
                            ? content.left() - beside(rows.width(), tickRoom) - 4 - yLabel_.width()
                            : cell.left();
    texts.push_back(yLabel_.at({left, content.center().y()}, Qt::AlignLeft));
}

void PanelLayout::placeRight() {
    double right = content.right();
    for (const auto& [from, to, text] : panel.brackets) {
        const Lettering note =
            Lettering(text, fonts_.small).at({content.right() + 5, pixelOf(0, from).y()}, Qt::AlignLeft);
        if (from != to || from < y.from || from > y.to || !isFree(note.box)) continue;
        right = std::max(right, texts.emplace_back(note).box.right());
    }
    for (const auto& [from, to, text] : panel.brackets) {
        if (from == to || std::min(from, to) < y.from || std::max(from, to) > y.to) continue;
        const QLineF line(right + 6, pixelOf(0, from).y(), right + 6, pixelOf(0, to).y());
        rules << line << QLineF(line.p1(), line.p1() - QPointF(3, 0)) << QLineF(line.p2(), line.p2() - QPointF(3, 0));
        texts.push_back(Lettering(text, fonts_.small, INFINITY, true).at(line.center() + QPointF(1, 0), Qt::AlignLeft));
        right += lineHeight(fonts_.small) + 4;
    }
    if (!panel.colourBar || !panel.image) return;
    const double length = std::clamp(content.height() * (panel.picture ? 0.7 : 0.85), 30.0, 200.0);
    colourBar = {right + 7, content.center().y() - length / 2, barWidth, length};
    const Interval range = panel.image->scale.range;
    for (std::size_t i = 0; i < barTicks_.size(); ++i) {
        const QPointF at(colourBar.right(),
                         colourBar.bottom() - (barTicks_[i] - range.from) / (range.to - range.from) * length);
        const Lettering text = barTexts_[i].at(at + QPointF(4, 0), Qt::AlignLeft);
        if (!isFree(text.box)) continue;
        rules << QLineF(at, at + QPointF(2.5, 0));
        texts.push_back(text);
    }
    texts.push_back(
        unit_.at({colourBar.right() + 6 + largestOf(barTexts_).width(), colourBar.center().y()}, Qt::AlignLeft));
}

void PanelLayout::placeSpans(const QRectF& cell) {
    const double pitch = lineHeight(fonts_.small) + 1;
    for (std::size_t i = 0; i < spanLines_.size(); ++i) {
        const auto& [name, span] = panel.spans[i];
        const double left = pixelOf(std::max(span.from, x.from), 0).x();
        const QRectF bar(left + 0.5, content.top() - (spanLines_[i] + 1) * pitch,
                         pixelOf(std::min(span.to, x.to), 0).x() - left - 1, pitch - 1);
        const Lettering text = Lettering(name, fonts_.small).at(bar.center()).between(content.left(), cell.right());
        if (bar.width() <= 0 || !isFree(text.box)) continue;
        spanBars << bar;
        texts.push_back(text);
    }
}

/// All cells of an image are numbered, or none.
void PanelLayout::placeCells() {
    if (!panel.image || panel.solid) return;
    const QSizeF room(content.width() / panel.image->values.cols() - 1, content.height() / panel.image->values.rows());
    for (const auto& [font, lines] : {std::pair(fonts_.normal, -1), {fonts_.small, -1}, {fonts_.small, 0}}) {
        std::vector<Lettering> cells;
        for (const Label& label : panel.labels) {
            if (!label.onDark || label.channel >= 0 || !content.contains(pixelOf(label.x, label.y))) continue;
            cells.push_back(Lettering(label.text.section('\n', 0, lines), font).at(pixelOf(label.x, label.y)));
            cells.back().onDark = label.onDark;
        }
        if (largestOf(cells).expandedTo(room) != room) continue;
        texts.insert(texts.end(), cells.begin(), cells.end());
        return;
    }
}

/// On a flat map all electrodes are named, or none. On a solid, those that face the reader come first.
void PanelLayout::placeElectrodes(const QRectF& cell) {
    electrodeRadius = std::clamp(content.width() / (panel.labels.size() > 40 ? 130 : 90), 0.6, 2.0);
    const std::size_t before = texts.size();
    if (!panel.image) return;
    // A lone electrode is named above its own patch, and names would bury a small map.
    const bool patches = !panel.solid && panel.image->regions.size() == panel.labels.size() && !panel.labels.empty();
    const double patch =
        patches ? panel.image->regions[0].boundingRect().width() / 2 * content.width() / (x.to - x.from) : 0;
    if (!patches && content.width() < 100) return;
    for (const Label& label : panel.labels) {
        if (label.channel < 0 || label.text == "·") continue;
        const double gap =
            panel.solid ? content.width() / 130 : std::max(patch, electrodeRadius * (label.marked ? 2.2 : 1));
        Lettering text =
            Lettering(label.text, fonts_.small).at(pixelOf(label.x, label.y) - QPointF(0, gap), Qt::AlignBottom);
        // Light text would be lost where it leaves the map.
        const QPointF above(label.x, label.y + (gap + text.height()) / content.height() * (y.to - y.from));
        const auto holds = [&](const QPolygonF& region) { return region.containsPoint(above, Qt::OddEvenFill); };
        if (!patches)
            text.onDark = label.onDark == true && (panel.solid || std::ranges::any_of(panel.image->regions, holds));
        if (isFree(text.box.adjusted(-1, 0, 1, 0)) && cell.contains(text.box)) {
            texts.push_back(text);
        } else if (!panel.solid) {
            texts.resize(before);
            return;
        }
    }
}

void PanelLayout::placeLabels(const QRectF& cell) {
    for (const Label& label : panel.labels) {
        if (label.channel >= 0 || label.onDark || !(label.x >= x.from && label.x <= x.to) ||
            !(label.y >= y.from && label.y <= y.to))
            continue;
        const Lettering text = Lettering(label.text, fonts_.small, content.width())
                                   .at(pixelOf(label.x, label.y), label.anchor)
                                   .between(content.left() + 2, cell.right());
        // A centred label may step aside by up to half its width.
        for (const double step : {0.0, 0.25, -0.25, 0.5, -0.5}) {
            Lettering moved = text;
            moved.box.translate(step * text.width(), 0);
            if (step != 0 && label.anchor.testFlag(Qt::AlignLeft)) break;
            if (!isFree(moved.box.adjusted(-2, 0, 2, 0)) || moved.box.right() > cell.right() + 0.01) continue;
            texts.push_back(moved);
            break;
        }
    }
}

} // namespace evoke
