#pragma once

#include <QJsonObject>
#include <QStringList>

namespace evoke {

struct TextTable {
    QStringList header;
    QList<QStringList> rows;
    QStringList notes;
};

/// Tables from the content of results.json, by a name of `tableKinds`.
[[nodiscard]] TextTable resultTable(const QJsonObject& results, const QString& kind);
[[nodiscard]] QStringList tableKinds();
[[nodiscard]] QString tableTitle(const QString& kind);

/// Which time the ITR of trials, or of a speller's selections, counts; empty if the run has no such ITR.
[[nodiscard]] QStringList itrNotes(const QJsonObject& results, bool ofSelections);
/// A model's label, with its shots, window and training people if the run has several, and a mark if it is incomplete.
[[nodiscard]] QString resultName(const QJsonObject& results, const QJsonObject& model);
/// "AUC" for "auc", and so on.
[[nodiscard]] QString scoreTitle(const QString& score);

/// As "txt", "csv", "md", "tex" or "html". Every cell stays text.
[[nodiscard]] QByteArray formatTable(const TextTable& table, const QString& format);

} // namespace evoke
