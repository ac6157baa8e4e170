#pragma once

#include "core/recording/recording.h"

namespace evoke {

struct Trial {
    QString subject;
    QString session;
    QString run;
    /// Counts from 0 within a subject's session. Dropped trials keep their numbers.
    Index number = 0;
    /// Index of the class; -1 if unknown.
    Index label = -1;
    QString event;
    /// Index of the file, and the event's time among its stored samples.
    Index file = 0;
    double onsetSeconds = 0;
    /// Whether it came from the study's `test_data`.
    bool heldOut = false;
    /// For spellers: which of the subject's selections, and which round of it, from 0.
    Index selection = -1;
    Index round = -1;
    QString target;
};

/// What all trials share, and all that a model is told about them.
struct EpochLayout {
    QStringList channels;
    std::vector<std::optional<Position>> positions;
    QStringList classes;
    double sfreq = 0;
    double tminSeconds = 0;
    Index length = 0;
    /// "µV", or "SD" once standardised.
    QString unit = "µV";

    [[nodiscard]] double secondsAt(double sample) const { return tminSeconds + sample / sfreq; }
    [[nodiscard]] Index sampleAt(double seconds) const;
    [[nodiscard]] double durationSeconds() const { return length / sfreq; }
    [[nodiscard]] Index valuesPerTrial() const { return channels.size() * length; }
};

struct Epochs : EpochLayout {
    std::vector<Trial> trials;
    /// Trial x channel x time.
    std::vector<float> samples;

    [[nodiscard]] Index count() const { return std::ssize(trials); }
    [[nodiscard]] Eigen::Map<Signal> trial(Index i) {
        return {samples.data() + i * valuesPerTrial(), channels.size(), length};
    }
    [[nodiscard]] Eigen::Map<const Signal> trial(Index i) const {
        return {samples.data() + i * valuesPerTrial(), channels.size(), length};
    }
    [[nodiscard]] QStringList subjects() const;
    /// Indices of the trials for which `wanted` holds.
    template <typename Test>
    [[nodiscard]] Indices where(const Test& wanted) const {
        Indices found = sequence(count());
        std::erase_if(found, [&](Index i) { return !wanted(trials[i]); });
        return found;
    }
    /// Splits trial indices by subject, or by subject and session, keeping their order.
    [[nodiscard]] std::vector<Indices> groups(const Indices& indices, bool bySession) const;
    /// Channel x time mean of some trials.
    [[nodiscard]] Matrix average(const Indices& indices) const;
};

/// Keeps the first `length` samples of each trial.
[[nodiscard]] Epochs cropEpochs(Epochs epochs, Index length);

/// Gives each channel of each trial zero mean and unit deviation; a flat one becomes zero.
[[nodiscard]] Epochs standardiseTrials(Epochs epochs);

/// Whitens each session's trials by their mean covariance R, x' = R^(-1/2) x (He and Wu 2020).
/// Shrinks R, so average-referenced data, whose covariance is singular, is fine.
[[nodiscard]] Epochs alignEuclidean(Epochs epochs, double shrinkage = 1e-4);

/// Exponential running standardisation (factor 0.001), with the first 1,000 samples standardised as a block.
void standardiseRunning(std::span<float> values);

} // namespace evoke
