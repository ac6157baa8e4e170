#pragma once

#include "core/recording/recording.h"

namespace evoke {

/// Components x channels weights that unmix channel x time data whose rows have zero mean:
/// symmetric FastICA with the log-cosh contrast (Hyvärinen 1999), on at most 40 principal components.
[[nodiscard]] Matrix fastIca(const Matrix& centred);

/// Subtracts from the EEG channels the independent components that follow an EOG channel (|r| > 0.6) or,
/// without one, Fp1, Fpz or Fp2 (|r| > 0.8). Returns how many there were.
Index removeEyeComponents(Recording& recording);

struct RemovedComponents {
    Index eye = 0;
    Index muscle = 0;
};

/// Subtracts eye components as above if `eyes`, and muscle components if `muscleBand` is given, from one
/// decomposition. Over that band a muscle's log-log spectrum falls by less than 0.5, where the brain's falls faster
/// (Dharmaprani and colleagues 2016); and it is focal: three electrodes hold half of its pattern's power.
RemovedComponents removeComponents(Recording& recording, bool eyes, std::optional<Interval> muscleBand);

} // namespace evoke
