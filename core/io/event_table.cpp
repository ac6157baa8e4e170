#include "core/io/event_table.h"

#include <QFileInfo>
#include <QRegularExpression>
#include <cmath>

#include "core/base/error.h"
#include "core/interpret/vocabulary.h"
#include "core/io/array_file.h"
#include "core/io/formats.h"
#include "core/io/table_parts.h"
#include "core/text/table.h"
#include "core/text/text.h"

namespace evoke {
namespace {

/// MNE-Python's events as text: rows of the sample, the value before, and the code.
MarkList plainEventRows(const Table& table) {
    MarkList list{.timings = {Timing::AcquiredSamples}};
    for (Index row = 0; row < table.rowCount(); ++row) {
        const QStringList cells = table.texts(row);
        const double sample = requireNumber(cells[0], Message("the onset on line %1", table.lineNumber(row)));
        if (cells.back() != "0") list.marks.push_back({sample, cells.back()});
    }
    return list;
}

/// The column of this name, or else of this name and a unit of time; -1 if there is none.
Index columnWithUnit(const Table& table, const QString& word) {
    if (table.find({word}) >= 0) return table.find({word});
    QStringList names;
    for (const QString& name : table.header)
        names << (name.startsWith(word, Qt::CaseInsensitive) ? "time" + name.mid(word.size()) : QString());
    return timeColumn(names);
}

/// Read as fractions, milliseconds such as 4,700 would put all events into the first second.
void refuseGroupedDigits(const Table& table, Index onset) {
    static const QRegularExpression grouped(R"(^\d{1,3}[.,]\d{3}$)");
    QString example;
    for (Index row = 0; row < table.rowCount(); ++row) {
        const QString cell = table.texts(row)[onset];
        if (parseNumber(cell).value_or(0) >= 1000) return;
        if (cell.contains(grouped)) example = cell;
    }
    if (!example.isEmpty())
        refuse("onsets such as '%1' seem to have a thousands separator. Save them without it.", example);
}

Indices usualLabelColumns(const Table& table) {
    Indices labels;
    for (const char* usual :
         {"trial_type", "label", "type", "event", "description", "class", "marker", "value", "code"}) {
        if (table.find({usual}) >= 0) labels.push_back(table.find({usual}));
    }
    return labels;
}

Indices labelColumns(const Table& table, const QString& column) {
    if (!column.isEmpty()) return {table.require({column})};
    Indices labels = usualLabelColumns(table);
    if (labels.empty() && table.find({"duration"}) < 0) labels.push_back(table.require({"label"}));
    return labels;
}

/// MNE-Python writes onsets as dates, from 1970 if the recording has none, or as seconds after an `orig_time`.
void followDates(const Table& table, bool onsetsAreDates, MarkList& list) {
    static const QRegularExpression origin(R"(orig_time\s*:\s*(.*\S))");
    const double stated = parseMoment(origin.match(table.preamble.join('\n')).captured(1));
    constexpr double week = 7 * 86400;
    if (onsetsAreDates && list.marks[0].at > week) {
        list.timings = {Timing::Date};
    } else if (std::isfinite(stated)) {
        list.timings = {Timing::Date, Timing::AcquiredSeconds};
        list.date = stated;
    } else if (onsetsAreDates || table.preamble.contains("# MNE-Annotations")) {
        list.timings = {Timing::AcquiredSeconds, Timing::Seconds};
    }
}

MarkList tableMarks(const Table& table, const QString& column, Messages& warnings) {
    if (table.header.isEmpty()) {
        refuse("the table has no header, so its onsets could be seconds or samples. Add a row such as 'onset,label'.");
    }
    Index onset = table.find({"onset", "onset_s", "time", "seconds", "timestamp", "timestamps"});
    if (onset < 0 && table.find({"sample"}) < 0) {
        onset = columnWithUnit(table, "onset");
        if (onset < 0) onset = timeColumn(table.header);
    }
    const QString unit = table.units.value(onset).toLower();
    const bool inSeconds = onset >= 0 && unit != "samples";
    if (onset < 0) onset = table.require({"onset", "sample"});
    const auto secondsPer = [&](Index own) { return secondsPerUnit(table, own) > 0 ? secondsPerUnit(table, own) : 1; };
    const Index duration = columnWithUnit(table, "duration");
    const double onsetUnit = secondsPer(onset);
    if (onsetUnit < 1) refuseGroupedDigits(table, onset);
    const bool sharesUnit = table.units.isEmpty() && duration == table.find({"duration"});
    const double durationUnit = sharesUnit ? onsetUnit : secondsPer(duration);
    const Indices descriptions = column.isEmpty() ? Indices() : usualLabelColumns(table);
    const Indices labels = labelColumns(table, column);
    MarkList list{.timings = inSeconds ? std::vector{Timing::Seconds, Timing::Stamps}
                                       : std::vector{Timing::StoredSamples, Timing::AcquiredSamples}};
    bool onsetsAreDates = false;
    bool lacksDay = false;
    for (Index row = 0; row < table.rowCount(); ++row) {
        const QStringList cells = table.texts(row);
        if (cells[onset] == "n/a") continue;
        // Two bare fields could be hours or minutes.
        const bool isMoment = cells[onset].count(':') + cells[onset].count('.') > 1;
        double moment = inSeconds && isMoment ? parseMoment(cells[onset]) : NAN;
        if (list.marks.empty()) {
            onsetsAreDates = std::isfinite(moment);
            lacksDay = onsetsAreDates && !cells[onset].contains('-');
        } else if (lacksDay) {
            moment = pastMidnight(moment, list.marks.back().at);
        }
        double at =
            onsetsAreDates && std::isfinite(moment)
                ? moment
                : requireNumber(cells[onset], Message("the onset on line %1", table.lineNumber(row))) * onsetUnit;
        if (inSeconds) at *= secondsPerStampOfSize(at);
        const auto firstOf = [&](const Indices& columns) {
            const auto named =
                std::ranges::find_if(columns, [&](Index i) { return !isMissing(cells[i].toStdString()); });
            return named == columns.end() ? QString("n/a") : cells[*named];
        };
        list.marks.push_back({.at = at,
                              .label = firstOf(labels),
                              .duration = parseNumber(cells.value(duration)).value_or(0) * durationUnit,
                              .description = firstOf(descriptions)});
    }
    if (const Index untimed = table.rowCount() - std::ssize(list.marks); untimed > 0)
        warnings << Message("Events whose onset is n/a are left out: %1 of %2.", untimed, table.rowCount());
    warnings << table.warnings;
    if (inSeconds) followDates(table, onsetsAreDates, list);
    if (lacksDay) list.timings.push_back(Timing::Stamps);
    return list;
}

} // namespace

MarkList readMarks(const QString& path, const QString& column, const QString& encoding, Messages& warnings) {
    MarkList list = about(path, [&] {
        const QString ending = QFileInfo(path).suffix().toLower();
        if (ending == "fif") return readFifMarks(path);
        if (ending == "edf" || ending == "bdf") return readEdfMarks(path, warnings);
        const Table table(path, encoding);
        const bool isPlain = (ending == "eve" || path.endsWith("eve.txt")) && table.header.isEmpty();
        return isPlain ? plainEventRows(table) : tableMarks(table, column, warnings);
    });
    list.source = Message::verbatim(QFileInfo(path).fileName());
    return list;
}

QStringList readLabels(const QString& path, const QString& column, const QString& rowPrefix, const QString& encoding) {
    return about(path, [&] {
        if (isArrayFile(path)) {
            const auto file = openArrayFile(path);
            const QStringList names = file->shapes().keys();
            if (column.isEmpty() && names.size() != 1)
                refuse("name the labels' variable in data.labels.column: %1.", names);
            return file->read(column.isEmpty() ? names[0] : column).labels();
        }
        std::optional<Table> read(std::in_place, path, encoding);
        if (column.isEmpty() && read->find({"label"}) < 0 && read->mayHoldPhrases()) read.emplace(path, encoding, "");
        const Table& table = *read;
        const Index chosen =
            table.columnCount() == 1 && column.isEmpty() ? 0 : table.require({column.isEmpty() ? "label" : column});
        QStringList labels;
        for (Index row = 0; row < table.rowCount(); ++row) {
            const QStringList cells = table.texts(row);
            if (cells[0].startsWith(rowPrefix)) labels << cells[chosen];
        }
        if (table.columnCount() > 1) return labels;
        const QString first = table.header.value(0);
        if (!column.isEmpty() || table.find({"label", "labels", "class", "condition", "y"}) == 0) {
            labels.removeAll(first);
            return labels;
        }
        // Without a header, the first words look like titles or one. A word that comes again is neither.
        const QStringList leading = table.preamble + table.header;
        const auto start = std::ranges::find_if(
            leading, [&](const QString& word) { return leading.count(word) + labels.count(word) > 1; });
        return QStringList(start, leading.end()) + labels;
    });
}

} // namespace evoke
