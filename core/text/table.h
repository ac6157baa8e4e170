#pragma once

#include <QStringList>
#include <string_view>

#include "core/base/message.h"
#include "core/base/numeric.h"

namespace evoke {

/// A CSV, TSV or text table, however it was saved: the encoding, separator and header row are found.
class Table {
public:
    explicit Table(const QString& path, const QString& encoding = {}) : Table(path, encoding, "\t;|, ") {}
    /// Considers only these separators, the likeliest first.
    Table(const QString& path, const QString& encoding, std::string_view separators);

    /// Empty if the first row is already numbers.
    QStringList header;
    /// The row under the header, if it holds units.
    QStringList units;
    /// Comment and title lines above the header.
    QStringList preamble;
    Messages warnings;

    [[nodiscard]] Index rowCount() const { return std::ssize(rows_); }
    [[nodiscard]] Index columnCount() const { return columns_; }
    /// The first column with one of these names, in any letter case and with spaces for underscores; else -1.
    [[nodiscard]] Index find(const QStringList& names) const;
    [[nodiscard]] Index require(const QStringList& names) const;
    /// Trimmed and without enclosing quotes. Refuses a row that is longer than the header.
    [[nodiscard]] std::vector<std::string_view> cells(Index row) const;
    /// As `cells`, padded to the table's width.
    [[nodiscard]] QStringList texts(Index row) const;
    /// Whether the text ends without a line break, as it does when a file is cut off.
    [[nodiscard]] bool endsInLine() const { return !content_.endsWith('\n'); }
    /// Whether it holds only words, and only spaces part them, so that a row may as well be one phrase.
    [[nodiscard]] bool mayHoldPhrases() const;
    /// The number of cells in a row, which may exceed the table's width.
    [[nodiscard]] Index widthOf(Index row) const;
    /// Names a further column, after those of the header.
    void addColumn(const QString& name);
    /// Takes the first row for the header, as where that consists of numbers.
    void takeHeader();
    [[nodiscard]] Index lineNumber(Index row) const { return rows_[row].number; }

private:
    struct Line {
        std::string_view text;
        Index number;
    };
    void chooseSeparator(std::string_view candidates);
    void takeUnits();

    QString path_;
    QByteArray content_;
    std::vector<Line> rows_;
    char separator_ = ',';
    Index columns_ = 0;
};

/// Seconds since 1970 of a date with a time of day, or since midnight of a time alone; NaN for other text.
[[nodiscard]] double parseMoment(const QString& text);

/// Whether a cell is empty or one of the usual words for a missing value.
[[nodiscard]] bool isMissing(std::string_view cell);

/// A time of day that follows `before`, on the next day if midnight lies between.
[[nodiscard]] double pastMidnight(double moment, double before);

} // namespace evoke
