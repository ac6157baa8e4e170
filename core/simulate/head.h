#pragma once

#include "core/base/random.h"
#include "core/recording/recording.h"

namespace evoke {

/// One simulated person: a recording of background activity to which responses are added.
class SimulatedHead {
public:
    /// Starts with 1/f sources all over the scalp, occipital alpha, blinks and sensor noise.
    SimulatedHead(const QStringList& channels, double sfreq, Index seconds, Index seed);

    /// The electrode's position, moved a little, as this person's anatomy would.
    [[nodiscard]] Position near(const QString& electrode, double radians);
    /// Adds a waveform that starts at a sample and fades with distance from `centre`.
    void addSource(const Position& centre, double widthRadians, Index start, const Numbers& microvolts);
    /// Adds a Gaussian deflection.
    void addPeak(const Position& centre, double widthRadians, double atSeconds, double deviationSeconds,
                 double microvolts);
    /// Noise of unit deviation with a narrow spectral peak, as long as the recording.
    [[nodiscard]] Numbers rhythm(double frequency);

    Random random;
    Recording recording;

private:
    template <typename Amplitude>
    Numbers shapedNoise(const Amplitude& amplitudeAt);
};

} // namespace evoke
