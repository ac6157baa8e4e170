#pragma once

#include <complex>

#include "core/base/numeric.h"

namespace evoke {

using Spectrum = std::vector<std::complex<double>>;

/// The non-negative frequencies of the values, zero-padded to `length`.
[[nodiscard]] Spectrum realFft(Numbers values, Index length);
[[nodiscard]] Numbers inverseRealFft(Spectrum spectrum, Index length);

/// The imaginary part of the analytic signal.
[[nodiscard]] Numbers hilbert(const Numbers& values);

/// Welch's power density with Hann windows of `length` samples that overlap by half; bin k is k sfreq / length.
[[nodiscard]] Numbers welch(const Numbers& values, double sfreq, Index length);

/// Frequency x time power by Morlet wavelets of `cycles` cycles each.
[[nodiscard]] Matrix morletPower(const Numbers& values, double sfreq, const Numbers& frequencies,
                                 const Numbers& cycles);

} // namespace evoke
