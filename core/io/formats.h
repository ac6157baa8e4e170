#pragma once

#include "core/interpret/stated.h"
#include "core/io/read_recording.h"

// One reader a format, which reports what its file states. Callers use readRecording, which has that interpreted.
namespace evoke {

[[nodiscard]] StatedFacts readEdf(const QString& path);
[[nodiscard]] StatedFacts readGdf(const QString& path);
[[nodiscard]] StatedFacts readBrainVision(const QString& path);
[[nodiscard]] StatedFacts readEeglab(const QString& path);
[[nodiscard]] StatedFacts readFif(const QString& path);
[[nodiscard]] StatedFacts readXdf(const QString& path, const ReadOptions& options);
[[nodiscard]] StatedFacts readTextRecording(const QString& path, const ReadOptions& options);
[[nodiscard]] StatedFacts readArrayRecording(const QString& path, const ReadOptions& options);

/// Events in a file of their own: EDF+ annotations, MNE-Python's events or annotations, or a table with a column of
/// onsets (`onset` in seconds, or `sample`) and one of labels (`column`, by default `trial_type` and the like).
[[nodiscard]] MarkList readMarks(const QString& path, const QString& column, const QString& encoding,
                                 Messages& warnings);
[[nodiscard]] MarkList readEdfMarks(const QString& path, Messages& warnings);
[[nodiscard]] MarkList readFifMarks(const QString& path);
[[nodiscard]] QString readFifPerson(const QString& path);

/// Adds what the BIDS files beside a recording, if it is a BIDS one, state of its events, channels and positions.
void addBidsSidecars(const QString& path, const SideFiles& named, const QString& encoding, StatedFacts& facts);

/// The file that a header names, or else, with a warning, the one that has the header's own base name.
[[nodiscard]] QString findCompanion(const QString& headerPath, const QString& named, const QStringList& endings,
                                    StatedFacts& facts);

} // namespace evoke
