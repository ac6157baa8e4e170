#pragma once

#include "core/signal/epochs.h"

namespace evoke {

/// The channels that alone tell two classes apart almost without fail within some person, the clearest first:
/// by their value at one moment, or by their power. A trigger or a cue's artefact does so, and a brain does not.
[[nodiscard]] QStringList giveawayChannels(const Epochs& epochs);

} // namespace evoke
