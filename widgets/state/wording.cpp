#include "widgets/state/wording.h"

#include <QJsonArray>

#include "core/base/files.h"
#include "widgets/state/setting_titles.h"

namespace evoke {
namespace {

QJsonObject& windowPatterns() {
    static QJsonObject patterns;
    return patterns;
}

/// A pattern for a count of one spells that count out, and so lacks its placeholder.
bool suitsSingular(const QString& singular, const QStringList& arguments) {
    for (qsizetype i = 0; i < arguments.size(); ++i) {
        if (arguments[i] != "1" && !singular.contains('%' + toText(i + 1))) return false;
    }
    return true;
}

} // namespace

void loadWording(const QString& language) {
    windowPatterns() =
        readJson(":/messages_" + (QFile::exists(":/messages_" + language + ".json") ? language : "en") + ".json");
}

QString windowWording(const QString& id, QStringList& arguments) {
    const QJsonValue entry = std::as_const(windowPatterns())[id];
    const QString pattern = !entry.isArray()
                                ? entry.toString(id)
                                : entry[suitsSingular(entry[0].toString(), arguments) ? 0 : 1].toString(id);
    for (qsizetype i = 0; i < arguments.size(); ++i) {
        const bool isUsersText = id.contains(formatted("'%1%2'", QChar('%'), i + 1));
        if (!isUsersText && !settingTitle(arguments[i]).isEmpty()) arguments[i] = withSettingTitles(arguments[i]);
    }
    return withSettingTitles(pattern);
}

} // namespace evoke
