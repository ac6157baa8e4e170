#pragma once

#include "core/base/numeric.h"

namespace evoke {

/// The samples, each with a measured time in seconds, that follow lost samples or a reset of the clock.
/// Jitter, rounding, bursts and stalls only delay a stamp: later ones fall back to the line through the earliest.
/// After a loss none does, so a gap is a lasting rise of that lower edge. `rate` is the stated one, or 0.
[[nodiscard]] Indices findGaps(const Numbers& seconds, double rate);

/// Seconds from one sample to the next, by least squares over all stretches between the gaps; 0 if it cannot be told.
[[nodiscard]] double fittedPeriod(std::span<const double> seconds, const Indices& gaps);

} // namespace evoke
