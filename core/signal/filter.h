#pragma once

#include "core/base/numeric.h"

namespace evoke {

/// (b0 + b1/z + b2/z^2) / (1 + a1/z + a2/z^2).
struct Biquad {
    double b0, b1, b2, a1, a2;
};
using Biquads = std::vector<Biquad>;

/// A band from 0 is a low-pass, and one to infinity a high-pass.
[[nodiscard]] Biquads butterworth(Index order, Interval band, double sfreq);
/// A notch of quality factor 30.
[[nodiscard]] Biquads notch(double frequency, double sfreq);
/// Filters forwards and backwards, so with no phase shift; the ends are extended as by SciPy's `sosfiltfilt`.
void filterBothWays(const Biquads& sections, std::span<float> values);
/// The same for each row, at twice the speed.
void filterRowsBothWays(const Biquads& sections, Eigen::Ref<Signal> rows);

/// A Hamming-windowed band-pass with the transition widths and length that MNE chooses by default.
[[nodiscard]] Numbers firBandpass(Interval band, double sfreq);
/// Applies a symmetric filter of odd length with no delay.
void filterCentred(const Numbers& taps, std::span<float> values);
/// A windowed-sinc low-pass of unit gain; `cutoff` is a fraction of the Nyquist frequency.
[[nodiscard]] Numbers windowedSinc(Numbers window, double cutoff);

} // namespace evoke
