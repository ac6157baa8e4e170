#include "widgets/drawing/figure_layout.h"

namespace evoke {
namespace {

constexpr double columnGap = 8;
constexpr double rowGap = 8;
constexpr double keyRoom = FigureLayout::sampleWidth + 5;
constexpr Qt::Alignment topLeft = Qt::AlignLeft | Qt::AlignTop;

struct PanelRow {
    std::vector<PanelLayout> panels;
    double share = 1;
    /// Of the panels' contents.
    Numbers widths;
    double top = 0;
    double bottom = 0;
    double height = 0;

    [[nodiscard]] bool hasAxes() const {
        return std::ranges::any_of(panels, [](const PanelLayout& own) { return !own.panel.picture; });
    }
    [[nodiscard]] bool linesUpWith(const PanelRow& other) const {
        const auto isPicture = [](const PanelLayout& own) { return own.panel.picture; };
        return std::ranges::equal(panels, other.panels, {}, isPicture, isPicture);
    }
};

/// The figure's rows, with those broken that are too crowded for this width.
std::vector<PanelRow> rowsWithin(const Figure& figure, double width, const Fonts& fonts) {
    std::vector<PanelRow> rows;
    for (std::size_t r = 0; r < figure.rows.size(); ++r) {
        const std::vector<Panel>& panels = figure.rows[r];
        const Index count = std::ssize(panels);
        const auto fits = [&](Index each) {
            for (Index first = 0; first < count; first += each) {
                double needed = 0;
                for (const Panel& panel : std::span(panels).subspan(first, std::min(each, count - first)))
                    needed += (panel.picture                            ? 70
                               : panel.image && !panel.yTicks.isEmpty() ? 190
                                                                        : 140) +
                              (panel.colourBar ? 48 : 0);
                if (needed > width) return false;
            }
            return true;
        };
        Index lines = 1;
        while (lines < count && !fits((count + lines - 1) / lines)) ++lines;
        const Index each = (count + lines - 1) / lines;
        for (Index first = 0; first < count; first += each) {
            PanelRow& row = rows.emplace_back(PanelRow{.share = r < figure.heights.size() ? figure.heights[r] : 1});
            for (Index c = first; c < first + each; ++c)
                row.panels.emplace_back(c < count ? panels[c] : Panel{.picture = panels.back().picture, .blank = true},
                                        fonts);
        }
    }
    return rows;
}

void shareWidth(std::vector<PanelRow>& rows, double width) {
    for (PanelRow& row : rows) {
        for (const PanelRow& other : rows) {
            for (std::size_t c = 0; row.linesUpWith(other) && c < row.panels.size(); ++c) {
                QMarginsF& own = row.panels[c].margins;
                own.setLeft(std::max(own.left(), other.panels[c].margins.left()));
                own.setRight(std::max(own.right(), other.panels[c].margins.right()));
            }
        }
        double free = width - columnGap * (row.panels.size() - 1);
        row.widths.clear();
        row.top = row.bottom = 0;
        for (const PanelLayout& own : row.panels) {
            free -= own.margins.left() + own.margins.right();
            row.widths.push_back(own.panel.picture ? 1 : 1.6);
            row.top = std::max(row.top, own.margins.top());
            row.bottom = std::max(row.bottom, own.margins.bottom());
        }
        const double total = toVector(row.widths).sum();
        for (double& own : row.widths) own = std::max(8.0, own * free / total);
    }
}

void shareHeight(std::vector<PanelRow>& rows, double height, double perShare) {
    const double largest = std::ranges::max_element(rows, {}, &PanelRow::share)->share;
    double free = height + rowGap;
    double shares = 0;
    for (PanelRow& row : rows) {
        row.height = 0;
        for (std::size_t c = 0; c < row.panels.size(); ++c) {
            const PanelLayout& own = row.panels[c];
            if (own.panel.blank) continue;
            const double wanted = perShare > 0 && !own.panel.picture
                                      ? perShare * row.share - row.top - row.bottom - rowGap
                                      : own.wantedHeight(row.widths[c], row.share / largest);
            row.height = std::max({row.height, wanted, own.leastHeight()});
        }
        free -= row.top + row.bottom + rowGap;
        shares += row.share;
    }
    if (height <= 0) return;
    // A picture cannot use more height than its width allows, and leaves the rest to the axes.
    const bool anyAxes = std::ranges::any_of(rows, &PanelRow::hasAxes);
    for (const bool axes : {false, true}) {
        for (PanelRow& row : rows) {
            if (row.hasAxes() != axes) continue;
            row.height = std::max(8.0, std::min(free * row.share / shares, axes || !anyAxes ? free : row.widths[0]));
            free -= row.height;
            shares -= row.share;
        }
    }
}

std::vector<Series> legendOf(const Figure& figure) {
    std::vector<Series> entries;
    for (const auto& row : figure.rows) {
        for (const Panel& panel : row) {
            for (const Series& series : panel.series) {
                const QString text = series.detail.isEmpty() ? series.name : series.name + " (" + series.detail + ')';
                if (text.isEmpty() || std::ranges::count(entries, text, &Series::name) > 0) continue;
                entries.push_back({text, {}, {}, series.colour, series.style, Numbers(series.low.empty() ? 0 : 1)});
            }
        }
    }
    return entries;
}

/// In one line if they fit, and else in columns. Returns the size taken, and adds nothing without a layout.
QSizeF addLegend(const std::vector<Series>& entries, const QFont& font, QPointF corner, double width,
                 FigureLayout* layout) {
    std::vector<Lettering> names;
    double widest = 0;
    double inLine = -12;
    for (const Series& entry : entries) {
        const double own = keyRoom + names.emplace_back(entry.name, font, width - keyRoom).width() + 12;
        widest = std::max(widest, own);
        inLine += own;
    }
    QPointF next;
    QSizeF size(0, 0);
    for (std::size_t i = 0; i < entries.size(); ++i) {
        const double own = keyRoom + names[i].width();
        if (next.x() > 0 && next.x() + (inLine <= width ? own : widest - 12) > width + 0.01) next = {0, size.height()};
        if (layout != nullptr) {
            layout->keys.push_back({entries[i], corner + next + QPointF(0, lineHeight(font) / 2)});
            layout->texts.push_back(names[i].at(corner + next + QPointF(keyRoom, 0), topLeft));
        }
        size = size.expandedTo({next.x() + own, next.y() + names[i].height() + 2});
        next.rx() += inLine <= width ? own + 12 : widest;
    }
    return size;
}

/// The letter, the title and the mark. Returns their height.
double addHeading(const Figure& figure, const QRectF& area, const Fonts& fonts, bool prose, FigureLayout& layout) {
    const bool titled = prose || figure.showsTitle;
    const Lettering letter(figure.letter, fonts.title);
    const Lettering mark(titled && figure.title.contains(figure.mark) ? QString() : figure.mark, fonts.small);
    const double indent = figure.letter.isEmpty() ? 0 : 17;
    const Lettering title(titled ? figure.title : QString(), prose ? fonts.title : fonts.bold,
                          area.width() - indent - mark.width() - 8);
    layout.texts.insert(layout.texts.end(),
                        {letter.at(area.topLeft(), topLeft), title.at(area.topLeft() + QPointF(indent, 0), topLeft),
                         mark.at(area.topRight(), Qt::AlignRight | Qt::AlignTop)});
    const double height = std::max({letter.height(), mark.height(), title.height()});
    return height + (title.height() > 0 ? 6 : height > 0 ? 2 : 0);
}

void settleRows(std::vector<PanelRow>& rows, QSizeF size, double perShare) {
    // Ticks and line breaks follow the sizes, which follow the margins that they need.
    for (int pass = 0; pass < 3; ++pass) {
        for (PanelRow& row : rows) {
            for (std::size_t c = 0; c < row.panels.size(); ++c) {
                PanelLayout& own = row.panels[c];
                const double even = size.width() / row.panels.size();
                const QSizeF room = pass == 0 ? QSizeF(0.75 * even, 150) : QSizeF(row.widths[c], row.height);
                own.measure(own.fitted({{}, room}).size(),
                            pass == 0 ? even : room.width() + own.margins.left() + own.margins.right());
            }
        }
        shareWidth(rows, size.width());
        shareHeight(rows, size.height(), perShare);
    }
}

/// Returns where the panels end.
double addPanels(const Figure& given, QRectF area, bool fitsHeight, const Fonts& fonts, FigureLayout& layout) {
    const Figure stacked = area.width() < 600 ? withPairsStacked(given) : Figure();
    const Figure& figure = area.width() < 600 ? stacked : given;
    std::vector<PanelRow> rows = rowsWithin(figure, area.width(), fonts);
    if (rows.empty()) return area.top();
    const auto settle = [&] {
        settleRows(rows, {area.width(), fitsHeight ? 0 : std::max(1.0, area.height())}, figure.shareHeight);
    };
    const std::vector<Series> entries = legendOf(figure);
    std::optional<QSizeF> inside;
    if (rows[0].panels[0].panel.legendInside) {
        settle();
        const QSizeF room = rows[0].panels[0].fitted({0, 0, rows[0].widths[0], rows[0].height}).size();
        // The corner below the diagonal.
        const QSizeF needed = addLegend(entries, fonts.small, {}, 0.7 * room.width(), nullptr);
        if (needed.width() / room.width() + needed.height() / room.height() < 0.93) inside = needed;
    }
    if (!inside) {
        const QFont& font = entries.size() > 6 || area.width() < 600 ? fonts.small : fonts.normal;
        const double height = addLegend(entries, font, area.topLeft(), area.width(), &layout).height();
        area.setTop(area.top() + (height > 0 ? height + 3 : 0));
        settle();
    }
    double top = area.top();
    for (PanelRow& row : rows) {
        double left = area.left();
        for (std::size_t c = 0; c < row.panels.size(); ++c) {
            PanelLayout& own = row.panels[c];
            const QRectF cell(left, top, own.margins.left() + row.widths[c] + own.margins.right(),
                              row.top + row.height + row.bottom);
            left = cell.right() + columnGap;
            if (own.panel.blank) continue;
            own.place({cell.left() + own.margins.left(), top + row.top, row.widths[c], row.height}, cell);
            if (const auto size = std::exchange(inside, {})) {
                addLegend(entries, fonts.small, own.content.bottomRight() - QPointF(size->width(), size->height() + 4),
                          0.7 * own.content.width(), &layout);
            }
            layout.panels.push_back(std::move(own));
        }
        top += row.top + row.height + row.bottom + rowGap;
    }
    return top - rowGap;
}

double addFigure(const Figure& figure, QRectF area, bool fitsHeight, const Fonts& fonts, bool prose,
                 FigureLayout& layout);

double addParts(const Figure& figure, const QRectF& area, bool fitsHeight, const Fonts& fonts, FigureLayout& layout) {
    constexpr double gap = 14;
    const Index count = std::ssize(figure.parts);
    const Index columns = std::min(count, figure.columns > 0 ? figure.columns : area.width() < 600 ? 1 : 2);
    const auto addRow = [&](Index first, double top, double height, FigureLayout& into) {
        const Index own = std::min(columns, count - first);
        const double width = (area.width() + gap) / own;
        double bottom = top;
        for (Index c = 0; c < own; ++c) {
            const QRectF place(area.left() + c * width, top, width - gap, height);
            bottom = std::max(bottom, addFigure(figure.parts[first + c], place, height == 0, fonts, false, into));
        }
        return bottom;
    };
    Numbers heights;
    FigureLayout trial;
    for (Index first = 0; first < count && !fitsHeight; first += columns) heights.push_back(addRow(first, 0, 0, trial));
    double top = area.top();
    for (Index first = 0; first < count; first += columns) {
        const double free = std::max(1.0, area.height() - gap * (heights.size() - 1.0));
        top = gap +
              addRow(first, top, fitsHeight ? 0 : free * heights[first / columns] / toVector(heights).sum(), layout);
    }
    return top - gap;
}

double addFigure(const Figure& figure, QRectF area, bool fitsHeight, const Fonts& fonts, bool prose,
                 FigureLayout& layout) {
    const Lettering notes(prose ? notesOf(figure).join(' ') : QString(), fonts.small, area.width());
    const double notesRoom = notes.lines.isEmpty() ? 0 : notes.height() + 8;
    area.adjust(0, addHeading(figure, area, fonts, prose, layout), 0, -notesRoom);
    const double bottom = figure.parts.empty() ? addPanels(figure, area, fitsHeight, fonts, layout)
                                               : addParts(figure, area, fitsHeight, fonts, layout);
    layout.texts.push_back(notes.at({area.left(), bottom + 8}, topLeft));
    return bottom + notesRoom;
}

} // namespace

FigureLayout layOut(const Figure& figure, QSize size, const Fonts& fonts, bool prose) {
    const double edge = prose ? 12 : 4;
    FigureLayout layout{size};
    const QRectF area(edge, edge, size.width() - 2 * edge, size.height() - 2 * edge);
    const double bottom = addFigure(figure, area, size.height() == 0, fonts, prose, layout);
    if (size.height() == 0) layout.size.setHeight(static_cast<int>(std::ceil(bottom + edge)));
    return layout;
}

} // namespace evoke
