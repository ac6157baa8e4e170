#pragma once

#include "core/base/numeric.h"

namespace evoke {

/// Polyphase resampling with SciPy's `resample_poly` anti-aliasing filter. The mean is set aside and the edge
/// values are held, so that an amplifier's offset causes neither ripple nor steps at the ends.
class Resampler {
public:
    /// Takes the nearest ratio of whole numbers below 20,000.
    Resampler(double fromRate, double toRate);

    [[nodiscard]] double ratio() const { return 1.0 * up_ / down_; }
    [[nodiscard]] Index outputLength(Index inputLength) const { return (inputLength * up_ + down_ - 1) / down_; }
    void apply(std::span<const float> input, std::span<float> output) const;

private:
    Index up_ = 1;
    Index down_ = 1;
    Index half_ = 0;
    /// One row of taps for each phase, oldest sample first.
    Signal phases_;
};

} // namespace evoke
