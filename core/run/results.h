#pragma once

#include "core/run/run_folder.h"

namespace evoke {

/// Test predictions, one row a trial or, with segments, a window.
struct Predictions {
    Indices trials;
    Indices folds;
    Indices repeats;
    Indices labels;
    Matrix probabilities;
    /// Which of its trial's windows each row is; 0 without `evaluation.segments`.
    Indices segments;

    [[nodiscard]] Predictions rows(const Indices& chosen) const;
    /// The rows of one subject, or of all if the name is empty; and of one repeat, or of all if it is -1.
    [[nodiscard]] Predictions of(const Epochs& epochs, const QString& subject, Index repeat = -1) const;
};

/// One model at one shot count, window and count of training people, over its finished tasks.
struct ModelResult {
    QString label;
    Index shots = 0;
    double windowSeconds = 0;
    Index windowIndex = 0;
    Predictions predictions;
    /// Each finished task's description: its history, sizes, timings and what it saw of the test person.
    std::vector<QJsonObject> tasks;
    Index taskCount = 0;
    /// 0 unless the study sweeps it.
    Index trainingPeople = 0;
    /// The {repeat, trial} of every trial that was set aside for calibration.
    std::vector<std::pair<Index, Index>> calibration;
};

[[nodiscard]] std::vector<ModelResult> collectResults(const RunFolder& run);

/// The content of results.json.
[[nodiscard]] QJsonObject summarise(const RunFolder& run, const std::vector<ModelResult>& results);

/// Writes predictions.csv and results.json from the finished tasks, and returns the latter.
QJsonObject writeResults(const RunFolder& run);

/// A speller's entry in results.json: accuracy and ITR by rounds, over the selections that gave no calibration flash.
[[nodiscard]] QJsonObject spellerSummary(const RunFolder& run, const ModelResult& result);

/// For 1, 2, ... rounds, the share of these selections whose target has the highest mean log-odds.
[[nodiscard]] Numbers selectionAccuracy(const Selection& speller, const Epochs& epochs, const Predictions& predictions,
                                        Index rounds);

} // namespace evoke
