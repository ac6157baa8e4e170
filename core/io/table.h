#pragma once

#include <QStringList>
#include <string_view>

#include "core/base/numeric.h"

namespace evoke {

/// A CSV, TSV or text table, however it was saved: the encoding, separator and header row are found.
class Table {
public:
    explicit Table(const QString& path, const QString& encoding = {});

    /// Empty if the first row is already numbers.
    QStringList header;
    /// Comment and title lines above the header.
    QStringList preamble;
    QStringList warnings;

    [[nodiscard]] Index rowCount() const { return std::ssize(rows_); }
    [[nodiscard]] Index columnCount() const { return columns_; }
    /// The first column with one of these names, in any letter case and with spaces for underscores; else -1.
    [[nodiscard]] Index find(const QStringList& names) const;
    [[nodiscard]] Index require(const QStringList& names) const;
    /// Trimmed and without enclosing quotes. Refuses a row that is longer than the header.
    [[nodiscard]] std::vector<std::string_view> cells(Index row) const;
    /// As `cells`, padded to the table's width.
    [[nodiscard]] QStringList texts(Index row) const;
    [[nodiscard]] Index lineNumber(Index row) const { return rows_[row].number; }

private:
    struct Line {
        std::string_view text;
        Index number;
    };
    void chooseSeparator();

    QString path_;
    QByteArray content_;
    std::vector<Line> rows_;
    char separator_ = ',';
    Index columns_ = 0;
};

/// Whether a cell is empty or one of the usual words for a missing value.
[[nodiscard]] bool isMissing(std::string_view cell);

} // namespace evoke
