#pragma once

#include "core/recording/recording.h"

namespace evoke {

/// What a file does not say, or says wrongly. Whatever is set here overrules what would be inferred.
struct ReadOptions {
    QMap<QString, QString> variables;
    QStringList axes;
    std::optional<double> sfreq;
    QStringList channelNames;
    QString unit;
    std::optional<double> tminSeconds;
    QString encoding;
    /// Channel name to one of `roleNames`.
    QMap<QString, QString> channelTypes;
    QString triggerChannel;
    std::optional<Index> triggerMask;
    /// False ignores lost time in the time stamps, spans marked as bad, or a file's projectors.
    std::optional<bool> gaps;
    std::optional<bool> badSpans;
    std::optional<bool> projectors;
    /// What the onsets in a file of events count from: one of `onsetOrigins`.
    QString onsets;
    /// For a table of several people's trials: the "subject", "session" and "run" to take.
    QMap<QString, QString> part;
};

/// In the order of ChannelKind.
[[nodiscard]] inline QStringList roleNames() {
    return {"eeg", "eog", "other", "ecg", "emg", "trigger", "time", "target"};
}

/// The first stored sample, the start of the acquisition, and the zero of the recording's own time stamps.
[[nodiscard]] inline QStringList onsetOrigins() { return {"recording", "acquisition", "stamps"}; }

} // namespace evoke
