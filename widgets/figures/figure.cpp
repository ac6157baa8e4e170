#include "widgets/figures/figure.h"

#include "core/base/files.h"

namespace evoke {
namespace {

QByteArray panelToCsv(const Panel& panel, const QString& name) {
    QByteArray table;
    const auto place = [](const QMap<double, QString>& ticks, double value) {
        return ticks.value(value, exactNumber(value));
    };
    for (const Series& series : panel.series) {
        if (series.isGuide()) continue;
        for (std::size_t i = 0; series.marksStretches() && i + 1 < series.x.size(); i += 2)
            table += csvLine({name, series.name, {}, {}, {}, exactNumber(series.x[i]), exactNumber(series.x[i + 1])});
        for (std::size_t i = 0; i < series.y.size(); ++i) {
            const bool ranged = !series.low.empty();
            table += csvLine({name,
                              series.name,
                              place(panel.xTicks, series.x[i]),
                              place(panel.yTicks, series.y[i]),
                              {},
                              ranged ? exactNumber(series.low[i]) : QString(),
                              ranged ? exactNumber(series.high[i]) : QString()});
        }
    }
    if (!panel.image) return table;
    const auto& [values, x, y, scale, smooth, regions] = *panel.image;
    for (Index row = 0; row < values.rows(); ++row) {
        for (Index column = 0; column < values.cols(); ++column) {
            if (std::isnan(values(row, column))) continue;
            table += csvLine({name,
                              scale.unit,
                              place(panel.xTicks, x.from + (column + 0.5) * (x.to - x.from) / values.cols()),
                              place(panel.yTicks, y.from + (row + 0.5) * (y.to - y.from) / values.rows()),
                              exactNumber(values(row, column)),
                              {},
                              {}});
        }
    }
    return table;
}

QByteArray csvRowsOf(const Figure& figure) {
    QByteArray table;
    const QString prefix = figure.letter.isEmpty() ? QString() : figure.letter + " · ";
    for (const auto& row : figure.rows) {
        for (const Panel& panel : row)
            table += panelToCsv(panel, prefix + (!panel.name.isEmpty()   ? panel.name
                                                 : panel.title.isEmpty() ? panel.yLabel
                                                                         : panel.title));
    }
    for (const Figure& part : figure.parts) table += csvRowsOf(part);
    return table;
}

QString asSentence(const QString& text) {
    return text.isEmpty() || text.endsWith('.') ? text : formatted(Text::tr("%1."), text);
}

QString afterLetter(const QString& letter, const QString& text) {
    return letter.isEmpty() ? text : formatted("(%1) %2", letter, text);
}

} // namespace

bool ColourScale::isDarkAt(double value) const {
    const double place = (value - range.from) / (range.to - range.from);
    return diverging ? std::abs(place - 0.5) > 0.39 : pale ? place > 0.6 : place < 0.55;
}

QByteArray figureToCsv(const Figure& figure) {
    return csvLine({"panel", "series", "x", "y", "value", "low", "high"}) + csvRowsOf(figure);
}

QStringList notesOf(const Figure& figure) {
    QStringList sentences;
    if (!figure.subject.isEmpty()) sentences << asSentence(figure.subject);
    for (const auto& row : figure.rows) {
        for (const Panel& panel : row) {
            if (!panel.caption.isEmpty()) sentences << afterLetter(panel.letter, panel.caption);
        }
    }
    for (const Figure& part : figure.parts) sentences << afterLetter(part.letter, captionOf(part));
    return sentences + figure.notes;
}

QString captionOf(const Figure& figure) {
    return (asSentence(figure.title) + ' ' + notesOf(figure).join(' ')).simplified();
}

Figure composedFigure(std::vector<Figure> parts) {
    Figure whole{.notes = parts.at(0).notes, .mark = parts[0].mark};
    whole.notes.removeIf([&](const QString& note) {
        return parts.size() < 2 ||
               !std::ranges::all_of(parts, [&](const Figure& part) { return part.notes.contains(note); });
    });
    Index count = 0;
    const auto nextLetter = [&] {
        const Index place = count++;
        return QString(place / 26 + 1, QChar(static_cast<int>('a' + place % 26)));
    };
    for (Figure& part : parts) {
        const Index before = count;
        for (auto& row : part.rows) {
            for (Panel& panel : row) {
                if (!panel.letter.isEmpty()) panel.letter = nextLetter();
            }
        }
        if (count == before) part.letter = nextLetter();
        part.mark.clear();
        part.notes.removeIf([&](const QString& note) { return whole.notes.contains(note); });
    }
    whole.parts = std::move(parts);
    return whole;
}

Figure withPairsStacked(Figure figure) {
    figure.heights.resize(figure.rows.size(), 1);
    for (Index r = 0; r < std::ssize(figure.rows); ++r) {
        if (std::ranges::none_of(figure.rows[r], &Panel::stackable)) continue;
        std::vector<Panel> upper;
        std::vector<Panel> lower;
        for (Panel& panel : figure.rows[r]) {
            (std::exchange(panel.stackable, false) ? lower : upper).push_back(panel);
        }
        for (auto* row : {&upper, &lower}) {
            for (auto panel = row->begin(); panel != row->end(); ++panel) {
                const auto next = panel + 1;
                panel->colourBar = panel->image && (next == row->end() || !next->image ||
                                                    next->image->scale.unit != panel->image->scale.unit);
            }
        }
        figure.rows[r] = lower;
        figure.rows.insert(figure.rows.begin() + r, upper);
        figure.heights[r] *= 0.8;
        figure.heights.insert(figure.heights.begin() + r, figure.heights[r]);
    }
    return figure;
}

std::vector<std::vector<Panel>> inRows(std::vector<Panel> panels, Index most) {
    const Index count = std::ssize(panels);
    std::vector<std::vector<Panel>> rows((count + most - 1) / most);
    for (Index i = 0; i < count; ++i) rows[i * std::ssize(rows) / count].push_back(std::move(panels[i]));
    return rows;
}

QString counted(Index count, const QString& one, const QString& several) {
    return formatted(count == 1 ? one : several, count);
}

QString milliseconds(double seconds) { return formatted("%1 ms", std::llround(seconds * 1000)); }

} // namespace evoke
