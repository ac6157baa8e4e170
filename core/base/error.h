#pragma once

#include <QString>
#include <QStringList>
#include <stdexcept>
#include <string>
#include <type_traits>

namespace evoke {

template <typename Value>
[[nodiscard]] QString toText(const Value& value) {
    if constexpr (std::is_floating_point_v<Value>) {
        return QString::number(value, 'g', 7);
    } else if constexpr (std::is_integral_v<Value>) {
        return QString::number(value);
    } else if constexpr (std::is_same_v<Value, std::string>) {
        return QString::fromStdString(value);
    } else if constexpr (std::is_same_v<Value, QStringList>) {
        constexpr qsizetype shown = 40;
        return value.mid(0, shown).join(", ") + (value.size() > shown ? ", ..." : "");
    } else {
        return QString(value);
    }
}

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

template <typename... Values>
[[noreturn]] void refuse(const QString& pattern, const Values&... values) {
    throw InputError(formatted(pattern, values...));
}

/// Any other fault, such as a full disk. The programs exit with status 1.
template <typename... Values>
[[noreturn]] void fail(const QString& pattern, const Values&... values) {
    throw std::runtime_error(formatted(pattern, values...).toStdString());
}

/// Runs `work`, and puts `subject` (usually a file) before the message of any refusal.
template <typename Work>
auto about(const QString& subject, const Work& work) {
    try {
        return work();
    } catch (const InputError& error) {
        const QString message = error.what();
        if (message.startsWith(subject + ':')) throw;
        refuse("%1: %2", subject, message);
    }
}

/// "Did you mean ...?" for the nearest known word, or else a list of the known words.
[[nodiscard]] QString suggestion(const QString& word, const QStringList& known);

} // namespace evoke
