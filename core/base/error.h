#pragma once

#include <stdexcept>

#include "core/base/message.h"

namespace evoke {

/// Fills %1, %2, ... in one pass, so a percent sign in a user's text stays text.
template <typename... Values>
[[nodiscard]] QString formatted(const QString& pattern, const Values&... values) {
    if constexpr (sizeof...(values) == 0) {
        return pattern;
    } else {
        return pattern.arg(toText(values)...);
    }
}

/// A fault in what the user gave us. The programs exit with status 2.
class InputError : public std::runtime_error {
public:
    explicit InputError(const QString& message) : std::runtime_error(message.toStdString()) {}
};

/// An error with its message. InputError itself has none, because plugins that are already built throw it.
template <typename Kind>
struct Worded : Kind {
    Message message;

    explicit Worded(Message own) : Kind(own.text().toUtf8().constData()), message(std::move(own)) {}
};

[[nodiscard]] Message messageOf(const std::exception& error);

template <typename... Values>
[[noreturn]] void refuse(const QString& pattern, const Values&... values) {
    throw Worded<InputError>(Message(pattern, values...));
}

/// Any other fault, such as a full disk. The programs exit with status 1.
template <typename... Values>
[[noreturn]] void fail(const QString& pattern, const Values&... values) {
    throw Worded<std::runtime_error>(Message(pattern, values...));
}

/// Runs `work`, and puts `subject` (usually a file) before the message of any refusal.
template <typename Work>
auto about(const QString& subject, const Work& work) {
    try {
        return work();
    } catch (const InputError& error) {
        throw Worded<InputError>(messageOf(error).about(subject));
    }
}

/// "Did you mean ...?" for the nearest known word, or else a list of the known words.
[[nodiscard]] Message didYouMean(const QString& word, const QStringList& known);
/// The same in English.
[[nodiscard]] QString suggestion(const QString& word, const QStringList& known);

} // namespace evoke
