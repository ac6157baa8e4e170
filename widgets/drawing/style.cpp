#include "widgets/drawing/style.h"

#include <QFileInfo>
#include <QRegularExpression>

#include "core/base/files.h"

namespace evoke {
namespace {

QJsonObject allKeysOf(const FigureStyle& style) {
    const auto range = [](const std::optional<Interval>& own) {
        return own ? toJson({own->from, own->to}) : QJsonArray();
    };
    return {{"title", style.title},
            {"x_range", range(style.x)},
            {"y_range", range(style.y)},
            {"hide", QJsonArray::fromStringList(style.hidden)},
            {"columns", static_cast<qint64>(style.columns)},
            {"width", style.size.widthMillimetres},
            {"height", style.size.heightMillimetres},
            {"font", style.size.fontFamily},
            {"font_size", style.size.fontPoints},
            {"dpi", style.size.dpi},
            {"prose", style.size.prose}};
}

std::optional<Interval> rangeIn(const Numbers& ends) {
    if (ends.empty()) return {};
    if (ends.size() != 2 || !(ends[0] < ends[1]) || !std::isfinite(ends[1] - ends[0]))
        refuse(Text::tr("An axis range is two numbers, the lower first, as in 0:0.6."));
    return Interval{ends[0], ends[1]};
}

/// Without the count of trials, which changes with the person shown.
QString plainName(const Series& series) {
    static const QRegularExpression count(R"( \(n = \d+\)$)");
    return series.name.isEmpty() ? series.owner : QString(series.name).remove(count);
}

/// Those below it move up.
void removeRow(Panel& panel, double row) {
    const auto moved = [row](double y) { return y < row - 0.5 ? y + 1 : y; };
    for (Series& series : panel.series) {
        Series kept = series;
        kept.x = kept.y = {};
        for (std::size_t i = 0; i < series.y.size(); ++i) {
            if (std::abs(series.y[i] - row) < 0.5) continue;
            kept.x.push_back(series.x[i]);
            kept.y.push_back(series.y[i] == row - 0.5 ? row + 0.5 : moved(series.y[i]));
        }
        series = kept;
    }
    std::erase_if(panel.brackets, [&](const Bracket& bracket) { return bracket.from == row || bracket.to == row; });
    for (Bracket& bracket : panel.brackets) bracket = {moved(bracket.from), moved(bracket.to), bracket.text};
    const QMap<double, QString> ticks = std::exchange(panel.yTicks, {});
    for (const double y : ticks.keys()) {
        if (y != row) panel.yTicks[moved(y)] = ticks[y];
    }
    panel.leastHeight *= 1 - 1.0 / ticks.size();
    ++panel.y.value().from;
}

void setRanges(Figure& figure, const FigureStyle& style) {
    std::vector<Panel*> axes;
    for (auto& row : figure.rows) {
        for (Panel& panel : row) {
            if (!panel.picture) axes.push_back(&panel);
        }
    }
    const auto labelled = std::ranges::find_if(axes, [](const Panel* panel) { return !panel->xLabel.isEmpty(); });
    for (Panel* panel : axes) {
        if (style.x && (panel->xLabel.isEmpty() || panel->xLabel == (*labelled)->xLabel)) panel->x = style.x;
        if (style.y && panel->yLabel == axes[0]->yLabel) panel->y = style.y;
    }
}

} // namespace

QJsonObject FigureStyle::toJson() const {
    QJsonObject json = allKeysOf(*this);
    const QJsonObject usual = allKeysOf({});
    for (const QString& key : usual.keys()) {
        if (json.value(key) == usual[key]) json.remove(key);
    }
    return json;
}

FigureStyle FigureStyle::fromJson(const QJsonObject& json) {
    QJsonObject all = allKeysOf({});
    for (const QString& key : json.keys()) {
        if (!all.contains(key)) refuse("a figure's style has no '%1'. %2", key, didYouMean(key, all.keys()));
        if (json[key].type() != all.value(key).type()) refuse("'%1' of a figure's style has the wrong type.", key);
        all[key] = json[key];
    }
    const auto within = [&](const char* key, double lowest, double highest) {
        const double value = all.value(key).toDouble();
        if (value < lowest || value > highest)
            refuse("'%1' of a figure's style must lie between %2 and %3.", key, lowest, highest);
        return value;
    };
    return {all.value("title").toString(),
            rangeIn(numbersIn(all.value("x_range"))),
            rangeIn(numbersIn(all.value("y_range"))),
            toStrings(all.value("hide")),
            static_cast<Index>(within("columns", 0, 8)),
            {within("width", 40, 1000), all.value("height") == 0 ? 0 : within("height", 30, 1000),
             within("font_size", 4, 36), static_cast<int>(within("dpi", 50, 2400)), all.value("font").toString(),
             all.value("prose").toBool()}};
}

QJsonObject keptStyles(const FigureSource& source) {
    const QString path = source.run ? source.run->folder.file("figures.json") : QString();
    return QFileInfo::exists(path) ? readJson(path) : QJsonObject();
}

FigureStyle keptStyle(const FigureSource& source, const QString& name) {
    return about("figures.json", [&] { return FigureStyle::fromJson(keptStyles(source).value(name).toObject()); });
}

void keepStyle(const FigureSource& source, const QString& name, const FigureStyle& style) {
    if (!source.run) refuse(Text::tr("Only a run can keep a figure's style."));
    QJsonObject styles = keptStyles(source);
    styles[name] = style.toJson();
    writeJson(source.run->folder.file("figures.json"), styles);
}

QStringList seriesNames(const Figure& figure) {
    QStringList names;
    for (const auto& row : figure.rows) {
        for (const Panel& panel : row) {
            for (const QString& name : panel.listsRows ? panel.yTicks.values() : QStringList()) names.prepend(name);
            for (const Series& series : panel.series) names << plainName(series);
        }
    }
    for (const Figure& part : figure.parts) names << seriesNames(part);
    names.removeAll({});
    names.removeDuplicates();
    return names;
}

Figure styled(Figure figure, const FigureStyle& style) {
    for (Figure& part : figure.parts) part = styled(std::move(part), {.hidden = style.hidden});
    if (!figure.parts.empty()) setRanges(figure.parts[0], style);
    setRanges(figure, style);
    for (auto& row : figure.rows) {
        for (Panel& panel : row) {
            std::erase_if(panel.series, [&](const Series& series) { return style.hidden.contains(plainName(series)); });
            for (const QString& name : panel.listsRows ? style.hidden : QStringList()) {
                const double place = panel.yTicks.key(name, NAN);
                if (!std::isnan(place) && panel.yTicks.size() > 1) removeRow(panel, place);
            }
        }
    }
    figure.columns = style.columns;
    if (style.title.isEmpty()) return figure;
    // The former title says what is shown, so the caption keeps it.
    if (!figure.title.isEmpty()) figure.subject = figure.title;
    figure.title = style.title;
    figure.showsTitle = true;
    return figure;
}

std::optional<Interval> parseRange(const QString& text) {
    Numbers ends;
    for (const QString& end : text.trimmed().isEmpty() ? QStringList() : text.split(':')) {
        bool isNumber = false;
        const double value = end.toDouble(&isNumber);
        ends.push_back(isNumber ? value : NAN);
    }
    return rangeIn(ends);
}

} // namespace evoke
