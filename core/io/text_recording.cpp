#include <QRegularExpression>
#include <cmath>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/interpret/vocabulary.h"
#include "core/io/formats.h"
#include "core/io/table_parts.h"
#include "core/io/trial_table.h"
#include "core/montage/positions.h"
#include "core/text/text.h"

namespace evoke {
namespace {

constexpr auto anyCase = QRegularExpression::CaseInsensitiveOption;

struct Columns {
    QStringList names;
    /// Those that become channels, in order. The ones among `codes` may hold words.
    Indices channels;
    Indices codes;
    Index named = -1;
    Index time = -1;
    /// OpenViBE's, in which the events of one sample are joined by colons.
    Index joinedEvents = -1;
    /// OpenBCI and Muse Monitor name their signals, and write rows that hold a marker or nothing between samples.
    bool isDevice = false;

    [[nodiscard]] bool isCode(Index column) const { return std::ranges::count(codes, column) > 0; }
};

QString preambleValue(const Table& table, const QString& pattern) {
    return QRegularExpression(pattern, anyCase).match(table.preamble.join('\n')).captured(1);
}

QString markerText(std::string_view cell) {
    if (isMissing(cell)) return {};
    const auto number = parseNumber(cell);
    if (number) return *number == 0 ? QString() : exactNumber(*number);
    return QString::fromUtf8(cell.data(), std::ssize(cell));
}

/// Some Muse recorders write their markers after the last column that the header names.
void nameMarkerColumn(Table& table) {
    if (table.header.size() < 2 || table.rowCount() < 2) return;
    const Index width = table.columnCount();
    const bool isMuse = table.find({"TP9"}) >= 0 && table.find({"AF7"}) >= 0;
    const Index probed = isMuse ? table.rowCount() : std::min<Index>(table.rowCount(), 200);
    Index longer = 0;
    for (Index row = 0; row < probed; ++row) longer += table.widthOf(row) == width + 1 ? 1 : 0;
    Table named = table;
    // One long row is more likely a stray separator, which has shifted its cells.
    if (longer == probed || (isMuse && longer > 1)) named.addColumn({});
    if (!named.header.back().isEmpty()) return;
    Index marked = 0;
    Index changes = 0;
    QString before;
    for (Index row = 0; row < named.rowCount(); ++row) {
        const auto cells = named.cells(row);
        const QString own = std::ssize(cells) == named.columnCount() ? markerText(cells.back()) : QString();
        marked += own.isEmpty() ? 0 : 1;
        changes += std::exchange(before, own) != own ? 1 : 0;
    }
    if (2 * changes > named.rowCount()) return;
    if (marked > 0) {
        named.header.back() = "Marker";
        named.warnings << "The last column has no header. It seldom changes, so it is read as markers.";
    }
    table = std::move(named);
}

QStringList columnNames(const Table& table) {
    QStringList names = table.header;
    if (!names.isEmpty()) return names;
    // Emotiv's older exports list the names in a title line.
    names = preambleValue(table, "labels:([^,\n]*)").split(' ', Qt::SkipEmptyParts);
    if (names.size() == table.columnCount()) return names;
    names.clear();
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
    static const QRegularExpression counter(
        R"(^(|index|(sample|row)[ _]?(index|number|no)?|counter|epoch|unnamed.*|timestamp.*|event (date|duration)|sampling[ _]?rate)$)",
        anyCase);
    static const QRegularExpression device("^(EXG Channel|RAW_(TP|AF|FP)\\d)", anyCase);
    Columns columns{.names = columnNames(table)};
    const QStringList& names = columns.names;
    columns.isDevice = !names.filter(device).isEmpty();
    const QString trigger = options.variables.value("trigger", options.variables.value("labels"));
    if (!trigger.isEmpty()) columns.named = table.require({trigger});
    if (table.find({"Event Date"}) >= 0 && options.triggerChannel.isEmpty() &&
        (columns.named < 0 || columns.named == table.find({"Event Id"}))) {
        columns.joinedEvents = table.find({"Event Id"});
    }
    QStringList given(names.size());
    for (const QString& name : options.channelTypes.keys()) {
        if (const Index found = findChannel(names, name); found >= 0) given[found] = options.channelTypes[name];
    }
    if (const Index found = options.triggerChannel.isEmpty() ? -1 : findChannel(names, options.triggerChannel);
        found >= 0)
        given[found] = "trigger";
    columns.time =
        options.variables.contains("time") ? table.require({options.variables["time"]}) : given.indexOf("time");
    QStringList open = names;
    for (Index i = 0; i < names.size(); ++i) {
        if (!given[i].isEmpty() || i == columns.named) open[i].clear();
    }
    if (columns.time < 0) columns.time = timeColumn(open);
    for (Index i = 0; i < names.size(); ++i) {
        const bool isGiven = !given[i].isEmpty() || i == columns.named;
        if (i == columns.time || i == columns.joinedEvents || timeNamedBy(open[i])) continue;
        if (i == columns.named || given[i] == "trigger" || (!isGiven && kindOfName(names[i]) == ChannelKind::Trigger)) {
            columns.channels.push_back(i);
            columns.codes.push_back(i);
        } else if ((isGiven && given[i] != "other") ||
                   (columns.isDevice ? names[i].contains(device) : !names[i].contains(counter))) {
            columns.channels.push_back(i);
        }
    }
    const auto parts = partColumns(table, options).values();
    std::erase_if(columns.channels,
                  [&](Index i) { return parts.contains(i) && given[i].isEmpty() && !columns.isCode(i); });
    const Index label = labelColumn(table);
    if (columns.codes.empty() && std::ranges::count(columns.channels, label) > 0 && given[label].isEmpty() &&
        timesRepeat(table, columns.time))
        columns.codes = {columns.named = label};
    return columns;
}

/// Whether the column holds words alone or, with `anyWord`, any.
bool holdsWords(const Table& table, Index column, bool anyWord) {
    bool hasWord = false;
    for (Index row = 0; row < table.rowCount(); ++row) {
        const auto cells = table.cells(row);
        if (column >= std::ssize(cells) || isMissing(cells[column])) continue;
        if (anyWord && !parseNumber(cells[column])) return true;
        if (anyWord && row > 200) return false;
        if (!anyWord && cells[column].find_first_of("0123456789") != std::string_view::npos) return false;
        hasWord = !anyWord;
    }
    return hasWord;
}

bool isEmptyColumn(const Table& table, Index column) {
    for (Index row = 0; row < table.rowCount(); ++row) {
        const auto cells = table.cells(row);
        if (column < std::ssize(cells) && !cells[column].empty()) return false;
    }
    return true;
}

void addChannels(const Table& table, const ReadOptions& options, Columns& columns, StatedFacts& facts) {
    static const QRegularExpression remarks("^(comments?|notes?|remarks?|descriptions?)$", anyCase);
    std::erase_if(columns.channels, [&](Index column) {
        return !columns.isCode(column) && columns.names[column].contains(remarks) && isEmptyColumn(table, column);
    });
    std::erase_if(columns.channels, [&](Index column) {
        const bool isSignal = kindOfName(columns.names[column]) != ChannelKind::Other;
        if (columns.isCode(column) || !holdsWords(table, column, !isSignal)) return false;
        facts.warnings << Message(
            "The column '%1' holds no numbers and is left out. If it holds events, name it in data.variables.trigger.",
            columns.names[column]);
        return true;
    });
    static const QRegularExpression withUnit(R"(^(.*?)\s*[(\[](\S{1,10})[)\]]$)");
    for (Index column = 0; column < columns.names.size(); ++column) {
        const QString& name = columns.names[column];
        if (std::ranges::count(columns.channels, column) == 0) {
            facts.otherColumns << name;
            continue;
        }
        const auto match = withUnit.match(name);
        facts.channels.push_back(columns.isCode(column) ? statedChannel(name)
                                 : match.hasMatch() && microvoltsPer(match.captured(2))
                                     ? statedChannel(match.captured(1), match.captured(2))
                                     : statedChannel(name, table.units.value(column, columns.isDevice ? "uV" : "")));
        if (column == columns.named)
            facts.channels.back().variable = options.variables.contains("trigger") ? "trigger" : "labels";
    }
}

/// Codes that are all numbers can be masked, and may overlap.
void parseCodes(StatedChannel& channel) {
    Numbers codes;
    for (const QString& word : channel.words) {
        const auto code = word.isEmpty() ? 0 : parseNumber(word);
        if (!code) return;
        codes.push_back(*code);
    }
    channel.exact = std::move(codes);
    channel.words.clear();
}

void readRows(const Table& table, const Columns& columns, const ReadOptions& options, StatedFacts& facts) {
    QMap<QString, Index> parts = partColumns(table, options);
    parts.removeIf([&](const auto& part) { return !options.part.contains(part.key()); });
    Indices numeric = columns.channels;
    std::erase_if(numeric, [&](Index column) { return columns.isCode(column); });
    requireChannelCount(std::ssize(numeric));
    facts.allocate(table.rowCount());
    MarkList between{"the table's event rows", {Timing::StoredSamples}};
    Index length = 0;
    for (Index row = 0; row < table.rowCount(); ++row) {
        auto cells = table.cells(row);
        if (std::ssize(cells) <= numeric.back() && !columns.isDevice) {
            if (row == 0 || row + 1 < table.rowCount() || !table.endsInLine()) {
                refuse("line %1 has %2 cells of %3. If the file was cut off there, delete that line.",
                       table.lineNumber(row), cells.size(), table.columnCount());
            }
            facts.warnings << "The file was cut off. What is whole in it is read.";
            break;
        }
        cells.resize(table.columnCount());
        if (!parts.isEmpty() && partOf(cells, parts) != options.part) continue;
        if (columns.joinedEvents >= 0) {
            for (const QString& code : markerText(cells[columns.joinedEvents]).split(':', Qt::SkipEmptyParts))
                between.marks.push_back({1.0 * length, code});
        }
        if (columns.isDevice && cells[numeric[0]].empty()) {
            for (const Index column : columns.codes) {
                if (!markerText(cells[column]).isEmpty())
                    between.marks.push_back({1.0 * length, markerText(cells[column])});
            }
            continue;
        }
        auto nextCode = columns.codes.begin();
        for (Index c = 0; c < std::ssize(columns.channels); ++c) {
            const std::string_view cell = cells[columns.channels[c]];
            if (nextCode != columns.codes.end() && *nextCode == columns.channels[c]) {
                facts.channels[c].words << markerText(cell);
                ++nextCode;
                continue;
            }
            facts.samples(c, length) =
                static_cast<float>(sampleIn(cell, table, row, columns.names[columns.channels[c]]) *
                                   facts.channels[c].appliedFactor.value_or(1));
        }
        if (columns.time >= 0) {
            const std::string_view cell = cells[columns.time];
            const auto number = parseNumber(cell);
            facts.stamps.push_back(number ? *number : parseMoment(QString::fromUtf8(cell.data(), std::ssize(cell))));
            // Dates share their clock with a table of events that has dates too.
            if (!number && length == 0 && std::isfinite(facts.stamps[0])) facts.date = facts.stamps[0];
            if (!number && length > 0)
                facts.stamps.back() = pastMidnight(facts.stamps.back(), facts.stamps[length - 1]);
        }
        ++length;
    }
    facts.samples.conservativeResize(Eigen::NoChange, length);
    for (StatedChannel& channel : facts.channels) parseCodes(channel);
    if (!between.marks.empty()) facts.marks.push_back(std::move(between));
}

/// Epochs one below another, as MNE-Python and EEGLAB export them: the times repeat, and a label holds for a whole one.
void findStackedEpochs(StatedFacts& facts) {
    const Numbers& stamps = facts.stamps;
    if (stamps.size() < 4 || !facts.marks.empty()) return;
    const Index length = std::find(stamps.begin() + 1, stamps.end(), stamps[0]) - stamps.begin();
    if (length < 2 || length == std::ssize(stamps) || std::ssize(stamps) % length != 0 ||
        !std::equal(stamps.begin() + length, stamps.end(), stamps.begin())) {
        return;
    }
    QStringList labels;
    for (const StatedChannel& channel : facts.channels) {
        const auto labelAt = [&](Index i) {
            return channel.words.isEmpty() ? exactNumber(channel.exact[i]) : channel.words[i];
        };
        if (channel.words.isEmpty() && channel.exact.empty()) continue;
        QStringList own;
        for (Index i = 0; i < std::ssize(stamps); ++i) {
            if (i % length == 0) own << labelAt(i);
            if (labelAt(i) != own.back()) return;
        }
        if (labels.isEmpty() || !channel.variable.isEmpty()) labels = own;
    }
    followEpochTimes({stamps.begin(), stamps.begin() + length}, facts.secondsPerStamp, facts);
    facts.epochCount = std::ssize(stamps) / length;
    facts.epochLabels = labels;
    facts.stamps.clear();
}

} // namespace

StatedFacts readTextRecording(const QString& path, const ReadOptions& options) {
    Table table(path, options.encoding);
    if (auto trials = readTrialTable(table, options)) return std::move(*trials);
    nameMarkerColumn(table);
    Columns columns = classifyColumns(table, options);
    StatedFacts facts{.warnings = table.warnings};
    addChannels(table, options, columns, facts);
    if (table.rowCount() == 0) refuse("the table has a header but no samples.");
    readRows(table, columns, options, facts);
    facts.warnings << unusedPersonColumn(table, options);
    const QString timeName = columns.names.value(columns.time);
    if (const double seconds = secondsPerUnit(table, columns.time); seconds > 0) facts.secondsPerStamp = seconds;
    static const QRegularExpression inHeader(R"(:(\d+(?:\.\d+)?)Hz$)");
    const QString stated =
        preambleValue(table, R"((?:sampl\w*[ _](?:rate|frequency)|sampling|sfreq|srate)\W+(?:eeg_)?(\d+(?:[.,]\d+)?))");
    facts.sfreq = parseNumber(stated).value_or(inHeader.match(timeName).captured(1).toDouble());
    // OpenViBE's older tables state it in a column of their first row.
    if (facts.sfreq == 0) facts.sfreq = parseNumber(table.texts(0).value(table.find({"Sampling Rate"}))).value_or(0);
    findStackedEpochs(facts);
    return facts;
}

} // namespace evoke
