#pragma once

#include "core/recording/recording.h"

namespace evoke {

/// Components x channels weights that unmix channel x time data whose rows have zero mean:
/// symmetric FastICA with the log-cosh contrast (Hyvärinen 1999), on at most 40 principal components.
[[nodiscard]] Matrix fastIca(const Matrix& centred);

/// Subtracts from the EEG channels the independent components that follow an EOG channel (|r| > 0.6) or,
/// without one, Fp1, Fpz or Fp2 (|r| > 0.8). Returns how many there were.
Index removeEyeComponents(Recording& recording);

struct IndependentComponent {
    enum class Kind : std::uint8_t { Brain, Eye, Muscle };

    Kind kind = Kind::Brain;
    /// The eye channel that it follows best, and how well; empty without one.
    QString eyeChannel;
    double eyeCorrelation = 0;
    /// Of log power over log frequency; NaN if muscles were not looked for.
    double slope = NAN;
    /// Its share of the EEG's variance.
    double share = 0;
};

struct Decomposition {
    /// The recording's rows that were unmixed, and their means.
    Indices channels;
    Vector levels;
    /// Each is components x channels. The largest component comes first.
    Matrix unmixing;
    Matrix patterns;
    std::vector<IndependentComponent> components;
};

/// Finds eye components as above if `eyes`, and muscle components if `muscleBand` is given. Over that band a muscle's
/// log-log spectrum falls by less than 0.5, where the brain's falls faster (Dharmaprani and colleagues 2016); and it
/// is focal: three electrodes hold half of its pattern's power.
[[nodiscard]] Decomposition decompose(const Recording& recording, bool eyes, std::optional<Interval> muscleBand);
void subtractComponents(Recording& recording, const Decomposition& found, const Indices& removed);

} // namespace evoke
