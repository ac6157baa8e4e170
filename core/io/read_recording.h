#pragma once

#include <QJsonObject>

#include "core/io/recording.h"

namespace evoke {

/// Reads a recording in any supported format, as microvolts, with unique channel names and sorted events.
[[nodiscard]] Recording readRecording(const QString& path, const ReadOptions& options = {});

/// File endings that readRecording knows, without the dot.
[[nodiscard]] QStringList recordingEndings();

/// Sorts the events, and drops with a warning those that lie outside the samples.
void tidyEvents(Recording& recording);

/// What `evoke info --json` prints for a recording or an electrode file.
[[nodiscard]] QJsonObject describeFile(const QString& path, const ReadOptions& options = {});

} // namespace evoke
