#pragma once

#include <QByteArray>
#include <QJsonArray>
#include <QJsonObject>
#include <QStringList>

#include "core/base/numeric.h"

namespace evoke {

[[nodiscard]] QByteArray readFile(const QString& path);
/// Replaces the file in one step, so that a kill or a full disk leaves the old one whole.
void writeFile(const QString& path, const QByteArray& content);
void makeFolder(const QString& path);
[[nodiscard]] QString hashOf(QByteArrayView content);
[[nodiscard]] QString hashOfFile(const QString& path);
/// The file of this name in the folder, in any letter case; empty if there is none.
[[nodiscard]] QString findInFolder(const QString& folder, const QString& name);
/// Memory that a new process could use, within any control group's limit.
[[nodiscard]] double availableBytes();

[[nodiscard]] QJsonObject readJson(const QString& path);
[[nodiscard]] QJsonObject parseJson(const QByteArray& text);
[[nodiscard]] QByteArray compactJson(const QJsonObject& object);
void writeJson(const QString& path, const QJsonObject& object);
[[nodiscard]] QStringList toStrings(const QJsonValue& array);
/// Null becomes NaN, as NaN is written as null.
[[nodiscard]] Numbers numbersIn(const QJsonValue& array);
[[nodiscard]] QJsonArray toJson(const Numbers& numbers);

/// The shortest text that reads back as the same number; empty for NaN.
[[nodiscard]] QString exactNumber(double value);
/// One CSV line. Text that a spreadsheet would run as a formula gets a leading apostrophe.
[[nodiscard]] QByteArray csvLine(const QStringList& cells);
/// Orders "S2" before "S10".
[[nodiscard]] bool naturalLess(const QString& a, const QString& b);
/// Refuses a format version that only a later Evoke can read.
void requireFormat(Index found, Index supported);

} // namespace evoke
