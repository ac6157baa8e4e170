#pragma once

#include "core/run/run_folder.h"
#include "models/worker/prediction.h"
#include "models/worker/saved_model.h"

namespace evoke {

/// Trains the study's model on a fold, and decides its grid on the validation trials. With `evaluation.refit`,
/// it then trains again on both.
/// The fold's test labels are never read. `account` gets the history, the choice and what it was `trained_on`.
[[nodiscard]] TrainedModel trainModel(const Study& study, ModelContext context, const Epochs& epochs, const Fold& fold,
                                      QJsonObject& account);

/// Trains and tests one task, and writes its file.
void runTask(const RunFolder& run, const TaskId& task, at::Device device, const Reporter& report);

} // namespace evoke
