#pragma once

#include <QJsonObject>

#include "core/recording/read_options.h"

namespace evoke {

/// Files that a study names beside a recording.
struct SideFiles {
    QString events;
    /// The column of labels in that table of events, or in a BIDS recording's own.
    QString eventColumn;
    QString montage;
};

/// Reads a recording in any supported format, as microvolts, with unique channel names and sorted events.
[[nodiscard]] Recording readRecording(const QString& path, const ReadOptions& options = {},
                                      const SideFiles& named = {});

/// File endings that readRecording knows, without the dot.
[[nodiscard]] QStringList recordingEndings();

/// What `evoke info --json` prints for a recording or an electrode file.
[[nodiscard]] QJsonObject describeFile(const QString& path, const ReadOptions& options = {},
                                       const SideFiles& named = {});

/// Refuses the first of the channels to which the study gives a role, and which no recording has.
void requireChannels(const QStringList& absent, const QStringList& known);

} // namespace evoke
