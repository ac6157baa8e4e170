#pragma once

#include "core/study/study.h"

namespace evoke {

/// Reads and validates a study. Models are checked against their plugins later, by ModelCatalog.
[[nodiscard]] Study readStudy(const QString& path);
[[nodiscard]] Study parseStudy(const QByteArray& toml, const QString& folder);
[[nodiscard]] QByteArray studyToToml(const Study& study);

/// Names of the study templates that ship with Evoke.
[[nodiscard]] QStringList templateNames();
[[nodiscard]] QByteArray templateText(const QString& name);

} // namespace evoke
