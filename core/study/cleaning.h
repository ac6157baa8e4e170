#pragma once

#include "core/signal/ica.h"
#include "core/study/data_files.h"

// What is removed from one recording: by the rules, and by the user's marks.
namespace evoke {

/// How a mark names this recording among the study's: by the shortest end of its path, and its part of that file.
[[nodiscard]] std::pair<QString, QString> markAddress(const DataFile& file, const std::vector<DataFile>& files);

template <typename Mark>
[[nodiscard]] bool concerns(const Mark& mark, const DataFile& file) {
    return ('/' + file.path).endsWith('/' + mark.file) &&
           (mark.part.isEmpty() || mark.part == file.subject + '/' + file.session + '/' + file.run);
}

[[nodiscard]] std::vector<BadSpan> markedSpansOf(const Recording& recording, const Preprocessing& steps,
                                                 const DataFile& file);
/// An entry of `exclude` that stays with its trial whatever the classes and people become: "FILE@SECONDS", or
/// "FILE#PART@SECONDS".
[[nodiscard]] QString trialAddress(const DataFile& file, const std::vector<DataFile>& files, double onsetSeconds);
[[nodiscard]] bool isTrialAddress(const QString& entry);
[[nodiscard]] bool addressesTrial(const QString& entry, const DataFile& file, double onsetSeconds, double sfreq);
/// Warns of marks that name none of these recordings.
[[nodiscard]] Messages strayMarks(const Preprocessing& steps, const std::vector<DataFile>& files);

struct ComponentReview : Decomposition {
    /// For each component: the entry of `icaChoices` that overrules its kind, or -1.
    Indices choices;
    Indices removed;
    Messages warnings;
};

/// Takes the outcome of `filteredRecording`.
[[nodiscard]] Decomposition decomposeFor(const Recording& filtered, const Preprocessing& steps);
[[nodiscard]] ComponentReview reviewComponents(const Decomposition& found, const Preprocessing& steps,
                                               const DataFile& file);
void removeArtefacts(Recording& filtered, const ComponentReview& review);

} // namespace evoke
