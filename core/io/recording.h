#pragma once

#include <QMap>
#include <QStringList>
#include <optional>

#include "core/base/numeric.h"

namespace evoke {

/// A unit vector from the head's centre: x to the right ear, y to the nose, z to the vertex.
using Position = Eigen::Vector3d;

enum class ChannelKind : std::uint8_t { Eeg, Eog, Other };

struct Channel {
    QString name;
    ChannelKind kind = ChannelKind::Eeg;
    /// The factor that the reader applied; none if the file states no voltage unit.
    std::optional<double> microvoltsPerUnit;
    std::optional<Position> position;
    bool bad = false;
};

struct Event {
    Index sample = 0;
    QString label;
    /// In epoched data, the epoch whose time zero this is; `sample` may then lie outside it. Otherwise -1.
    Index epoch = -1;
};

/// Samples [begin, end) without a gap.
struct Segment {
    Index begin = 0;
    Index end = 0;
};

/// One file's signals. Epoched data is stored epoch after epoch.
struct Recording {
    double sfreq = 0;
    std::vector<Channel> channels;
    Signal samples;
    std::vector<Event> events;
    /// Samples that do not continue the one before.
    Indices boundaries;
    Index epochCount = 0;
    double tminSeconds = 0;
    /// Why the file holds no signal that can be analysed; empty if it does.
    QString unusable;
    QStringList warnings;
    /// Every file that was read.
    QStringList sources;

    [[nodiscard]] std::vector<Segment> segments() const;
    [[nodiscard]] QStringList channelNames() const;
    /// Sizes `samples` for the channels, refusing sizes beyond the limits or the free memory.
    void allocate(Index sampleCount);
    /// Marks the samples as equal epochs whose first sample is at `tmin`, with one label each or none.
    void setEpochs(Index count, double tmin, const QStringList& labels);
    void keepChannels(const Indices& kept);
};

/// What a file does not say, or says wrongly.
struct ReadOptions {
    QMap<QString, QString> variables;
    QStringList axes;
    std::optional<double> sfreq;
    QStringList channelNames;
    QString unit;
    std::optional<double> tminSeconds;
    QString encoding;
};

inline constexpr Index maxChannels = 1024;
inline constexpr double maxSfreq = 1e6;

void requireChannelCount(Index count);
/// A position in samples from a file, rounded; one that is not finite or absurd becomes -1.
[[nodiscard]] Index nearestSample(double position);
[[nodiscard]] std::optional<double> microvoltsPer(const QString& unit);
/// A channel whose kind follows from its name and unit.
[[nodiscard]] Channel makeChannel(const QString& name, const QString& unit = {});
/// The kind that a file's own type word (EEG, VEOG, ECG) stands for.
[[nodiscard]] ChannelKind channelKindOf(const QString& type);
[[nodiscard]] bool isTriggerName(const QString& name);
/// One event at each change to a value other than zero. A value held from the start is no event.
[[nodiscard]] std::vector<Event> triggerEvents(const Numbers& trigger);

} // namespace evoke
