#pragma once

#include <QMap>
#include <QStringList>
#include <optional>

#include "core/base/message.h"
#include "core/base/numeric.h"

namespace evoke {

/// A unit vector from the head's centre: x to the right ear, y to the nose, z to the vertex.
using Position = Eigen::Vector3d;

/// A channel's role. The last three carry no signal, so a finished Recording has no such channel.
enum class ChannelKind : std::uint8_t { Eeg, Eog, Other, Ecg, Emg, Trigger, Time, Target };

struct Channel {
    QString name;
    ChannelKind kind = ChannelKind::Eeg;
    /// The factor that has been applied to the stored values; none if no voltage unit is known.
    std::optional<double> microvoltsPerUnit;
    std::optional<Position> position;
    bool bad = false;
    /// Its weight in each of the orthonormal directions that the file asks to have projected out.
    Numbers projection;
};

struct Event {
    Index sample = 0;
    QString label;
    /// In epoched data, the epoch whose time zero this is; `sample` may then lie outside it. Otherwise -1.
    Index epoch = -1;
    /// Other names by which a study may call it: its code before idle bits were removed, or "target".
    QStringList aliases;
};

/// Samples [begin, end) without a gap.
struct Segment {
    Index begin = 0;
    Index end = 0;
};

/// Samples [begin, end) that someone marked as unusable.
struct BadSpan {
    Index begin = 0;
    Index end = 0;
    QString label;
    /// The label of the event that it is, which may be another.
    QString event;
};

/// One thing that was settled about a file's meaning.
struct Decision {
    /// "roles", "units", "clock", "events", "bad spans" or "positions".
    QString topic;
    Message choice;
    Message reason;
};

struct ChannelRole {
    QString name;
    ChannelKind kind;
    Message reason;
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
    Message unusable;
    Messages warnings;
    /// Every file that was read.
    QStringList sources;
    std::vector<BadSpan> badSpans;
    std::vector<Decision> decisions;
    /// Of every channel in the file, triggers included.
    std::vector<ChannelRole> roles;
    /// Those that the study leaves out by their roles, and that this file does not have.
    QStringList absentChannels;

    [[nodiscard]] std::vector<Segment> segments() const;
    [[nodiscard]] QStringList channelNames() const;
    /// Sizes `samples` for the channels, refusing sizes beyond the limits or the free memory.
    void allocate(Index sampleCount);
    /// Marks the samples as equal epochs whose first sample is at `tmin`, with one label each or none.
    void setEpochs(Index count, double tmin, const QStringList& labels);
    void keepChannels(const Indices& kept);
    void decide(const QString& topic, const Message& choice, const Message& reason);
};

inline constexpr Index maxChannels = 1024;
inline constexpr double maxSfreq = 1e6;

void requireChannelCount(Index count);
/// Zeros, refusing sizes beyond the limits or the free memory.
[[nodiscard]] Signal blankSignal(Index channels, Index sampleCount);
/// Keeps these rows in this order; in place if they rise, as a copy would double a long recording's peak memory.
void keepRows(Signal& samples, const Indices& kept);
/// A position in samples from a file, rounded; one that is not finite or absurd becomes -1.
[[nodiscard]] Index nearestSample(double position);
[[nodiscard]] std::optional<double> microvoltsPer(const QString& unit);

/// Whether an event's label is the code that a study gives. `Stimulus/S  1` is also `S  1`, `S 1` and `S1`,
/// and numbers match by value.
[[nodiscard]] bool eventMatches(const QString& label, const QString& code);

} // namespace evoke
