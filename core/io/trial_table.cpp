#include "core/io/trial_table.h"

#include <QRegularExpression>
#include <cmath>
#include <map>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/io/table_parts.h"
#include "core/montage/positions.h"
#include "core/text/text.h"

namespace evoke {
namespace {

constexpr Index fewestTimes = 8;

/// The columns of one channel's samples; with a column of channel names, of every channel's.
struct TimeColumns {
    QString prefix;
    Indices columns;
    Numbers times;
    bool inMilliseconds = false;
};

struct TrialLayout {
    std::vector<TimeColumns> series;
    Index channel = -1;
    Index label = -1;
    Index trial = -1;
    QMap<QString, Index> parts;
};

/// A header as a prefix, a time and its unit. An electrode's own digit is told from the time only on request.
QRegularExpressionMatch splitHeader(const QString& header, bool electrodeFirst) {
    static const QString time = R"(([+-]?\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?) ?(m?s)?$)";
    static const QRegularExpression numbered(R"(^(|[^\W\d]+|.*[_ .:]))" + time,
                                             QRegularExpression::InvertedGreedinessOption);
    static const QRegularExpression afterElectrode(R"(^([A-Za-z]+\d*h?)[._ :-])" + time);
    // R makes the headers -200 and 4 into X.200 and X4.
    static const QRegularExpression negativeInR(R"(^X\.(?=\d))");
    static const QRegularExpression positiveInR(R"(^X(?=\d[\d.]*$))");
    QString plain = header.normalized(QString::NormalizationForm_KC).replace(QChar(0x2212), '-');
    return (electrodeFirst ? afterElectrode : numbered).match(plain.replace(negativeInR, "-").remove(positiveInR));
}

/// Groups headers such as `-200`, `Time1`, `4ms` and `Cz_12` by what comes before their numbers.
std::vector<TimeColumns> numberedColumns(const QStringList& header, bool electrodeFirst = false) {
    static const QRegularExpression separator("[_ .:]+$");
    std::vector<TimeColumns> series;
    for (Index column = 0; column < header.size(); ++column) {
        const auto match = splitHeader(header[column], electrodeFirst);
        const auto time = parseNumber(match.captured(2));
        if (!match.hasMatch() || !time) continue;
        const QString prefix = match.captured(1).remove(separator);
        auto own = std::ranges::find(series, prefix, &TimeColumns::prefix);
        if (own == series.end()) own = series.insert(own, {prefix});
        own->columns.push_back(column);
        own->times.push_back(*time);
        own->inMilliseconds = match.captured(3) == "ms";
    }
    std::erase_if(series, [](const TimeColumns& own) { return std::ssize(own.columns) < fewestTimes; });
    return series;
}

/// How many of the times belong to one epoch, if they rise evenly and then repeat or end; otherwise 0.
Index evenRise(const Numbers& times) {
    const Index length = std::find(times.begin() + 1, times.end(), times[0]) - times.begin();
    if (length < fewestTimes || std::ssize(times) % length != 0) return 0;
    const double step = (times[length - 1] - times[0]) / (length - 1);
    for (Index i = 1; i < std::ssize(times); ++i) {
        if (!(std::abs(times[i] - times[0] - i % length * step) < step / 2)) return 0;
    }
    return length;
}

bool isCount(const Numbers& times) { return (times[0] == 0 || times[0] == 1) && times[1] == times[0] + 1; }

bool namesElectrodes(const Table& table, Index column) {
    Index known = 0;
    const Index probed = std::min<Index>(table.rowCount(), 20);
    for (Index row = 0; row < probed; ++row) known += standardPosition(table.texts(row)[column]) ? 1 : 0;
    return 2 * known > probed;
}

/// A header of times alone looks like data, and EEGLAB's begins with an empty cell or the word Time.
void findHeaderOfTimes(Table& table) {
    if (!table.header.isEmpty() || table.rowCount() < 2 || table.columnCount() < fewestTimes) return;
    const auto series = numberedColumns(table.texts(0));
    if (series.size() == 1 && evenRise(series[0].times) > 0) table.takeHeader();
}

std::optional<TrialLayout> trialLayoutOf(Table& table, const ReadOptions& options) {
    const bool isSaid = options.axes.size() > 1 && options.axes.back() == "time";
    findHeaderOfTimes(table);
    TrialLayout layout{.series = numberedColumns(table.header, true)};
    if (layout.series.empty() || !std::ranges::all_of(layout.series, [](const TimeColumns& own) {
            return standardPosition(own.prefix) && evenRise(own.times) > 0;
        }))
        layout.series = numberedColumns(table.header);
    if (table.header.isEmpty() && isSaid) {
        const Indices all = sequence(table.columnCount());
        layout.series = {{{}, all, Numbers(all.begin(), all.end())}};
    }
    if (layout.series.empty() || table.rowCount() == 0 || std::ssize(layout.series[0].times) < fewestTimes)
        return std::nullopt;
    const TimeColumns& first = layout.series[0];
    if (evenRise(first.times) == 0 ||
        std::ranges::any_of(layout.series, [&](const TimeColumns& own) { return own.times != first.times; }))
        return std::nullopt;
    layout.channel = options.variables.contains("channel_names")
                         ? table.require({options.variables["channel_names"]})
                         : table.find({"electrode", "channel", "chan", "ch_name", "channel_name", "chlabel", "sensor"});
    if (layout.channel < 0 && first.columns[0] > 0 && layout.series.size() == 1 &&
        namesElectrodes(table, first.columns[0] - 1))
        layout.channel = first.columns[0] - 1;
    // Numbers that merely count may as well count channels, unless something else shows them to be times.
    static const QRegularExpression time("^(t|tp|times?|time_?point|samples?|ms)$",
                                         QRegularExpression::CaseInsensitiveOption);
    const bool areTimes = std::ranges::all_of(layout.series, [](const TimeColumns& own) {
        const bool mayBeTemporalSites = own.prefix == "T" && isCount(own.times) && own.times.size() <= 32;
        return (own.prefix.contains(time) && !mayBeTemporalSites) || own.inMilliseconds ||
               (!isCount(own.times) && own.prefix.isEmpty()) || standardPosition(own.prefix);
    });
    if (!isSaid && !areTimes && layout.channel < 0) return std::nullopt;
    const QString label = options.variables.value("labels", options.variables.value("trigger"));
    layout.label = !label.isEmpty() ? table.require({label}) : labelColumn(table);
    layout.trial = table.find({"trial", "epoch", "trial_id", "trial_number", "trialid"});
    layout.parts = partColumns(table, options);
    return layout;
}

struct TrialRows {
    QString label;
    /// Channel to row.
    std::map<Index, Index> rows;
};

/// A channel's first row under some label and trial number joins the other channels' first, and so on.
std::vector<TrialRows> groupRows(const Table& table, const TrialLayout& layout, const ReadOptions& options,
                                 QStringList& channels) {
    std::vector<TrialRows> trials;
    std::map<QStringList, Indices> trialsOfKey;
    std::map<std::pair<QStringList, Index>, std::size_t> met;
    const bool rowsAreChannels = layout.channel < 0 && options.axes.contains("channel") && layout.series.size() == 1;
    const Index perTrial = !rowsAreChannels                 ? 1
                           : options.axes.contains("trial") ? options.channelNames.size()
                                                            : table.rowCount();
    if (perTrial == 0) refuse("no column names its rows' channels. Set data.channel_names.");
    for (Index row = 0; row < table.rowCount(); ++row) {
        const auto cells = table.cells(row);
        const auto text = [&](Index column) {
            return column < 0 || column >= std::ssize(cells) ? QString() : plainCode(cells[column]);
        };
        QStringList key{text(layout.label), text(layout.trial)};
        bool isWanted = true;
        for (const QString& part : layout.parts.keys()) {
            key << text(layout.parts[part]);
            isWanted = isWanted && options.part.value(part, key.back()) == key.back();
        }
        if (!isWanted) continue;
        QString name = layout.channel >= 0 ? text(layout.channel) : toText(row % perTrial + 1);
        if (parseNumber(name)) name.prepend("ch");
        if (!channels.contains(name)) channels << name;
        requireChannelCount(channels.size());
        const std::size_t place = met[{key, channels.indexOf(name)}]++;
        Indices& own = trialsOfKey[key];
        if (place == own.size()) {
            own.push_back(std::ssize(trials));
            trials.push_back({key[0]});
        }
        trials[own[place]].rows[channels.indexOf(name)] = row;
    }
    for (const TrialRows& trial : trials) {
        if (std::ssize(trial.rows) == channels.size()) continue;
        refuse("the trial on line %1 has %2 of the %3 channels. Add its missing rows, or remove it.",
               table.lineNumber(trial.rows.begin()->second), trial.rows.size(), channels.size());
    }
    return trials;
}

} // namespace

double sampleIn(std::string_view cell, const Table& table, Index row, const QString& column) {
    const auto value = parseNumber(cell);
    if (!value && !isMissing(cell)) {
        refuse(
            "line %1, column %2 holds '%3', which is not a number. Correct it, or if the column holds events, "
            "name it in data.variables.trigger.",
            table.lineNumber(row), column, std::string(cell.substr(0, 40)));
    }
    return value.value_or(NAN);
}

void followEpochTimes(const Numbers& times, std::optional<double> secondsPerUnit, StatedFacts& facts) {
    if (isCount(times) && !secondsPerUnit) return;
    const double step = (times.back() - times.front()) / (std::ssize(times) - 1);
    // No EEG is sampled slower than 10 Hz.
    const double unit = secondsPerUnit.value_or(step > 0.1 ? 1e-3 : 1);
    const double rate = 1 / (step * unit);
    facts.sfreq = std::abs(rate / std::round(rate) - 1) < 2e-3 ? std::round(rate) : rate;
    facts.tminSeconds = times[0] * unit;
    facts.decisions.push_back({"clock", Message("The table's times are %1.", unit == 1 ? "seconds" : "milliseconds"),
                               Message("They lie %1 apart. data.sfreq and data.tmin overrule them.", step)});
}

bool holdsTrials(Table table, const ReadOptions& options) { return trialLayoutOf(table, options).has_value(); }

std::optional<StatedFacts> readTrialTable(Table table, const ReadOptions& options) {
    const auto layout = trialLayoutOf(table, options);
    if (!layout) return std::nullopt;
    QStringList rowChannels;
    const std::vector<TrialRows> trials = groupRows(table, *layout, options, rowChannels);
    if (trials.empty()) refuse("the table has a header but no samples.");
    StatedFacts facts{.warnings = table.warnings};
    const bool namedByColumns =
        layout->series.size() > 1 || (layout->channel < 0 && standardPosition(layout->series[0].prefix));
    if (namedByColumns && rowChannels.size() > 1) return std::nullopt;
    const TimeColumns& first = layout->series[0];
    for (const TimeColumns& own : layout->series) {
        for (const QString& name : rowChannels)
            facts.channels.push_back(statedChannel(namedByColumns ? own.prefix : name));
    }
    // A time that was mistyped at either end would shorten the epochs unseen.
    for (const Index column : {first.columns.front() - 1, layout->series.back().columns.back() + 1}) {
        const bool isUsed = column == layout->label || column == layout->channel || column == layout->trial ||
                            layout->parts.values().contains(column);
        const auto value =
            column < 0 || column >= table.columnCount() ? std::nullopt : parseNumber(table.texts(0)[column]);
        if (!isUsed && value && *value != std::round(*value))
            facts.warnings << Message("Column %1, '%2', is not named by a time and is left out.", column + 1,
                                      table.header.value(column));
    }
    facts.warnings << unusedPersonColumn(table, options);
    const Index width = std::ssize(first.columns);
    const Index length = evenRise(first.times);
    facts.allocate(std::ssize(trials) * width);
    for (Index i = 0; i < std::ssize(trials); ++i) {
        for (const auto& [channel, row] : trials[i].rows) {
            const auto cells = table.cells(row);
            if (std::ssize(cells) <= layout->series.back().columns.back()) {
                refuse("line %1 has %2 cells of %3. If the file was cut off there, delete that line.",
                       table.lineNumber(row), cells.size(), table.columnCount());
            }
            for (Index s = 0; s < std::ssize(layout->series); ++s) {
                for (Index t = 0; t < width; ++t) {
                    const Index column = layout->series[s].columns[t];
                    facts.samples(channel + s, i * width + t) = static_cast<float>(sampleIn(
                        column < std::ssize(cells) ? cells[column] : "", table, row, table.header.value(column)));
                }
            }
        }
        if (layout->label >= 0) facts.epochLabels << QStringList(width / length, trials[i].label);
    }
    followEpochTimes({first.times.begin(), first.times.begin() + length},
                     first.inMilliseconds ? std::optional(1e-3) : std::nullopt, facts);
    const Index count = std::ssize(trials) * width / length;
    if (count > 1 || layout->label >= 0 || facts.tminSeconds < 0) facts.epochCount = count;
    facts.decisions.push_back(
        {"roles", rowChannels.size() > 1 ? "Each row is one channel of a trial." : "Each row is one trial.",
         options.axes.isEmpty() ? "The columns are named by times." : "data.axes says so."});
    if (layout->label >= 0) {
        facts.decisions.push_back({"events", Message("The column '%1' names the trials.", table.header[layout->label]),
                                   "data.variables.labels chooses another."});
    }
    return facts;
}

} // namespace evoke
