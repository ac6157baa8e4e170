#pragma once

#include <QJsonObject>

#include "core/base/hdf5_file.h"
#include "core/signal/epochs.h"

namespace evoke {

/// What `contrast-cam` measures. Its cells are bands x electrodes x steps; a waveform has one band.
struct ContrastMaps {
    QStringList people;
    Index classes = 0;
    Index electrodes = 0;
    /// The bands' centres; none for waveforms.
    Numbers hertz;
    /// The steps' centres, in samples.
    Numbers samples;
    /// A row for each person and class: that class less the others, in the trials' unit or in decibels.
    Signal difference;
    /// Likewise: the log-odds a second that the model draws from that difference.
    Signal reliance;
    /// Whether the person has the class.
    Indices present;
    /// For each step, corrected over all of them.
    Numbers p;

    [[nodiscard]] bool isEmpty() const { return people.isEmpty(); }
    [[nodiscard]] Index steps() const { return std::ssize(samples); }
    [[nodiscard]] Index bands() const { return std::max<Index>(1, std::ssize(hertz)); }
    [[nodiscard]] Index stepAt(double sample) const;
    /// (Bands x electrodes) x steps: a class's mean over these people, who may repeat; over all if there are none.
    [[nodiscard]] Matrix meanOf(const Signal& maps, Index label, const Indices& among = {}) const;
    /// The reliance at each step: of one class or, if it is -1, the mean of all.
    [[nodiscard]] Vector curve(Index label = -1, const Indices& among = {}) const;

    void write(Hdf5File& file) const;
    /// Empty if the file has none.
    [[nodiscard]] static ContrastMaps read(const Hdf5File& file);
};

/// Where one class stands out within some steps.
struct Pattern {
    /// The reliance on each band, and the largest.
    Vector bands;
    Index band = 0;
    /// Where the signal is: each electrode's difference, in that band.
    Vector signal;
    /// What the model uses. An electrode that only cancels noise may count here, for or against.
    Vector reliance;

    /// First those on which the model relies at least half as much as on any, by the size of their signal, which
    /// marks a source better than a model's weights do. Then the others, by reliance.
    [[nodiscard]] Indices topElectrodes() const;
};

/// Steps count by the group's reliance on them.
[[nodiscard]] Pattern patternOf(const ContrastMaps& maps, Index label, Index first, Index last,
                                const Indices& among = {});

/// The largest p of a moment. It is stricter than usual, because users explain several models of one run.
inline constexpr double momentSignificance = 0.01;

/// A stretch of steps on which the model relies, and which passes the permutation tests.
struct Moment {
    Index first = 0;
    Index last = 0;
    Index peak = 0;
    /// The smallest corrected p within it.
    double p = 1;
    /// Its part of all positive reliance.
    double share = 0;
    /// The class that it tells most about; of two, the second.
    Index label = 0;
    Pattern pattern;
    /// From resampling the people, if there are several: the peak's 95% interval in samples, and how often the same
    /// electrode comes first.
    std::optional<Interval> peakInterval;
    double electrodeSupport = NAN;

    /// A waveform's first and last step; a rhythm's steps are long, so their outer edges.
    [[nodiscard]] Interval seconds(const ContrastMaps& maps, const EpochLayout& layout) const;
};

/// A waveform's pattern changes quickly, so it is taken at the step. A rhythm's is taken over the moment, if there is
/// one.
[[nodiscard]] Pattern patternAt(const ContrastMaps& maps, Index label, Index step, const Moment* moment,
                                const Indices& among = {});

/// The highest peak first.
[[nodiscard]] std::vector<Moment> findMoments(const ContrastMaps& maps);
/// The one that holds this step; null if none does.
[[nodiscard]] const Moment* momentAt(const std::vector<Moment>& moments, Index step);

} // namespace evoke
