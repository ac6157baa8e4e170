#pragma once

#include <QJsonArray>

#include "core/study/study.h"

// Paired tests over people, between the complete entries of results.json's `models`.
namespace evoke {

/// The study's reference against each other model, or else all pairs. A family is one shot count, window and count
/// of training people.
[[nodiscard]] QJsonArray compareModels(const QJsonArray& models, const Study& study);

/// The same on a speller's selection accuracy and ITR, with a family for each of the two and each count of rounds.
[[nodiscard]] QJsonArray compareSelections(const QJsonArray& models, const Study& study);

/// Each model against itself at a smaller count of `key`, which is "shots" or "training_people". A family is one
/// model's pairs of counts.
[[nodiscard]] QJsonArray compareCounts(const QJsonArray& models, const Study& study, const QString& key);

} // namespace evoke
