#pragma once

#include "core/recording/read_options.h"
#include "core/text/table.h"

// The columns of a table that say whose rows they are, and of which class.
namespace evoke {

using TablePart = QMap<QString, QString>;

/// The columns of the "subject", "session" and "run", as far as the table has them.
[[nodiscard]] QMap<QString, Index> partColumns(const Table& table, const ReadOptions& options);
[[nodiscard]] TablePart partOf(const std::vector<std::string_view>& cells, const QMap<QString, Index>& columns);
/// The recordings that a table holds; none if it is no table, or has no such columns.
[[nodiscard]] QList<TablePart> tableParts(const QString& path, const ReadOptions& options);
/// A warning about a column such as `ID`, which may name people or anything else.
[[nodiscard]] Messages unusedPersonColumn(const Table& table, const ReadOptions& options);

/// Whether the first two times come again, as where epochs stand one below another.
[[nodiscard]] bool timesRepeat(const Table& table, Index column);
/// The column that names the trials' classes, or -1.
[[nodiscard]] Index labelColumn(const Table& table);
/// "1.0" is 1, as a table that went through an array of floats spells it.
[[nodiscard]] QString plainCode(std::string_view cell);

/// Among these names of columns; -1 if none is a time's.
[[nodiscard]] Index timeColumn(const QStringList& names);
/// From a time column's name or unit; 0 unless that is below a second.
[[nodiscard]] double secondsPerUnit(const Table& table, Index column);

} // namespace evoke
