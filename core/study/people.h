#pragma once

#include "core/signal/epochs.h"
#include "core/study/study.h"

// Who is who, when a study has both `data` and `test_data`.
namespace evoke {

/// Whether some subject has trials from both tables.
[[nodiscard]] bool sharesPeople(const Epochs& epochs);

/// Two data sets may each have a subject "1". Unless the study says that they are the same people, or both tables
/// pick from the same files, this renames the training people, and returns a warning that says so.
[[nodiscard]] Messages keepPeopleApart(const Study& study, Epochs& epochs);

} // namespace evoke
