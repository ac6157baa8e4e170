#pragma once

#include "models/decoder.h"

namespace evoke {

[[nodiscard]] double secondsOf(const std::function<void()>& work);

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

} // namespace evoke
