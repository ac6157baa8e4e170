#include "core/recording/recording.h"

#include <cmath>
#include <set>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/text/text.h"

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

void Recording::allocate(Index sampleCount) { samples = blankSignal(std::ssize(channels), sampleCount); }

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
    keepRows(samples, kept);
}

void Recording::decide(const QString& topic, const Message& choice, const Message& reason) {
    decisions.push_back({topic, choice, reason});
}

Signal blankSignal(Index channels, Index sampleCount) {
    requireChannelCount(channels);
    const double bytes = 4.0 * channels * sampleCount;
    if (sampleCount < 0) refuse("the header claims %1 samples, so the file is damaged.", sampleCount);
    if (bytes > 1e8 && bytes > availableBytes()) {
        refuse("its samples need %1 GB, more memory than is free. Split the recording.", bytes / 1e9);
    }
    return Signal::Zero(channels, sampleCount);
}

void keepRows(Signal& samples, const Indices& kept) {
    if (std::ranges::adjacent_find(kept, std::greater_equal()) != kept.end()) {
        samples = samples(kept, Eigen::all).eval();
        return;
    }
    for (Index row = 0; row < std::ssize(kept); ++row) {
        if (row != kept[row]) samples.row(row) = samples.row(kept[row]);
    }
    samples.conservativeResize(std::ssize(kept), Eigen::NoChange);
}

void requireChannelCount(Index count) {
    if (count < 1 || count > maxChannels) {
        refuse("it claims %1 channels; Evoke reads 1 to %2. The file is damaged, or its axes are mixed up.", count,
               maxChannels);
    }
}

Index nearestSample(double position) { return std::abs(position) < 1e15 ? std::llround(position) : -1; }

std::optional<double> microvoltsPer(const QString& unit) {
    // The last two are UTF-8's and Shift-JIS's micro sign, read as Latin-1.
    static const QMap<QString, double> factors{
        {"v", 1e6},    {"volt", 1e6}, {"volts", 1e6}, {"mv", 1e3},      {"millivolt", 1e3}, {"millivolts", 1e3},
        {"uv", 1},     {"µv", 1},     {"μv", 1},      {"microvolt", 1}, {"microvolts", 1},  {"muv", 1},
        {"microv", 1}, {"uvolt", 1},  {"uvolts", 1},  {"nv", 1e-3},     {"âµv", 1},         {"\u0083êv", 1}};
    const auto found = factors.find(unit.trimmed().toLower());
    return found == factors.end() ? std::nullopt : std::optional(*found);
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
