#pragma once

#include "core/run/process.h"
#include "core/signal/epochs.h"
#include "core/stats/clusters.h"
#include "core/study/study.h"

namespace evoke {

/// What a time course follows. Rhythms cancel in an average, so for imagery and SSVEP that is their power in decibels
/// above each person's mean, with a channel for each band and electrode.
struct Course {
    /// None for waveforms.
    std::vector<Interval> bands;
    QStringList electrodes;
    Epochs epochs;

    [[nodiscard]] static Course of(Epochs epochs, const Study& study);
};

/// Where and when the class averages differ, by cluster tests over the people who have every class.
class AverageTests {
public:
    /// The epochs' channels are these many electrodes, once or for each band.
    AverageTests(const Epochs& epochs, Index electrodes);

    [[nodiscard]] Index people() const { return std::ssize(means_); }
    /// Why no cluster can pass; empty if one can.
    [[nodiscard]] QString untestable() const;
    [[nodiscard]] const Neighbours& neighbours() const { return neighbours_; }
    /// Corrected over time and electrodes.
    [[nodiscard]] std::vector<Cluster> overElectrodes() const;
    /// Corrected over time alone, which suits a channel that was chosen beforehand.
    [[nodiscard]] std::vector<Cluster> at(Index channel) const;

private:
    [[nodiscard]] std::vector<Cluster> test(Index firstChannel, const Neighbours& neighbours) const;

    Index length_;
    Neighbours neighbours_;
    Index classes_;
    /// Whether some classes' means are noisier than others', by their counts of trials.
    bool areUnequal_ = false;
    /// For each person, classes x (channels x samples).
    std::vector<Matrix> means_;
};

/// How well a linear decoder tells the classes apart at each moment, under the study's protocol.
struct Decodability {
    QStringList people;
    /// People x samples.
    Matrix auc;
    std::vector<Cluster> clusters;
    /// Why no cluster can pass; empty if one can.
    QString untestable;
    /// The samples that the generalisation matrix has: all, or evenly spaced ones of a long epoch.
    Indices samples;
    /// Training time x test time; empty unless asked for.
    Matrix generalisation;
};

/// From a study's epochs as they are loaded. The decoder sees them normalised and aligned, as the models do.
[[nodiscard]] Decodability decodability(const Epochs& epochs, const Study& study, bool generalise,
                                        const Reporter& reporter = {});

/// The first and last seconds of each stretch that a cluster covers: on one channel, or on any if that is -1.
[[nodiscard]] std::vector<Interval> stretchesOf(const Cluster& cluster, const EpochLayout& layout, Index channel = -1);

/// What `evoke timecourse --json` prints.
[[nodiscard]] QJsonObject describeTimecourse(const Epochs& epochs, const Study& study);

} // namespace evoke
