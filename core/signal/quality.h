#pragma once

#include "core/recording/recording.h"

namespace evoke {

/// Warnings about missing or implausible units, about flat, huge or missing values, and about EEG channels that
/// look like codes or counters.
[[nodiscard]] Messages qualityWarnings(const Recording& recording, bool unitWasGiven);

/// EEG channels that are flat, mostly missing, or whose sample-to-sample changes are over five times larger
/// or smaller than the median channel's.
[[nodiscard]] Indices detectBadChannels(const Recording& recording);

/// Replaces the bad channels by spherical-spline estimates from the other EEG channels.
void interpolateChannels(Recording& recording, const Indices& bad);

/// A standard deviation that artefacts barely move, from up to 4,096 evenly spread finite values.
[[nodiscard]] double robustDeviation(std::span<const float> values);

} // namespace evoke
