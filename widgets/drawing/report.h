#pragma once

#include "widgets/figures/source.h"

namespace evoke {

/// One self-contained HTML page: the conclusion, numbered figures and tables, and the methods. Slow.
[[nodiscard]] QByteArray reportPage(const FigureSource& source);

} // namespace evoke
