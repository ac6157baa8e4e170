#include "core/io/table_parts.h"

#include <QFile>
#include <QRegularExpression>
#include <set>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/interpret/vocabulary.h"
#include "core/io/trial_table.h"
#include "core/text/text.h"

namespace evoke {

QMap<QString, Index> partColumns(const Table& table, const ReadOptions& options) {
    static const QMap<QString, QStringList> usual{
        {"subject",
         {"subject", "subject_id", "subjectid", "subject_nr", "subj", "subj_id", "sub", "sub_id", "participant",
          "participant_id", "participantid", "pid", "person"}},
        {"session", {"session", "session_id", "sessionid"}},
        {"run", {"run", "run_id", "runid"}}};
    QMap<QString, Index> columns;
    for (const QString& part : usual.keys()) {
        const Index column =
            options.variables.contains(part) ? table.require({options.variables[part]}) : table.find(usual[part]);
        const bool holdsEvents = column >= 0 && (options.triggerChannel == table.header[column] ||
                                                 options.variables.value("labels") == table.header[column]);
        if (column >= 0 && !holdsEvents) columns[part] = column;
    }
    return columns;
}

TablePart partOf(const std::vector<std::string_view>& cells, const QMap<QString, Index>& columns) {
    TablePart part;
    for (const auto& [name, column] : columns.asKeyValueRange())
        part[name] = plainCode(column < std::ssize(cells) ? cells[column] : "");
    return part;
}

QList<TablePart> tableParts(const QString& path, const ReadOptions& options) {
    static const QRegularExpression hint("sub|participant|pid|person|session|run",
                                         QRegularExpression::CaseInsensitiveOption);
    static const QRegularExpression ending(R"(\.(csv|tsv|txt)$)", QRegularExpression::CaseInsensitiveOption);
    QFile file(path);
    if (!path.contains(ending) || !file.open(QIODevice::ReadOnly)) return {};
    const bool isSaid = options.variables.contains("subject") || options.variables.contains("session");
    if (!isSaid && !QString::fromLatin1(file.read(1 << 16).replace('\0', "")).contains(hint)) return {};
    return about(path, [&] {
        const Table table(path, options.encoding);
        auto columns = partColumns(table, options);
        // A continuous recording stays whole, unless it holds several people.
        const bool isContinuous =
            !columns.isEmpty() && !holdsTrials(table, options) &&
            !timesRepeat(table, table.find({"time", "times", "t", "time_s", "time_ms", "time (ms)", "time (s)"}));
        if (isContinuous) columns.removeIf([](const auto& part) { return part.key() != "subject"; });
        QList<TablePart> parts;
        std::set<QStringList> seen;
        for (Index row = 0; !columns.isEmpty() && row < table.rowCount(); ++row) {
            // The last line of a file that was cut off names nobody.
            if (table.widthOf(row) < table.columnCount() && row + 1 == table.rowCount() && table.endsInLine()) break;
            const TablePart own = partOf(table.cells(row), columns);
            if (seen.insert(own.values()).second) parts << own;
            if (parts.size() > 10'000) refuse("its columns name over 10,000 recordings. Check data.variables.");
        }
        return isContinuous && parts.size() == 1 ? QList<TablePart>() : parts;
    });
}

Messages unusedPersonColumn(const Table& table, const ReadOptions& options) {
    const Index column = table.find({"id", "name", "user", "user_id", "patient", "patient_id", "ppt", "vp"});
    if (column < 0 || partColumns(table, options).contains("subject")) return {};
    return {Message(
        "All rows are taken for one person's. If the column '%1' names the people, say so in data.variables.subject.",
        table.header[column])};
}

bool timesRepeat(const Table& table, Index column) {
    const auto timeAt = [&](Index row) {
        const auto cells = table.cells(row);
        return column < std::ssize(cells) ? cells[column] : std::string_view();
    };
    if (column < 0 || table.rowCount() < 4 || timeAt(0) == timeAt(1)) return false;
    for (Index row = 2; row + 1 < table.rowCount(); ++row) {
        if (timeAt(row) == timeAt(0)) return timeAt(row + 1) == timeAt(1);
    }
    return false;
}

Index timeColumn(const QStringList& names) {
    // Emotiv splits one time into seconds and milliseconds, of which neither is a clock.
    const auto isPart = [&](const QString& name) {
        return name.startsWith("TIME_STAMP_") && names.contains("TIME_STAMP_s") && names.contains("TIME_STAMP_ms");
    };
    Index found = -1;
    for (Index i = 0; i < names.size(); ++i) {
        const auto named = isPart(names[i]) ? std::nullopt : timeNamedBy(names[i]);
        if (named && named->isPlain) return i;
        if (named && found < 0) found = i;
    }
    return found;
}

double secondsPerUnit(const Table& table, Index column) {
    static const QRegularExpression span("^(onset|duration)", QRegularExpression::CaseInsensitiveOption);
    for (const QString& name :
         {"time " + table.units.value(column), table.header.value(column).replace(span, "time")}) {
        if (const auto named = timeNamedBy(name); named && named->secondsPerStamp) return *named->secondsPerStamp;
    }
    return table.header.value(column).contains("ms", Qt::CaseInsensitive) ? 1e-3 : 0;
}

Index labelColumn(const Table& table) {
    return table.find({"label", "class", "condition", "trial_type", "event", "marker", "binlabel", "bin_label", "bin",
                       "target", "y"});
}

QString plainCode(std::string_view cell) {
    const auto number = cell.find('.') != std::string_view::npos ? parseNumber(cell) : std::nullopt;
    return number ? exactNumber(*number)
                  : QString::fromUtf8(cell.data(), std::ssize(cell)).normalized(QString::NormalizationForm_C);
}

} // namespace evoke
