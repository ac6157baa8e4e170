#pragma once

#include "core/interpret/clock.h"

namespace evoke {

/// The codes in one of the file's channels, free of the unit and the rounding that it was stored with.
[[nodiscard]] CodeLine codeLineOf(const StatedFacts& facts, Index channel, const ReadOptions& options);

/// The events of the lines that count. Pauses in a BioSemi status word become boundaries of the recording.
[[nodiscard]] std::vector<Event> triggerEvents(std::vector<CodeLine> lines, const Clock& clock,
                                               const ReadOptions& options, Recording& recording);

} // namespace evoke
