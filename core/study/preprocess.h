#pragma once

#include "core/signal/epochs.h"
#include "core/study/data_files.h"

namespace evoke {

/// The steps on the continuous signal, in order: bad channels, the file's projectors, channel choice, reference, notch,
/// band-pass, resampling and ICA. What the user should know is added to the recording's warnings.
[[nodiscard]] Recording preprocessRecording(Recording recording, const Preprocessing& steps,
                                            const QString& subject = {});
/// The same, with the spans and components that the user has marked in this file.
[[nodiscard]] Recording preprocessRecording(Recording recording, const Preprocessing& steps, const DataFile& file);
/// The steps before ICA. The eye channels that it needs follow the chosen ones.
[[nodiscard]] Recording filteredRecording(Recording recording, const Preprocessing& steps, const QString& subject);

/// The last steps, which depend on the window: cut it from the epoch's start, align, and normalise each trial.
[[nodiscard]] Epochs finishEpochs(Epochs epochs, const Preprocessing& steps, double windowSeconds);

/// Samples in a window; refuses one that is longer than the epoch.
[[nodiscard]] Index windowLength(const EpochLayout& layout, double windowSeconds);

/// Whether these steps are fitted to a person's own unlabelled recording.
[[nodiscard]] bool fitsToEachPerson(const Preprocessing& steps);

} // namespace evoke
