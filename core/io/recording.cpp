#include "core/io/recording.h"

#include <QRegularExpression>
#include <cmath>
#include <set>

#include "core/base/error.h"
#include "core/base/files.h"

namespace evoke {

std::vector<Segment> Recording::segments() const {
    std::set<Index> ends{samples.cols()};
    for (const Index boundary : boundaries) {
        if (boundary > 0 && boundary < samples.cols()) ends.insert(boundary);
    }
    std::vector<Segment> found;
    for (const Index end : ends) found.push_back({found.empty() ? 0 : found.back().end, end});
    return found;
}

QStringList Recording::channelNames() const {
    QStringList names;
    for (const Channel& channel : channels) names << channel.name;
    return names;
}

void Recording::allocate(Index sampleCount) {
    requireChannelCount(std::ssize(channels));
    const double bytes = 4.0 * channels.size() * sampleCount;
    if (sampleCount < 0) refuse("the header claims %1 samples, so the file is damaged.", sampleCount);
    if (bytes > 1e8 && bytes > availableBytes()) {
        refuse("its samples need %1 GB, more memory than is free. Split the recording.", bytes / 1e9);
    }
    samples.setZero(std::ssize(channels), sampleCount);
}

void Recording::setEpochs(Index count, double tmin, const QStringList& labels) {
    if (count < 1 || samples.cols() < count) refuse("it holds no epochs.");
    if (!(std::abs(tmin) < 1e6)) refuse("the epochs' start time, %1 s, is absurd. Set data.tmin.", tmin);
    if (!labels.isEmpty() && labels.size() != count) {
        refuse("there are %1 labels for %2 trials. Check data.axes and the labels.", labels.size(), count);
    }
    epochCount = count;
    tminSeconds = tmin;
    boundaries.clear();
    events.clear();
    const Index length = samples.cols() / count;
    for (Index epoch = 0; epoch < count; ++epoch) {
        boundaries.push_back(epoch * length);
        events.push_back({epoch * length - nearestSample(tmin * sfreq), labels.value(epoch, "epoch"), epoch});
    }
}

void Recording::keepChannels(const Indices& kept) {
    if (kept == sequence(std::ssize(channels))) return;
    std::vector<Channel> chosen;
    for (const Index channel : kept) chosen.push_back(channels[channel]);
    channels = std::move(chosen);
    if (std::ranges::is_sorted(kept)) {
        // In place, because a copy would double the peak memory of a long recording.
        for (Index row = 0; row < std::ssize(kept); ++row) samples.row(row) = samples.row(kept[row]);
        samples.conservativeResize(std::ssize(kept), Eigen::NoChange);
    } else {
        samples = samples(kept, Eigen::all).eval();
    }
}

void requireChannelCount(Index count) {
    if (count < 1 || count > maxChannels) {
        refuse("it claims %1 channels; Evoke reads 1 to %2. The file is damaged, or its axes are mixed up.", count,
               maxChannels);
    }
}

Index nearestSample(double position) { return std::abs(position) < 1e15 ? std::llround(position) : -1; }

std::optional<double> microvoltsPer(const QString& unit) {
    static const QMap<QString, double> factors{{"v", 1e6},         {"volt", 1e6},       {"volts", 1e6},    {"mv", 1e3},
                                               {"millivolt", 1e3}, {"millivolts", 1e3}, {"uv", 1},         {"µv", 1},
                                               {"μv", 1},          {"microvolt", 1},    {"microvolts", 1}, {"muv", 1},
                                               {"nv", 1e-3},       {"\u0083êv", 1}}; // The last is Shift-JIS's micro
                                                                                     // sign, read as Latin-1.
    const auto found = factors.find(unit.trimmed().toLower());
    return found == factors.end() ? std::nullopt : std::optional(*found);
}

Channel makeChannel(const QString& name, const QString& unit) {
    static const QRegularExpression eye(R"(EOG|^(LOC|ROC)\b)", QRegularExpression::CaseInsensitiveOption);
    static const QRegularExpression other(R"(ECG|EKG|EMG|RESP|GSR|TEMP|S[AP]O2|PLETH|AUX|ACCEL|GYRO|TRIG|^(POL|MISC))",
                                          QRegularExpression::CaseInsensitiveOption);
    static const QStringList noUnit{"", "n/a", "?", "-", "a.u.", "au", "none", "unknown"};
    Channel channel{.name = name, .microvoltsPerUnit = microvoltsPer(unit)};
    if (name.contains(eye)) {
        channel.kind = ChannelKind::Eog;
    } else if (name.contains(other) || (!channel.microvoltsPerUnit && !noUnit.contains(unit.trimmed().toLower()))) {
        channel.kind = ChannelKind::Other;
    }
    return channel;
}

ChannelKind channelKindOf(const QString& type) {
    if (type.contains("EOG", Qt::CaseInsensitive)) return ChannelKind::Eog;
    return type.contains("EEG", Qt::CaseInsensitive) ? ChannelKind::Eeg : ChannelKind::Other;
}

bool isTriggerName(const QString& name) {
    static const QRegularExpression trigger(
        R"(^(status|trig(ger)?s?|stim(ulus)?|sti ?\d+|markers? ?(\d+|channel)?|(feedback)?events?|labels?)$)",
        QRegularExpression::CaseInsensitiveOption);
    return name.contains(trigger);
}

std::vector<Event> triggerEvents(const Numbers& trigger) {
    std::vector<Event> events;
    for (Index i = 0; i < std::ssize(trigger); ++i) {
        const bool starts = i > 0 ? trigger[i] != trigger[i - 1] : trigger.size() > 1 && trigger[1] == 0;
        if (starts && trigger[i] != 0 && std::isfinite(trigger[i])) events.push_back({i, exactNumber(trigger[i])});
    }
    return events;
}

} // namespace evoke
