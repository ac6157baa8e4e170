#pragma once

#include "core/base/error.h"

// The window's words for messages: in its language, with its fields' titles for study keys, and with its own advice
// for that of the command line.
namespace evoke {

/// Loads translations/messages_LANGUAGE.json, which gives a pattern for each id that is worded otherwise.
void loadWording(const QString& language);

[[nodiscard]] QString windowWording(const QString& id, QStringList& arguments);
[[nodiscard]] inline QString worded(const Message& message) { return message.text(windowWording); }
[[nodiscard]] inline QString worded(const std::exception& error) { return worded(messageOf(error)); }

} // namespace evoke
