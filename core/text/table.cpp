#include "core/text/table.h"

#include <QDateTime>
#include <QRegularExpression>
#include <cmath>
#include <map>

#include "core/base/error.h"
#include "core/text/text.h"

namespace evoke {
namespace {

using Cells = std::vector<std::string_view>;

std::string_view trimmed(std::string_view text) {
    const auto first = text.find_first_not_of(" \t");
    return first == std::string_view::npos ? "" : text.substr(first, text.find_last_not_of(" \t") - first + 1);
}

/// A space as separator stands for any run of spaces and tabs.
Cells split(std::string_view line, char separator) {
    Cells cells;
    if (separator == ' ') line = trimmed(line);
    bool quoted = false;
    std::size_t start = 0;
    for (std::size_t i = 0; i <= line.size(); ++i) {
        if (i < line.size()) {
            if (line[i] == '"' && (quoted || trimmed(line.substr(start, i - start + 1))[0] == '"')) quoted = !quoted;
            if (quoted || (line[i] != separator && (separator != ' ' || line[i] != '\t'))) continue;
        }
        std::string_view cell = trimmed(line.substr(start, i - start));
        start = i + 1;
        if (separator == ' ' && cell.empty()) continue;
        if (cell.size() > 1 && cell.front() == '"' && cell.back() == '"')
            cell = trimmed(cell.substr(1, cell.size() - 2));
        cells.push_back(cell);
    }
    return cells;
}

/// Where the first row ends: a quoted cell may hold line breaks, but a stray quote swallows nothing.
std::size_t endOfRow(std::string_view text) {
    const auto isEdge = [&](std::size_t at) {
        return at >= text.size() || std::string_view("\t;|,\n").find(text[at]) != std::string_view::npos;
    };
    std::size_t end = std::min(text.find('\n'), text.size());
    for (std::size_t at = 0; (at = text.substr(0, end).find('"', at)) < end; ++at) {
        if ((at > 0 && !isEdge(at - 1)) || isEdge(at + 1)) continue;
        std::size_t close = text.find('"', at + 1);
        while (close < text.size() - 1 && text[close + 1] == '"') close = text.find('"', close + 2);
        if (close == std::string_view::npos || !isEdge(close + 1)) continue;
        at = close;
        end = std::min(text.find('\n', close), text.size());
    }
    return end;
}

/// Such a row is no comment: skipping it would shift every later sample.
bool startsWithSpreadsheetError(std::string_view line) {
    return std::ranges::any_of(std::array{"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"},
                               [&](const char* error) { return line.starts_with(error); });
}

Index filledCount(const Cells& cells) {
    return std::ranges::count_if(cells, [](std::string_view cell) { return !cell.empty(); });
}

bool hasNumber(const Cells& cells) {
    return std::ranges::any_of(cells, [](std::string_view cell) { return parseNumber(cell).has_value(); });
}

bool hasWord(const Cells& cells) {
    return std::ranges::any_of(cells, [](std::string_view cell) { return !isMissing(cell) && !parseNumber(cell); });
}

QString cellText(std::string_view cell) {
    return QString::fromUtf8(cell.data(), std::ssize(cell))
        .replace("\"\"", "\"")
        .trimmed()
        .normalized(QString::NormalizationForm_C);
}

Index commonest(const std::map<Index, Index>& counts) {
    Index best = 0;
    for (const auto& [value, count] : counts) best = best == 0 || count >= counts.at(best) ? value : best;
    return best;
}

constexpr Index probedRows = 200;

} // namespace

double pastMidnight(double moment, double before) {
    constexpr double day = 86400;
    // A smaller step back is more likely a list that is not in order.
    return moment < day && moment < before - 0.9 * day ? moment + day * std::round((before - moment) / day) : moment;
}

double parseMoment(const QString& text) {
    // A stopwatch's, as pandas and spreadsheets write it too. With a fraction, two fields are minutes and seconds.
    static const QRegularExpression elapsed(
        R"(^(?:(\d+) days? )?(?|(\d+):(\d\d):(\d\d(?:[.,]\d+)?)|()(\d+):(\d\d[.,]\d+))$)");
    if (const auto parts = elapsed.match(text); parts.hasMatch()) {
        return ((parts.captured(1).toDouble() * 24 + parts.captured(2).toDouble()) * 60 +
                parts.captured(3).toDouble()) *
                   60 +
               parts.captured(4).replace(',', '.').toDouble();
    }
    // Qt reads milliseconds only, so the fraction is taken apart.
    static const QRegularExpression moment(
        R"(^(?:(\d{4}-\d\d-\d\d)[ T])?(\d\d:\d\d(?::\d\d)?)(?:[.,](\d+))?(Z|[+-]\d\d:?\d\d)?$)");
    const auto match = moment.match(text);
    const QString day = match.captured(1).isEmpty() ? "1970-01-01" : match.captured(1);
    const QString zone = match.captured(4).isEmpty() ? "Z" : match.captured(4);
    const QDateTime whole = QDateTime::fromString(day + 'T' + match.captured(2) + zone, Qt::ISODate);
    if (!match.hasMatch() || !whole.isValid()) return NAN;
    return whole.toSecsSinceEpoch() + ("0." + match.captured(3) + '0').toDouble();
}

bool isMissing(std::string_view cell) {
    static const Cells words{"", "n/a", "N/A", "NA", "#N/A", "NaN", "nan", "null", "NULL", "None"};
    return std::ranges::find(words, cell) != words.end();
}

Table::Table(const QString& path, const QString& encoding, std::string_view separators) : path_(path) {
    content_ = readText(path, encoding, &warnings);
    if (content_.left(4096).contains('\0')) refuse("%1: is not a text table. Check the file and its ending.", path);
    std::string_view rest(content_.constData(), content_.size());
    for (Index next = 1; !rest.empty();) {
        const bool comment = (rest[0] == '#' && !startsWithSpreadsheetError(rest)) || rest[0] == '%' ||
                             rest.starts_with("//") || rest.starts_with("sep=");
        const std::string_view line = rest.substr(0, comment ? rest.find('\n') : endOfRow(rest));
        rest.remove_prefix(std::min(rest.size(), line.size() + 1));
        const Index number = std::exchange(next, next + 1 + std::ranges::count(line, '\n'));
        if (line.find_first_not_of(" \t,;|\"") == std::string_view::npos) continue;
        if (!comment) {
            rows_.push_back({line, number});
        } else if (rows_.empty()) {
            preamble << cellText(line);
        }
    }
    if (rows_.empty()) refuse("%1: the table is empty.", path);
    chooseSeparator(separators);

    // A title fills far fewer cells than a row does, even where a spreadsheet padded it with separators.
    const auto isTitle = [&](const Line& line) {
        const Cells cells = split(line.text, separator_);
        if (line.text.starts_with("title:")) return true;
        if (columns_ == 1) return rows_.size() > 1 && hasWord(cells) && line.text.find(' ') != std::string_view::npos;
        const Cells next = split(rows_[1].text, separator_);
        return hasWord(cells) && (filledCount(cells) == 1 ? filledCount(next) > 1 || hasWord(next)
                                                          : std::ssize(cells) < columns_ - 1 && hasWord(next));
    };
    while (rows_.size() > 1 && preamble.size() < probedRows && isTitle(rows_.front())) {
        preamble << cellText(rows_.front().text);
        rows_.erase(rows_.begin());
    }
    const Cells first = split(rows_.front().text, separator_);
    const auto namesNumberColumn = [&] {
        const Cells second = rows_.size() > 1 ? split(rows_[1].text, separator_) : Cells();
        for (std::size_t i = 0; i < std::min(first.size(), second.size()); ++i) {
            if (!parseNumber(first[i]) && (i == 0 || !isMissing(first[i])) && parseNumber(second[i])) return true;
        }
        return false;
    };
    if (!hasNumber(first) || namesNumberColumn()) {
        takeHeader();
        takeUnits();
    } else if (!preamble.isEmpty() && preamble.last().startsWith('#')) {
        // NumPy's savetxt writes the header as a comment.
        const std::string comment = preamble.last().mid(1).toStdString();
        const Cells names = split(comment, separator_);
        if (std::ssize(names) == columns_ && columns_ > 1 && !hasNumber(names)) {
            for (const auto cell : names) header << cellText(cell);
        }
    }
}

void Table::takeHeader() {
    const std::string_view headerLine = rows_.front().text;
    for (const auto cell : split(headerLine, separator_)) header << cellText(cell).simplified();
    // In a single column of words, a line like the first is a value and not the header again.
    const bool mayRecur = header.size() == 1 && std::ranges::none_of(rows_, [](const Line& line) {
                              return parseNumber(line.text).has_value();
                          });
    rows_.erase(rows_.begin());
    if (!mayRecur) std::erase_if(rows_, [&](const Line& line) { return line.text == headerLine; });
    columns_ = header.size();
}

void Table::takeUnits() {
    static const QRegularExpression brackets(R"(^[(\[]\s*|\s*[)\]]$)");
    static const QRegularExpression unit("^(([uµμmn]|micro|milli)?v(olts?)?|m?s|m?sec(onds)?|samples)$",
                                         QRegularExpression::CaseInsensitiveOption);
    if (rows_.size() < 2) return;
    const Cells own = split(rows_[0].text, separator_);
    const Cells next = split(rows_[1].text, separator_);
    QStringList found;
    bool measuresNumbers = false;
    for (std::size_t i = 0; i < own.size(); ++i) {
        found << cellText(own[i]).remove(brackets);
        measuresNumbers = measuresNumbers || (found.back().contains(unit) && i < next.size() && parseNumber(next[i]));
    }
    if (hasNumber(own) || !measuresNumbers) return;
    units = found;
    const std::string_view line = rows_[0].text;
    std::erase_if(rows_, [&](const Line& other) { return other.text == line; });
}

bool Table::mayHoldPhrases() const {
    return separator_ == ' ' &&
           std::ranges::none_of(rows_, [](const Line& line) { return hasNumber(split(line.text, ' ')); });
}

Index Table::widthOf(Index row) const { return std::ssize(split(rows_[row].text, separator_)); }

void Table::addColumn(const QString& name) {
    header << name;
    ++columns_;
}

/// The separator that splits most rows alike. Commas lose ties, as they may be decimal commas.
void Table::chooseSeparator(std::string_view candidates) {
    Index bestAgreement = 0;
    columns_ = 1;
    const Index probed = std::min(probedRows, rowCount());
    for (const char candidate : candidates) {
        std::map<Index, Index> widths;
        for (Index row = 0; row < probed; ++row) ++widths[std::ssize(split(rows_[row].text, candidate))];
        const Index width = commonest(widths);
        const bool decimalCommas = candidate == ' ' && separator_ == ',' && width > 1 && [&] {
            const std::string_view last = rows_[probed - 1].text;
            return last.find(", ") == std::string_view::npos && !hasWord(split(last, ' '));
        }();
        const Index agreement = probed - widths[1];
        if (width > 1 && (decimalCommas || (bestAgreement == 0 && 2 * agreement > probed))) {
            bestAgreement = agreement;
            separator_ = candidate;
            columns_ = width;
        }
    }
    if (columns_ == 1) separator_ = '\n';
}

Index Table::find(const QStringList& names) const {
    const auto plain = [](const QString& name) { return name.simplified().toCaseFolded().replace(' ', '_'); };
    for (const QString& name : names) {
        if (header.contains(name)) return header.indexOf(name);
        for (Index column = 0; column < header.size(); ++column) {
            if (plain(header[column]) == plain(name)) return column;
        }
    }
    return -1;
}

Index Table::require(const QStringList& names) const {
    const Index column = find(names);
    if (column < 0) refuse("%1: has no column '%2'. %3", path_, names.first(), didYouMean(names.first(), header));
    return column;
}

Cells Table::cells(Index row) const {
    Cells found = split(rows_[row].text, separator_);
    while (std::ssize(found) > columns_ && found.back().empty()) found.pop_back();
    if (std::ssize(found) > columns_) {
        refuse("%1: line %2 has %3 cells, but the table has %4 columns. Check its separators and decimal marks.", path_,
               lineNumber(row), found.size(), columns_);
    }
    return found;
}

QStringList Table::texts(Index row) const {
    QStringList found;
    for (const auto cell : cells(row)) found << cellText(cell);
    found.resize(columns_);
    return found;
}

} // namespace evoke
