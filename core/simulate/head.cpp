#include "core/simulate/head.h"

#include <bit>

#include "core/base/error.h"
#include "core/montage/positions.h"
#include "core/signal/fourier.h"

namespace evoke {
namespace {

Position placeOf(const QString& electrode) {
    const auto position = standardPosition(electrode);
    if (!position) refuse("'%1' is not a 10-05 electrode.", electrode);
    return *position;
}

} // namespace

template <typename Amplitude>
Numbers SimulatedHead::shapedNoise(const Amplitude& amplitudeAt) {
    const auto length = static_cast<Index>(std::bit_ceil<std::size_t>(recording.samples.cols()));
    Spectrum spectrum(length / 2 + 1);
    for (Index k = 1; k < length / 2; ++k)
        spectrum[k] = std::polar(amplitudeAt(k * recording.sfreq / length), random.uniform(0, 2 * pi));
    const Vector noise = toVector(inverseRealFft(spectrum, length)).head(recording.samples.cols());
    return toNumbers((noise.normalized() * std::sqrt(noise.size())).eval());
}

SimulatedHead::SimulatedHead(const QStringList& channels, double sfreq, Index seconds, Index seed) : random(seed) {
    recording.sfreq = sfreq;
    for (const QString& name : channels) recording.channels.push_back({.name = name, .position = placeOf(name)});
    recording.allocate(seconds * std::llround(sfreq));
    for (float& value : std::span(recording.samples.data(), recording.samples.size()))
        value = static_cast<float>(random.normal(0, 2));
    const auto scaled = [](const Numbers& values, double factor) {
        return toNumbers((toVector(values) * factor).eval());
    };
    const double level = random.uniform(4, 6);
    for (int source = 0; source < 48; ++source) {
        const double angle = random.uniform(0, 2 * pi);
        const Position centre =
            unflatten(std::sqrt(random.uniform()) * Eigen::Vector2d(std::cos(angle), std::sin(angle)));
        const double width = random.uniform(0.25, 0.6);
        addSource(centre, width, 0,
                  scaled(shapedNoise([](double hertz) { return 1 / std::sqrt(std::max(hertz, 0.5)); }), level));
    }
    const double alpha = random.uniform(9, 11.5);
    for (const char* side : {"O1", "O2"}) {
        const double microvolts = random.uniform(4, 8);
        const Position centre = near(side, 0.1);
        addSource(centre, 0.6, 0, scaled(rhythm(alpha), microvolts));
    }
    for (double blink = random.uniform(1, 8); blink < seconds;) {
        addPeak(placeOf("Nz"), 0.45, blink, 0.07, random.uniform(90, 170));
        blink += random.uniform(2, 12);
    }
}

Position SimulatedHead::near(const QString& electrode, double radians) {
    return (placeOf(electrode) +
            Position{random.normal(0, radians), random.normal(0, radians), random.normal(0, radians)})
        .normalized();
}

void SimulatedHead::addSource(const Position& centre, double widthRadians, Index start, const Numbers& microvolts) {
    for (Index c = 0; c < recording.samples.rows(); ++c) {
        const double angle =
            std::acos(std::clamp(centre.dot(recording.channels[c].position.value_or(centre)), -1.0, 1.0));
        const double gain = std::exp(-0.5 * angle * angle / (widthRadians * widthRadians));
        for (Index t = std::max<Index>(0, start);
             t < std::min(recording.samples.cols(), start + std::ssize(microvolts)); ++t) {
            recording.samples(c, t) += static_cast<float>(gain * microvolts[t - start]);
        }
    }
}

void SimulatedHead::addPeak(const Position& centre, double widthRadians, double atSeconds, double deviationSeconds,
                            double microvolts) {
    const Index start = nearestSample((atSeconds - 4 * deviationSeconds) * recording.sfreq);
    Numbers wave(nearestSample(8 * deviationSeconds * recording.sfreq) + 1);
    for (Index t = 0; t < std::ssize(wave); ++t) {
        wave[t] =
            microvolts * std::exp(-0.5 * std::pow(((start + t) / recording.sfreq - atSeconds) / deviationSeconds, 2));
    }
    addSource(centre, widthRadians, start, wave);
}

Numbers SimulatedHead::rhythm(double frequency) {
    return shapedNoise([&](double hertz) { return std::exp(-0.5 * std::pow((hertz - frequency) / 0.8, 2)); });
}

} // namespace evoke
