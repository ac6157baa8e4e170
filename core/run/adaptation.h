#pragma once

#include "core/run/results.h"

// What the results say of models that adapt to a session's unlabelled trials.
namespace evoke {

/// Whether a model's predictions use no later trial of the session.
[[nodiscard]] inline bool isOnline(const ModelSpec& spec) {
    return spec.name == "auto" && spec.parameters["online"].toBool();
}

/// Rows of `trials` and the study's main score: its mean over people on each session's first so many test trials.
[[nodiscard]] QJsonArray scoreByTrials(const RunFolder& run, const ModelResult& result);

/// Whether these labels' shares are further from equal than chance and a tenth allow.
[[nodiscard]] bool isUnbalanced(const Indices& labels, Index classes);

/// Names the people whose test sessions are unbalanced, if the model `assumes_balance`.
[[nodiscard]] QStringList balanceWarnings(const RunFolder& run, const ModelResult& result);

} // namespace evoke
