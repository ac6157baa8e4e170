#include "core/study/study_text.h"

#include <QRegularExpression>

#include "core/base/error.h"
#include "core/study/study_file.h"

namespace evoke {
namespace {

/// A table's header or a key with its value, which may span lines.
struct Statement {
    /// As "data.files" or "model#2.name".
    QString place;
    QString text;
    QStringList above;
    QStringList beside;
};

/// The last one holds the comments that end the file.
std::vector<Statement> statementsOf(const QString& toml) {
    static const QRegularExpression token(
        R"re(#[^\n]*|"""[\s\S]*?"""|'''[\s\S]*?'''|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|[\s\S])re");
    static const QRegularExpression decoration(R"([\s"'\[\]])");
    std::vector<Statement> statements(1);
    QString table;
    QString key;
    QMap<QString, int> arrays;
    int depth = 0;
    for (const auto& match : token.globalMatch(toml + '\n')) {
        Statement& own = statements.back();
        const QString piece = match.captured();
        if (piece.startsWith('#')) {
            (own.text.trimmed().isEmpty() ? own.above : own.beside) << piece;
        } else if (piece != "\n" || depth > 0 || own.text.trimmed().isEmpty()) {
            depth += piece == "[" || piece == "{" ? 1 : piece == "]" || piece == "}" ? -1 : 0;
            if (piece == "=" && key.isEmpty()) key = QString(own.text).remove(decoration);
            own.text += piece;
        } else {
            if (key.isEmpty()) table = QString(own.text).remove(decoration);
            if (own.text.trimmed().startsWith("[[")) table += formatted("#%1", ++arrays[table]);
            own.place = table.isEmpty() || key.isEmpty() ? table + key : table + '.' + key;
            key.clear();
            statements.emplace_back();
        }
    }
    return statements;
}

QMap<QString, QString> settingsOf(const Study& given) {
    Study study = given.withAbsolutePaths();
    study.name.clear();
    study.models.clear();
    study.slurm = {};
    QMap<QString, QString> settings;
    for (const Statement& statement : statementsOf(studyToToml(study))) {
        if (statement.text.contains(" = ")) settings[statement.place] = statement.text.section(" = ", 1).simplified();
    }
    // The order of the classes decides the positive one.
    settings["classes"] = study.classNames().join(", ");
    return settings;
}

} // namespace

QByteArray withCommentsOf(const QByteArray& old, const QByteArray& fresh) {
    std::vector<Statement> earlier = statementsOf(old);
    QString text;
    for (const QString& comment : std::exchange(earlier.front().above, {})) text += comment + '\n';
    for (const Statement& statement : statementsOf(fresh)) {
        if (statement.place.isEmpty()) continue;
        QStringList above;
        QStringList beside;
        for (Statement& own : earlier) {
            // A table such as [data.variables] is written as one key.
            const bool isWithin = own.place.startsWith(statement.place + '.') && statement.text.contains("= {");
            if (own.place != statement.place && !isWithin) continue;
            above << std::exchange(own.above, {});
            beside << std::exchange(own.beside, {});
        }
        if (beside.size() > 1) above << std::exchange(beside, {});
        if (statement.text.startsWith('\n')) text += '\n';
        text += (above << statement.text.trimmed()).join('\n') + (beside.isEmpty() ? "" : "  " + beside[0]) + '\n';
    }
    QStringList left;
    for (const Statement& own : earlier) left << own.above << own.beside;
    return (left.isEmpty() ? text : text + '\n' + left.join('\n') + '\n').toUtf8();
}

std::vector<SettingChange> changedSettings(const Study& before, const Study& after) {
    const auto was = settingsOf(before);
    const auto is = settingsOf(after);
    QStringList keys = was.keys() + is.keys();
    keys.removeDuplicates();
    std::vector<SettingChange> changes;
    for (const QString& key : keys) {
        if (was[key] != is[key]) changes.push_back({key, was[key], is[key]});
    }
    return changes;
}

} // namespace evoke
