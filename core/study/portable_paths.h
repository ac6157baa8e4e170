#pragma once

#include "core/study/study.h"

// Paths for files that are passed on. They tell nothing of this computer's folders, and hold when the file moves with
// its data.
namespace evoke {

/// Relative to the folder. A path that shares no folder with it, and would so be spelt out from the root, starts
/// with a name such as `elsewhere-1a2b3c4d` instead, whose meaning only this user's settings hold.
[[nodiscard]] QString portablePath(const QString& absolute, const QString& folder);
/// Undoes an `elsewhere` name that this user knows. Any other path is returned as it is.
[[nodiscard]] QString knownPlace(const QString& path);

/// The study as it is saved in this folder.
[[nodiscard]] Study withPortablePaths(const Study& study, const QString& folder);
/// The same values under keys that are portable paths.
[[nodiscard]] QJsonObject withPortableKeys(const QJsonObject& byPath, const QString& folder);

} // namespace evoke
