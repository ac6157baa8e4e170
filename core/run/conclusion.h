#pragma once

#include "core/base/message.h"

namespace evoke {

/// What a run shows, in a few plain sentences: the best model, whether it beats chance and the others, what the
/// models saw of the test person, and the warnings that bear on it. `results` is the content of results.json.
[[nodiscard]] QStringList conclusionOf(const QJsonObject& results, const Message::Wording& wording = {});

/// One line on what a score or a test means; empty for an unknown one.
[[nodiscard]] QString meaningOf(const QString& term);
/// The terms that have one, each with its title.
[[nodiscard]] QList<std::pair<QString, QString>> glossaryTerms();

} // namespace evoke
