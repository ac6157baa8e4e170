#pragma once

#include <QWidget>

#include "widgets/figures/source.h"

namespace evoke {

/// Opens two runs' scores side by side, with the settings in which they differ.
void showTwoRuns(const RunResults& first, const RunResults& second, QWidget* parent);

} // namespace evoke
