#pragma once

#include "core/run/run_folder.h"
#include "models/worker/saved_model.h"

namespace evoke {

/// Trains the study's model on a fold, and decides its grid on the validation trials. With `evaluation.refit`,
/// it then trains again on both.
/// The fold's test labels are never read. `account` gets the history, the choice and what it was `trained_on`.
[[nodiscard]] TrainedModel trainModel(const Study& study, ModelContext context, const Epochs& epochs, const Fold& fold,
                                      QJsonObject& account);

/// Calls `work` with the trials of each session among `trials`, after the decoder has observed that session.
void forEachSession(Decoder& decoder, const Epochs& epochs, const Indices& trials,
                    const std::function<void(const Indices&)>& work);

struct Prediction {
    /// One row for each test trial.
    Tensor probabilities;
    bool calibrated = false;
    /// The mean over people.
    double calibrationSeconds = 0;
};

/// Predicts each person's `test` trials after calibrating on that person's `calibration` trials, if any.
/// `online`, a trial's prediction uses no later one of its session. The decoder ends as it began.
[[nodiscard]] Prediction predictPeople(Decoder& decoder, const Epochs& epochs, const Indices& test,
                                       const Indices& calibration, bool online = false);

/// Trains and tests one task, and writes its file.
void runTask(const RunFolder& run, const TaskId& task, at::Device device, const Reporter& report);

} // namespace evoke
