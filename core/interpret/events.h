#pragma once

#include "core/interpret/clock.h"

namespace evoke {

/// Places the marks and trigger codes on the clock, as the recording's sorted events, boundaries and bad spans.
void settleEvents(StatedFacts& facts, const Clock& clock, const ReadOptions& options, Recording& recording);

} // namespace evoke
