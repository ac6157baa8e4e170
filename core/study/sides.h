#pragma once

#include <QStringList>

#include "core/base/numeric.h"

namespace evoke {

/// The class of each class's mirror image: those whose names differ only in left and right swap.
[[nodiscard]] Indices mirroredClasses(const QStringList& classes);

} // namespace evoke
