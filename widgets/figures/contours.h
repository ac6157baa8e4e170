#pragma once

#include "widgets/figures/figure.h"

namespace evoke {

/// Lines of equal value through an image, at round values of its scale, by marching squares. Blank cells have none.
[[nodiscard]] std::vector<Series> contourLines(const Image& image);

} // namespace evoke
