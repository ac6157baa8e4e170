#include "core/signal/filter.h"

#include <array>
#include <bit>
#include <cmath>

#include "core/signal/fourier.h"

namespace evoke {
namespace {

using Complex = std::complex<double>;

/// The bilinear transform of two analogue poles, with the given zeros and unit gain at `passed` radians a sample.
Biquad sectionOf(Complex first, Complex second, std::array<double, 3> zeros, double passed) {
    const Complex p = (1.0 + first) / (1.0 - first);
    const Complex q = (1.0 + second) / (1.0 - second);
    const double a1 = -(p + q).real();
    const double a2 = (p * q).real();
    const Complex z = std::polar(1.0, -passed);
    const double gain = std::abs((1.0 + a1 * z + a2 * z * z) / (zeros[0] + zeros[1] * z + zeros[2] * z * z));
    return {gain * zeros[0], gain * zeros[1], gain * zeros[2], a1, a2};
}

/// A sample of two channels, which one vector instruction filters together. Eigen's Array2d is ten times slower here.
using Pair [[gnu::vector_size(16)]] = double;

/// Fills the padding at both ends by point reflection, which keeps value and slope, as far as the values reach.
template <typename Value>
void reflectEnds(std::vector<Value>& padded, Index padding) {
    const Index last = std::ssize(padded) - 1 - padding;
    for (Index i = 1; i <= std::min(padding, last - padding); ++i) {
        padded[padding - i] = 2.0 * padded[padding] - padded[padding + i];
        padded[last + i] = 2.0 * padded[last] - padded[last - i];
    }
}

/// Runs `Count` sections in one pass, so that their recurrences overlap in the processor.
template <std::size_t Count>
void runSections(const Biquad* given, Pair* value, Index length, Index step) {
    std::array<Biquad, Count> sections{};
    std::array<Pair, Count> near{};
    std::array<Pair, Count> far{};
    Pair level = *value;
    for (std::size_t i = 0; i < Count; ++i) {
        // Start in the state that a constant signal would have left.
        const Biquad& s = sections[i] = given[i];
        const Pair output = level * (s.b0 + s.b1 + s.b2) / (1 + s.a1 + s.a2);
        near[i] = output - s.b0 * level;
        far[i] = s.b2 * level - s.a2 * output;
        level = output;
    }
    for (Index t = 0; t < length; ++t) {
        Pair x = value[t * step];
#pragma GCC unroll 4
        for (std::size_t i = 0; i < Count; ++i) {
            const Biquad& s = sections[i];
            const Pair y = s.b0 * x + near[i];
            near[i] = (s.b1 * x + far[i]) - s.a1 * y;
            far[i] = s.b2 * x - s.a2 * y;
            x = y;
        }
        value[t * step] = x;
    }
}

Index oddLength(double length) { return static_cast<Index>(length) | 1; }

} // namespace

Biquads butterworth(Index order, Interval band, double sfreq) {
    const bool lowpass = band.from <= 0;
    const bool highpass = std::isinf(band.to);
    const double low = std::tan(pi * band.from / sfreq);
    const double high = highpass ? 0 : std::tan(pi * band.to / sfreq);
    Biquads sections;
    for (Index k = 0; k < (order + 1) / 2; ++k) {
        const bool single = 2 * k + 1 == order;
        const Complex prototype = single ? Complex(-1) : std::polar(1.0, pi * (2 * k + 1 + order) / (2 * order));
        if (lowpass || highpass) {
            const Complex pole = lowpass ? high * prototype : low / prototype;
            const double sign = lowpass ? 1 : -1;
            // An analogue pole at -1 lands on the origin, which leaves a first-order section.
            sections.push_back(sectionOf(pole, single ? -1.0 : std::conj(pole),
                                         single ? std::array{1.0, sign, 0.0} : std::array{1.0, 2 * sign, 1.0},
                                         lowpass ? 0 : pi));
            continue;
        }
        const Complex middle = prototype * (high - low) / 2.0;
        const Complex spread = std::sqrt(middle * middle - low * high);
        const double centre = 2 * std::atan(std::sqrt(low * high));
        sections.push_back(
            sectionOf(middle + spread, single ? middle - spread : std::conj(middle + spread), {1, 0, -1}, centre));
        if (!single) sections.push_back(sectionOf(middle - spread, std::conj(middle - spread), {1, 0, -1}, centre));
    }
    return sections;
}

Biquads notch(double frequency, double sfreq) {
    const double radians = 2 * pi * frequency / sfreq;
    const double gain = 1 / (1 + std::tan(radians / 30 / 2));
    return {{gain, -2 * gain * std::cos(radians), gain, -2 * gain * std::cos(radians), 2 * gain - 1}};
}

void filterRowsBothWays(const Biquads& sections, Eigen::Ref<Signal> rows) {
    static constexpr std::array runners{runSections<1>, runSections<2>, runSections<3>, runSections<4>};
    const Index length = rows.cols();
    if (length == 0) return;
    const Index firstOrder = std::ranges::count(sections, 0.0, &Biquad::b2);
    const Index padding = std::min(3 * (2 * std::ssize(sections) + 1 - firstOrder), length - 1);
    std::vector<Pair> work(length + 2 * padding);
    for (Index row = 0; row < rows.rows(); row += 2) {
        float* first = rows.row(row).data();
        float* second = rows.row(std::min(row + 1, rows.rows() - 1)).data();
        for (Index t = 0; t < length; ++t) work[padding + t] = Pair{first[t], second[t]};
        reflectEnds(work, padding);
        for (const Index step : {1, -1}) {
            for (std::size_t done = 0; done < sections.size(); done += runners.size()) {
                runners[std::min(runners.size(), sections.size() - done) - 1](
                    &sections[done], step > 0 ? &work.front() : &work.back(), std::ssize(work), step);
            }
        }
        for (Index t = 0; t < length; ++t) {
            first[t] = static_cast<float>(work[padding + t][0]);
            second[t] = static_cast<float>(work[padding + t][1]);
        }
    }
}

void filterBothWays(const Biquads& sections, std::span<float> values) {
    filterRowsBothWays(sections, Eigen::Map<Signal>(values.data(), 1, std::ssize(values)));
}

Numbers windowedSinc(Numbers window, double cutoff) {
    const Index half = std::ssize(window) / 2;
    for (Index i = 0; i < std::ssize(window); ++i) {
        const double phase = pi * cutoff * (i - half);
        window[i] *= i == half ? 1 : std::sin(phase) / phase;
    }
    return toNumbers((toVector(window) / toVector(window).sum()).eval());
}

Numbers firBandpass(Interval band, double sfreq) {
    const double lowWidth = band.from > 0 ? std::min(std::max(band.from / 4, 2.0), band.from) : INFINITY;
    const double highWidth = std::isinf(band.to) ? INFINITY : std::min(std::max(band.to / 4, 2.0), sfreq / 2 - band.to);
    Numbers taps(oddLength(std::ceil(3.3 * sfreq / std::min(lowWidth, highWidth))));
    const auto addLowpass = [&](double cutoff, double width, double sign) {
        Numbers window(oddLength(std::nearbyint(3.3 * sfreq / width)));
        for (std::size_t i = 0; i < window.size(); ++i)
            window[i] = 0.54 - 0.46 * std::cos(2 * pi * i / (window.size() - 1));
        const Numbers lowpass = windowedSinc(window, 2 * cutoff / sfreq);
        for (std::size_t i = 0; i < lowpass.size(); ++i)
            taps[(taps.size() - lowpass.size()) / 2 + i] += sign * lowpass[i];
    };
    if (std::isinf(band.to)) {
        taps[taps.size() / 2] = 1;
    } else {
        addLowpass(band.to + highWidth / 2, highWidth, 1);
    }
    if (band.from > 0) addLowpass(band.from - lowWidth / 2, lowWidth, -1);
    return taps;
}

void filterCentred(const Numbers& taps, std::span<float> values) {
    const Index overlap = std::ssize(taps) - 1;
    Numbers longer(values.size() + overlap);
    std::ranges::copy(values, longer.begin() + overlap / 2);
    reflectEnds(longer, overlap / 2);
    const auto block = static_cast<Index>(std::bit_ceil(std::min(8 * taps.size(), longer.size())));
    const Spectrum response = realFft(taps, block);
    for (Index start = 0; start < std::ssize(values); start += block - overlap) {
        Spectrum spectrum =
            realFft({longer.begin() + start, longer.begin() + std::min(start + block, std::ssize(longer))}, block);
        for (std::size_t k = 0; k < spectrum.size(); ++k) spectrum[k] *= response[k];
        const Numbers filtered = inverseRealFft(spectrum, block);
        for (Index t = 0; t < std::min(block - overlap, std::ssize(values) - start); ++t) {
            values[start + t] = static_cast<float>(filtered[overlap + t]);
        }
    }
}

} // namespace evoke
