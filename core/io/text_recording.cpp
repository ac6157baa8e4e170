#include <QDateTime>
#include <QRegularExpression>
#include <cmath>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/io/formats.h"
#include "core/io/table.h"
#include "core/io/text.h"

namespace evoke {
namespace {

constexpr auto anyCase = QRegularExpression::CaseInsensitiveOption;

struct Columns {
    QStringList names;
    Indices channels;
    Index time = -1;
    Indices markers;
    /// Devices write rows that hold a marker or nothing between their samples.
    bool sparseRows = false;
};

QString preambleValue(const Table& table, const QString& pattern) {
    return QRegularExpression(pattern, anyCase).match(table.preamble.join('\n')).captured(1);
}

QStringList columnNames(const Table& table) {
    QStringList names = table.header;
    if (!names.isEmpty()) return names;
    for (Index i = 0; i < table.columnCount(); ++i) names << formatted("ch%1", i + 1);
    if (table.preamble.join(' ').contains("OpenBCI")) {
        // Older exports have no header row: an index, the channels, three axes of acceleration, and time.
        const Index stated = preambleValue(table, R"(Number of channels\s*=\s*(\d+))").toLongLong();
        const Index count = stated > 0 ? stated : names.size() > 19 ? 16 : names.size() > 11 ? 8 : 4;
        for (Index i = 0; i < names.size(); ++i)
            names[i] = i >= 1 && i <= count ? formatted("EXG Channel %1", i - 1) : "Other";
    }
    return names;
}

Columns classifyColumns(const Table& table, const ReadOptions& options) {
    static const QRegularExpression time(
        R"(^(t|secs?|seconds|time ?_?(stamps?|s|ms|sec)?)(:.*|\s*[(\[](m?s|sec)[)\]])?$)", anyCase);
    static const QRegularExpression counter(
        R"(^(|index|(sample|row)[ _]?(index|number|no)?|counter|epoch|unnamed.*|timestamp.*)$)", anyCase);
    static const QRegularExpression device("^(EXG Channel|RAW_)", anyCase);
    Columns columns{.names = columnNames(table)};
    columns.sparseRows = !columns.names.filter(device).isEmpty();
    const QString trigger = options.variables.value("trigger", options.variables.value("labels"));
    if (!trigger.isEmpty()) columns.markers = {table.require({trigger})};
    for (Index i = 0; i < columns.names.size(); ++i) {
        const QString& name = columns.names[i];
        if (name.contains(time)) {
            if (columns.time < 0) columns.time = i;
        } else if (isTriggerName(name) || name == "Elements" || name.compare("Event Id", Qt::CaseInsensitive) == 0) {
            if (trigger.isEmpty()) columns.markers.push_back(i);
        } else if ((columns.sparseRows ? name.contains(device) : !name.contains(counter)) &&
                   columns.markers != Indices{i}) {
            columns.channels.push_back(i);
        }
    }
    return columns;
}

bool holdsOnlyWords(const Table& table, Index column) {
    bool hasWord = false;
    for (Index row = 0; row < table.rowCount(); ++row) {
        const auto cells = table.cells(row);
        if (column >= std::ssize(cells) || isMissing(cells[column])) continue;
        if (cells[column].find_first_of("0123456789") != std::string_view::npos) return false;
        hasWord = true;
    }
    return hasWord;
}

double secondsIn(std::string_view cell) {
    if (const auto number = parseNumber(cell)) return *number;
    const QString text = QString::fromUtf8(cell.data(), std::ssize(cell)).replace(' ', 'T');
    const QDateTime moment =
        QDateTime::fromString(text.contains('T') ? text + 'Z' : "2000-01-01T" + text + 'Z', Qt::ISODateWithMs);
    return moment.isValid() ? moment.toMSecsSinceEpoch() / 1000.0 : NAN;
}

/// Sets the rate and the gaps from time stamps, which devices often write in bursts.
void applyTimes(Numbers times, const QString& columnName, Recording& recording) {
    if (times.size() < 2 || !toVector(times).allFinite()) return;
    const bool statedMilliseconds = columnName.contains("ms", Qt::CaseInsensitive);
    const bool unixMilliseconds = times[0] > 1e11;
    Numbers steps;
    for (std::size_t i = 1; i < times.size(); ++i) {
        steps.push_back((times[i] - times[i - 1]) / (statedMilliseconds || unixMilliseconds ? 1000 : 1));
    }
    const double usual = quantile(steps, 0.5);
    const bool regular = usual > 0 && quantile(steps, 0.99) < 1.5 * usual && quantile(steps, 0.01) > 0.5 * usual;
    const double longest = regular ? 2.5 * usual : std::max(1.0, 5 * usual);
    Numbers unbroken;
    for (Index i = 0; i < std::ssize(steps); ++i) {
        std::abs(steps[i]) > longest ? recording.boundaries.push_back(i + 1) : unbroken.push_back(steps[i]);
    }
    if (recording.sfreq > 0) return;
    const double rate = 1 / mean(unbroken);
    recording.sfreq = std::abs(rate / std::round(rate) - 1) < 2e-3 ? std::round(rate) : rate;
    if (rate >= 10) {
        recording.warnings << formatted(
            "The rate is not stated. The time stamps give %1 Hz, and %2 Hz is used; set "
            "data.sfreq to overrule it.",
            rate, recording.sfreq);
    } else {
        recording.sfreq = 0;
        recording.unusable = formatted(
            "The file has about %1 rows a second, too few for raw EEG: it holds summaries such as "
            "band powers. Record at the full rate, or set data.sfreq if its times are not seconds.",
            QString::number(rate, 'g', 2));
    }
}

void addMarkers(const QStringList& cells, Recording& recording) {
    for (Index i = 0; i < cells.size(); ++i) {
        const bool starts = i > 0 ? cells[i] != cells[i - 1] : cells.size() > 1 && cells[1].isEmpty();
        if (starts && !cells[i].isEmpty()) recording.events.push_back({i, cells[i]});
    }
}

QString markerText(std::string_view cell) {
    if (isMissing(cell)) return {};
    const auto number = parseNumber(cell);
    if (number) return *number == 0 ? QString() : exactNumber(*number);
    return QString::fromUtf8(cell.data(), std::ssize(cell));
}

} // namespace

Recording readTextRecording(const QString& path, const ReadOptions& options) {
    const Table table(path, options.encoding);
    Columns columns = classifyColumns(table, options);
    Recording recording{.warnings = table.warnings};
    std::erase_if(columns.channels, [&](Index column) {
        if (!holdsOnlyWords(table, column)) return false;
        recording.warnings << formatted(
            "The column '%1' holds no numbers and is left out. If it holds events, name it in data.variables.trigger.",
            columns.names[column]);
        return true;
    });
    static const QRegularExpression withUnit(R"(^(.*?)\s*[(\[](\S{1,10})[)\]]$)");
    for (const Index column : columns.channels) {
        const auto match = withUnit.match(columns.names[column]);
        recording.channels.push_back(match.hasMatch() && microvoltsPer(match.captured(2))
                                         ? makeChannel(match.captured(1), match.captured(2))
                                         : makeChannel(columns.names[column], columns.sparseRows ? "uV" : ""));
    }
    if (table.rowCount() == 0) refuse("the table has a header but no samples.");
    recording.allocate(table.rowCount());
    Numbers times;
    std::vector<QStringList> markers(columns.markers.size());
    Index length = 0;
    for (Index row = 0; row < table.rowCount(); ++row) {
        auto cells = table.cells(row);
        if (std::ssize(cells) <= columns.channels.back() && !columns.sparseRows) {
            refuse("line %1 has %2 cells of %3. If the file was cut off there, delete that line.",
                   table.lineNumber(row), cells.size(), table.columnCount());
        }
        cells.resize(table.columnCount());
        if (columns.sparseRows && cells[columns.channels[0]].empty()) {
            for (const Index column : columns.markers) {
                if (!markerText(cells[column]).isEmpty())
                    recording.events.push_back({length, markerText(cells[column])});
            }
            continue;
        }
        for (Index c = 0; c < std::ssize(columns.channels); ++c) {
            const std::string_view cell = cells[columns.channels[c]];
            const auto value = parseNumber(cell);
            if (!value && !isMissing(cell)) {
                refuse(
                    "line %1, column %2 holds '%3', which is not a number. Correct it, or if the column holds events, "
                    "name it in data.variables.trigger.",
                    table.lineNumber(row), columns.names[columns.channels[c]], std::string(cell.substr(0, 40)));
            }
            recording.samples(c, length) =
                static_cast<float>(value.value_or(NAN) * recording.channels[c].microvoltsPerUnit.value_or(1));
        }
        if (columns.time >= 0) times.push_back(secondsIn(cells[columns.time]));
        for (std::size_t i = 0; i < markers.size(); ++i) markers[i] << markerText(cells[columns.markers[i]]);
        ++length;
    }
    recording.samples.conservativeResize(Eigen::NoChange, length);
    for (const QStringList& column : markers) addMarkers(column, recording);
    const QString stated =
        preambleValue(table, R"((?:sampl\w*[ _](?:rate|frequency)|sfreq|srate)\W+(\d+(?:[.,]\d+)?))");
    recording.sfreq = options.sfreq.value_or(parseNumber(stated).value_or(0));
    applyTimes(times, columns.names.value(columns.time), recording);
    if (recording.sfreq == 0 && recording.unusable.isEmpty()) {
        const auto unreadable = std::ranges::find_if(times, [](double time) { return !std::isfinite(time); });
        if (unreadable != times.end())
            refuse("the time of sample %1 cannot be read, so the rate is not known. Correct it, or set data.sfreq.",
                   unreadable - times.begin() + 1);
        refuse("the sampling rate is not known: there is no readable time column. Set data.sfreq, or pass --sfreq.");
    }
    return recording;
}

} // namespace evoke
