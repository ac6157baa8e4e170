#pragma once

#include "core/io/recording.h"

// One reader a format. Callers use readRecording, which chooses among them and checks what they return.
namespace evoke {

[[nodiscard]] Recording readEdf(const QString& path);
[[nodiscard]] Recording readGdf(const QString& path);
[[nodiscard]] Recording readBrainVision(const QString& path);
[[nodiscard]] Recording readEeglab(const QString& path);
[[nodiscard]] Recording readFif(const QString& path);
[[nodiscard]] Recording readXdf(const QString& path, const ReadOptions& options);
[[nodiscard]] Recording readTextRecording(const QString& path, const ReadOptions& options);
[[nodiscard]] Recording readArrayRecording(const QString& path, const ReadOptions& options);

/// The events of an MNE `-eve.fif` file, counted from the start of acquisition.
[[nodiscard]] std::vector<Event> readFifEvents(const QString& path);

/// Lets the BIDS files beside a recording, if it is a BIDS one, correct its events, channels and positions.
void applyBidsSidecars(const QString& path, Recording& recording);

/// The file that a header names, or else, with a warning, the one that has the header's own base name.
[[nodiscard]] QString findCompanion(const QString& headerPath, const QString& named, const QStringList& endings,
                                    Recording& recording);

} // namespace evoke
