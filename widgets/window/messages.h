#pragma once

#include <QStringList>

// Errors and warnings come in English from other processes and from stored runs, where scripts rely on their words.
// The window therefore translates them as it shows them, by recognising the pattern that each was made from.
namespace evoke {

/// Loads translations/messages_LANGUAGE.json. A language without one leaves messages in English.
void loadMessages(const QString& language);

/// Whatever is not recognised stays as it is.
[[nodiscard]] QString translatedMessage(const QString& message);

} // namespace evoke
