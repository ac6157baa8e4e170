#pragma once

#include "core/io/recording.h"

namespace evoke {

/// Events from a file of their own: EDF+ annotations, MNE's `-eve.fif`, or a table with a column of onsets
/// (`onset` in seconds, or `sample`) and one of labels (`column`, by default `trial_type`, `label` and the like).
[[nodiscard]] std::vector<Event> readEvents(const QString& path, double sfreq, QStringList& warnings,
                                            const QString& column = {}, const QString& encoding = {});

/// One label a trial, from a table's column or an array file's variable. With `rowPrefix`, only the table's
/// rows whose first cell starts with it.
[[nodiscard]] QStringList readLabels(const QString& path, const QString& column, const QString& rowPrefix,
                                     const QString& encoding = {});

/// Whether an event's label is the code that a study gives. `Stimulus/S  1` is also `S  1`, `S 1` and `S1`,
/// and numbers match by value.
[[nodiscard]] bool eventMatches(const QString& label, const QString& code);

} // namespace evoke
