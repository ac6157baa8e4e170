#pragma once

#include "core/signal/epochs.h"
#include "core/study/data_files.h"
#include "core/study/speller.h"

namespace evoke {

/// One file's trials before any is dropped.
struct FileTrials {
    Epochs epochs;
    /// For each trial, why it must be dropped; empty if it is sound.
    QStringList faults;
    /// Every event label in the file.
    QStringList labels;
};

/// Cuts a preprocessed recording at the study's events, subtracts baselines and notes faults.
/// With `anyEvent`, a file without any of the classes' events gives unlabelled trials at the events that it has.
[[nodiscard]] FileTrials cutTrials(Recording recording, const Study& study, const DataFile& file,
                                   bool anyEvent = false);

} // namespace evoke
