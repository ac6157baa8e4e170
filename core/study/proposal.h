#pragma once

#include "core/study/study.h"

namespace evoke {

/// A first study for these recordings, or for a folder of them: the file pattern and, for arrays, the likeliest
/// variables and axes. It has no classes yet.
[[nodiscard]] Study proposeStudy(QStringList paths);

/// The usual band, epoch and normalisation for a paradigm.
[[nodiscard]] Preprocessing usualPreprocessing(const QString& paradigm);

} // namespace evoke
