#pragma once

#include "core/recording/recording.h"

namespace evoke {

/// Writes continuous EDF+ with 16-bit samples. The rate, and the length in seconds, must be whole numbers.
void writeEdf(const QString& path, const Recording& recording, const QString& description);

} // namespace evoke
