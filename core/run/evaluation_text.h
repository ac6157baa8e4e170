#pragma once

#include <QJsonObject>

#include "core/study/study.h"

namespace evoke {

/// Sentences for a methods section, on who was trained on, calibration, ITR and the tests. `results` is results.json.
[[nodiscard]] QStringList evaluationSentences(const Study& study, const QJsonObject& results);

} // namespace evoke
