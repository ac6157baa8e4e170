#pragma once

#include "core/recording/recording.h"

namespace evoke {

/// Components x channels weights that unmix channel x time data whose rows have zero mean:
/// symmetric FastICA with the log-cosh contrast (Hyvärinen 1999), on at most 40 principal components.
[[nodiscard]] Matrix fastIca(const Matrix& centred);

/// Subtracts from the EEG channels the independent components that follow an EOG channel (|r| > 0.6) or,
/// without one, Fp1, Fpz or Fp2 (|r| > 0.8). Returns how many there were.
Index removeEyeComponents(Recording& recording);

} // namespace evoke
