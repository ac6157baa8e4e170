#pragma once

#include "core/recording/recording.h"

// What labs and devices call their channels and marks.
namespace evoke {

/// The role that a name stands for; EEG if it stands for no other.
[[nodiscard]] ChannelKind kindOfName(const QString& name);
/// The role that a file's own type word stands for; none if it says nothing.
[[nodiscard]] std::optional<ChannelKind> kindOfType(const QString& type);
/// Whether a trigger channel of this name is written by software, one label at a time, and not by wires.
[[nodiscard]] bool namesLabels(const QString& name);
/// What a column's name says of the times in it.
struct TimeName {
    /// Whether it is just a word for time. One such as `timestamp_s` counts only where there is no such column.
    bool isPlain = false;
    /// None for seconds too, as a column of them may be of any unit all the same.
    std::optional<double> secondsPerStamp;
};
[[nodiscard]] std::optional<TimeName> timeNamedBy(const QString& name);
/// Of a time whose unit is not stated. One too large for seconds since 1970 counts a smaller unit.
[[nodiscard]] double secondsPerStampOfSize(double stamp);
/// Whether the unit is known to measure something other than a voltage.
[[nodiscard]] bool isOtherUnit(const QString& unit);
/// Whether the unit field is empty, or says as much.
[[nodiscard]] bool isBlankUnit(const QString& unit);
/// Whether a mark says that the signal was cut or restarted there.
[[nodiscard]] bool marksBoundary(const QString& label);
/// Whether a mark says that its span is unusable.
[[nodiscard]] bool marksBadSpan(const QString& label, bool hasDuration);

} // namespace evoke
