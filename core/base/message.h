#pragma once

#include <QJsonObject>
#include <QStringList>
#include <functional>
#include <string>
#include <type_traits>

namespace evoke {

class Message;
using Messages = QList<Message>;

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
    } else if constexpr (std::is_base_of_v<Message, Value>) {
        return value.text();
    } else {
        return QString(value);
    }
}

/// An error, a warning or a decision before it is worded. Its id is its English pattern, in which %1 to %9 stand for
/// its arguments. The command line prints that English; the window looks the id up.
class Message {
public:
    /// Gives the pattern for an id and its arguments' texts, which it may change too.
    using Wording = std::function<QString(const QString& id, QStringList& arguments)>;

    Message() = default;
    Message(const char* id) : id_(id) {} // NOLINT(google-explicit-constructor)
    /// An argument that is a string literal or a Message is worded too. Any other is the user's text.
    template <typename... Values>
    explicit Message(QString id, const Values&... values) : id_(std::move(id)), arguments_{argument(values)...} {}

    [[nodiscard]] static Message verbatim(const QString& text);
    [[nodiscard]] static Message joined(const Messages& parts, const QString& separator);

    [[nodiscard]] const QString& id() const { return id_; }
    [[nodiscard]] const Messages& arguments() const { return arguments_; }
    [[nodiscard]] bool isEmpty() const { return id_.isEmpty() && text_.isEmpty() && arguments_.isEmpty(); }
    /// In English, unless a wording is given.
    [[nodiscard]] QString text(const Wording& wording = {}) const;
    /// The study keys that it concerns, in the order in which it names them.
    [[nodiscard]] QStringList studyKeys() const;

    /// The same, said of a file or a model.
    [[nodiscard]] Message about(const QString& subject) const;
    /// The reverse of `about`.
    [[nodiscard]] Message withoutSubject(const QString& subject) const;

    [[nodiscard]] QJsonValue toJson() const;
    [[nodiscard]] static Message fromJson(const QJsonValue& json);
    bool operator==(const Message& other) const { return text() == other.text(); }

private:
    template <typename Value>
    static Message argument(const Value& value) {
        if constexpr (std::is_convertible_v<Value, Message>) {
            return value;
        } else {
            return verbatim(toText(value));
        }
    }

    QString id_;
    /// Without an id: the text itself, or what stands between the arguments.
    QString text_;
    Messages arguments_;
};

/// Matches a study key such as `data.labels.file`.
[[nodiscard]] const QRegularExpression& studyKeyPattern();

/// Stores the English under `key`, where scripts read it, and the message itself beside it.
[[nodiscard]] QJsonObject withMessage(QJsonObject json, const QString& key, const Message& message);
[[nodiscard]] QJsonObject withMessages(QJsonObject json, const QString& key, const Messages& messages);
/// Where only the English is stored, that is the message.
[[nodiscard]] Message messageIn(const QJsonObject& json, const QString& key);
[[nodiscard]] Messages messagesIn(const QJsonObject& json, const QString& key);

[[nodiscard]] QStringList textsOf(const Messages& messages, const Message::Wording& wording = {});

} // namespace evoke
