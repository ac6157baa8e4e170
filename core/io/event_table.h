#pragma once

#include "core/recording/recording.h"

namespace evoke {

/// One label a trial, from a table's column or an array file's variable. With `rowPrefix`, only the table's
/// rows whose first cell starts with it.
[[nodiscard]] QStringList readLabels(const QString& path, const QString& column, const QString& rowPrefix,
                                     const QString& encoding = {});

} // namespace evoke
