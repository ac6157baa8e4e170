#include "widgets/window/messages.h"

#include <QFile>
#include <QRegularExpression>

#include "core/base/files.h"

namespace evoke {
namespace {

struct KnownMessage {
    QString english;
    QString translation;
    /// Matches the end of a message, which a file's name or an earlier sentence may precede.
    QRegularExpression pattern;
};

std::vector<KnownMessage>& knownMessages() {
    static std::vector<KnownMessage> known;
    return known;
}

const QRegularExpression& placeholder() {
    static const QRegularExpression pattern(R"(%\d)");
    return pattern;
}

QRegularExpression patternOf(const QString& english) {
    QStringList fixedParts = english.split(placeholder());
    for (QString& part : fixedParts) part = QRegularExpression::escape(part);
    return QRegularExpression(R"((?:^|(?<=[:.] )))" + fixedParts.join("(.*?)") + R"(\s*$)");
}

QString filledIn(const KnownMessage& known, const QRegularExpressionMatch& values) {
    QString text;
    qsizetype copied = 0;
    for (const auto& place : placeholder().globalMatch(known.translation)) {
        const QString value = values.captured(
            static_cast<int>(known.english.left(known.english.indexOf(place.captured())).count(placeholder())) + 1);
        const bool isUsersText = known.english.contains('\'' + place.captured() + '\'');
        text += known.translation.mid(copied, place.capturedStart() - copied);
        text += isUsersText ? value : translatedMessage(value);
        copied = place.capturedEnd();
    }
    return text + known.translation.mid(copied);
}

} // namespace

void loadMessages(const QString& language) {
    std::vector<KnownMessage>& known = knownMessages();
    known.clear();
    const QString path = ":/messages_" + language + ".json";
    const QJsonObject translations = QFile::exists(path) ? readJson(path) : QJsonObject();
    for (const QString& english : translations.keys())
        known.push_back({english, translations[english].toString(), patternOf(english)});
    // The longest first, so that no message is taken for a shorter one that it ends with.
    std::ranges::stable_sort(known, std::greater(), [](const KnownMessage& own) { return own.english.size(); });
}

QString translatedMessage(const QString& message) {
    if (message.contains('\n')) {
        QStringList lines = message.split('\n');
        for (QString& line : lines) line = translatedMessage(line);
        return lines.join('\n');
    }
    if (!message.contains(' ')) return message;
    for (const KnownMessage& known : knownMessages()) {
        const auto match = known.pattern.match(message);
        if (match.hasMatch()) return translatedMessage(message.left(match.capturedStart())) + filledIn(known, match);
    }
    return message;
}

} // namespace evoke
