#include "core/base/message.h"

#include <QJsonArray>
#include <QRegularExpression>

namespace evoke {
namespace {

constexpr auto subjectPattern = "%1: %2";

/// In one pass, so that a percent sign in a user's text stays text.
QString filledIn(const QString& pattern, const QStringList& arguments) {
    // A message from someone else's run folder could repeat its arguments without end.
    constexpr qsizetype longest = 1'000'000;
    QString text;
    for (qsizetype i = 0; i < pattern.size() && text.size() < longest; ++i) {
        const int place = pattern[i] == '%' && i + 1 < pattern.size() ? pattern[i + 1].digitValue() : 0;
        if (place < 1 || place > arguments.size()) {
            text += pattern[i];
        } else {
            text += arguments[place - 1];
            ++i;
        }
    }
    return text;
}

QString partsKey(const QString& key) { return key + "_parts"; }

} // namespace

Message Message::verbatim(const QString& text) {
    Message message;
    message.text_ = text;
    return message;
}

Message Message::joined(const Messages& parts, const QString& separator) {
    Message message = parts.isEmpty() ? Message() : verbatim(separator);
    message.arguments_ = parts;
    return message;
}

QString Message::text(const Wording& wording) const {
    QStringList arguments = textsOf(arguments_, wording);
    if (id_.isEmpty()) return arguments.isEmpty() ? text_ : arguments.join(text_);
    const QString pattern = wording ? wording(id_, arguments) : id_;
    return filledIn(pattern, arguments);
}

QStringList Message::studyKeys() const {
    QStringList keys;
    if (const auto whole = studyKeyPattern().match(text_); whole.hasMatch() && whole.captured() == text_) keys << text_;
    if (id_.startsWith("%1") && !arguments_.isEmpty()) keys << arguments_[0].studyKeys();
    for (const auto& match : studyKeyPattern().globalMatch(id_)) keys << match.captured();
    for (const Message& argument : arguments_) keys << argument.studyKeys();
    keys.removeDuplicates();
    return keys;
}

Message Message::about(const QString& subject) const {
    return text().startsWith(subject + ':') ? *this : Message(subjectPattern, subject, *this);
}

Message Message::withoutSubject(const QString& subject) const {
    return id_ == subjectPattern && arguments_.size() == 2 && arguments_[0].text() == subject ? arguments_[1] : *this;
}

QJsonValue Message::toJson() const {
    if (id_.isEmpty() && arguments_.isEmpty()) return text_;
    QJsonArray parts = id_.isEmpty() ? QJsonArray{"", text_} : QJsonArray{id_};
    for (const Message& argument : arguments_) parts.append(argument.toJson());
    return parts;
}

Message Message::fromJson(const QJsonValue& json) {
    const QJsonArray parts = json.toArray();
    if (parts.isEmpty()) return verbatim(json.toString());
    Message message(parts[0].toString());
    if (message.id_.isEmpty()) message.text_ = json[1].toString();
    for (qsizetype i = message.id_.isEmpty() ? 2 : 1; i < parts.size(); ++i) message.arguments_ << fromJson(parts[i]);
    return message;
}

const QRegularExpression& studyKeyPattern() {
    static const QRegularExpression key(
        R"((?<![\w/.])(?:data|test_data|preprocess|evaluation|selection|ssvep|slurm)(?:\.[a-z]\w*)+)");
    return key;
}

QJsonObject withMessage(QJsonObject json, const QString& key, const Message& message) {
    json[key] = message.text();
    if (!message.isEmpty()) json[partsKey(key)] = message.toJson();
    return json;
}

QJsonObject withMessages(QJsonObject json, const QString& key, const Messages& messages) {
    QJsonArray parts;
    for (const Message& message : messages) parts.append(message.toJson());
    json[key] = QJsonArray::fromStringList(textsOf(messages));
    if (!parts.isEmpty()) json[partsKey(key)] = parts;
    return json;
}

Message messageIn(const QJsonObject& json, const QString& key) {
    return Message::fromJson(json[json.contains(partsKey(key)) ? partsKey(key) : key]);
}

Messages messagesIn(const QJsonObject& json, const QString& key) {
    Messages messages;
    for (const QJsonValue stored : json[json.contains(partsKey(key)) ? partsKey(key) : key].toArray())
        messages << Message::fromJson(stored);
    return messages;
}

QStringList textsOf(const Messages& messages, const Message::Wording& wording) {
    QStringList texts;
    for (const Message& message : messages) texts << message.text(wording);
    return texts;
}

} // namespace evoke
