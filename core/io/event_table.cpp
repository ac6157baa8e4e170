#include "core/io/event_table.h"

#include <QFileInfo>

#include "core/base/error.h"
#include "core/io/array_file.h"
#include "core/io/edf.h"
#include "core/io/formats.h"
#include "core/io/table.h"
#include "core/io/text.h"

namespace evoke {
namespace {

std::vector<Event> tableEvents(const Table& table, double sfreq, const QString& column, QStringList& warnings) {
    if (table.header.isEmpty()) {
        refuse("the table has no header, so its onsets could be seconds or samples. Add a row such as 'onset,label'.");
    }
    Index onset = table.find({"onset", "onset_s", "time", "seconds"});
    const bool inSeconds = onset >= 0;
    if (!inSeconds) onset = table.require({"onset", "sample"});
    Indices labels;
    if (!column.isEmpty()) labels.push_back(table.require({column}));
    for (const char* usual :
         {"trial_type", "label", "type", "event", "description", "class", "marker", "value", "code"}) {
        if (column.isEmpty() && table.find({usual}) >= 0) labels.push_back(table.find({usual}));
    }
    if (labels.empty() && table.find({"duration"}) < 0) labels.push_back(table.require({"label"}));
    std::vector<Event> events;
    for (Index row = 0; row < table.rowCount(); ++row) {
        const QStringList cells = table.texts(row);
        if (cells[onset] == "n/a") continue;
        const double position = requireNumber(cells[onset], formatted("the onset on line %1", table.lineNumber(row)));
        const auto named = std::ranges::find_if(labels, [&](Index i) { return !isMissing(cells[i].toStdString()); });
        events.push_back(
            {nearestSample(inSeconds ? position * sfreq : position), named == labels.end() ? "n/a" : cells[*named]});
    }
    if (const Index untimed = table.rowCount() - std::ssize(events); untimed > 0)
        warnings << formatted("Events whose onset is n/a are left out: %1 of %2.", untimed, table.rowCount());
    warnings << table.warnings;
    return events;
}

} // namespace

std::vector<Event> readEvents(const QString& path, double sfreq, QStringList& warnings, const QString& column,
                              const QString& encoding) {
    return about(path, [&] {
        const QString ending = QFileInfo(path).suffix().toLower();
        if (ending == "fif") return readFifEvents(path);
        if (ending != "edf" && ending != "bdf") return tableEvents(Table(path, encoding), sfreq, column, warnings);
        std::vector<Event> events;
        for (const auto& [onset, label] : readEdfAnnotations(path))
            events.push_back({nearestSample(onset * sfreq), label});
        return events;
    });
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
        const Table table(path, encoding);
        const Index chosen =
            table.columnCount() == 1 && column.isEmpty() ? 0 : table.require({column.isEmpty() ? "label" : column});
        QStringList labels;
        for (Index row = 0; row < table.rowCount(); ++row) {
            const QStringList cells = table.texts(row);
            if (cells[0].startsWith(rowPrefix)) labels << cells[chosen];
        }
        return labels;
    });
}

bool eventMatches(const QString& label, const QString& code) {
    const auto squeezed = [](const QString& text) { return text.normalized(QString::NormalizationForm_C).remove(' '); };
    const QString wanted = squeezed(code);
    const auto number = parseNumber(wanted);
    return std::ranges::any_of(std::array{label, label.section('/', 1)}, [&](const QString& form) {
        return !form.isEmpty() && (squeezed(form) == wanted || (number && parseNumber(form) == number));
    });
}

} // namespace evoke
