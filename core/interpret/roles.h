#pragma once

#include "core/interpret/stated.h"

namespace evoke {

/// Gives the channels their final names, and returns each one's role.
[[nodiscard]] std::vector<ChannelKind> settleRoles(StatedFacts& facts, const ReadOptions& options,
                                                   Recording& recording);

/// Brings the recording's channels to microvolts, where the file's side files or the study know their unit.
void settleUnits(const std::vector<StatedChannel>& stated, const ReadOptions& options, Recording& recording);

} // namespace evoke
