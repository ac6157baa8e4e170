#pragma once

#include "core/base/numeric.h"

namespace evoke {

/// What the recorder's clock was ahead of a sender's, at a time on the sender's.
struct ClockOffset {
    double time;
    double offset;
};

/// Moves time stamps to the recorder's clock, with one robust line for each stretch between resets of the sender's.
void correctClock(const std::vector<ClockOffset>& offsets, Numbers& stamps);

} // namespace evoke
