#pragma once

#include "core/base/translation.h"
#include "widgets/controls/controls.h"

// A setting of each type as the text of a field, and back. A refusal names the setting's key.
namespace evoke {

inline QString fieldText(const QString& value) { return value; }
inline QString fieldText(const QStringList& value) { return value.join(", "); }
inline QString fieldText(Index value) { return toText(value); }
inline QString fieldText(double value) { return numbersText({value}); }
inline QString fieldText(const Numbers& value) { return numbersText(value); }
inline QString fieldText(const Interval& value) { return numbersText({value.from, value.to}); }
template <typename Value>
QString fieldText(const std::optional<Value>& value) {
    return value ? fieldText(*value) : QString();
}

inline QString fieldText(const QMap<QString, QString>& value) {
    QStringList pairs;
    for (const QString& name : value.keys()) pairs << name + '=' + value[name];
    return pairs.join(", ");
}

inline void readField(QMap<QString, QString>& value, const QString& text, const QString& /*key*/) {
    value.clear();
    for (const QString& pair : parseNames(text))
        value[pair.section('=', 0, 0).trimmed()] = pair.section('=', 1).trimmed();
}

inline void readField(QString& value, const QString& text, const QString& /*key*/) { value = text.trimmed(); }
inline void readField(QStringList& value, const QString& text, const QString& /*key*/) { value = parseNames(text); }
inline void readField(Numbers& value, const QString& text, const QString& key) { value = parseNumbers(text, key); }

inline void readField(double& value, const QString& text, const QString& key) {
    const Numbers numbers = parseNumbers(text, key);
    if (numbers.size() != 1) refuse(Text::tr("%1 takes one number."), key);
    value = numbers[0];
}

inline void readField(Index& value, const QString& text, const QString& key) {
    bool isWhole = false;
    value = text.trimmed().toLongLong(&isWhole, text.trimmed().startsWith("0x") ? 16 : 10);
    if (!isWhole) refuse(Text::tr("%1: '%2' is not a whole number."), key, text);
}

inline void readField(Interval& value, const QString& text, const QString& key) {
    const Numbers numbers = parseNumbers(text, key);
    if (numbers.size() != 2) refuse(Text::tr("%1 takes two numbers, or nothing."), key);
    if (numbers[0] >= numbers[1]) refuse(Text::tr("%1: the first number must be below the second."), key);
    value = {numbers[0], numbers[1]};
}

template <typename Value>
void readField(std::optional<Value>& value, const QString& text, const QString& key) {
    value.reset();
    if (!text.trimmed().isEmpty()) readField(value.emplace(), text, key);
}

} // namespace evoke
