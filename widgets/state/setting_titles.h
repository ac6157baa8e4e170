#pragma once

#include "core/study/study.h"

namespace evoke {

/// What the window calls a study key; empty for one that it has no field for.
[[nodiscard]] QString settingTitle(const QString& key);
/// Evoke's own text, with each study key replaced by its title in quotes.
[[nodiscard]] QString withSettingTitles(const QString& text);

/// For each setting in which two studies differ: its title in the window, its value before, and its value after.
[[nodiscard]] QList<QStringList> describeChanges(const Study& before, const Study& after);

} // namespace evoke
