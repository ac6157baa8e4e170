#pragma once

#include "core/signal/epochs.h"
#include "core/study/study.h"

namespace evoke {

/// Gives a speller's flashes their selection, round, target and class. The targets come from the study's table, or
/// else from the flag that each trial's label holds on entry.
void labelFlashes(const Study& study, Epochs& epochs);

} // namespace evoke
