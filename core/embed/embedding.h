#pragma once

#include <functional>

#include "core/base/numeric.h"

namespace evoke {

/// The rows' coordinates on their first principal components, by seeded subspace iteration.
/// Each component's largest loading is positive.
[[nodiscard]] Matrix principalComponents(const Matrix& rows, Index count);

struct TsneSettings {
    double perplexity = 30;
    Index iterations = 750;
    Index seed = 1;
    /// Called with the fraction done. It may throw to cancel.
    std::function<void(double)> progress;
};

/// Barnes-Hut t-SNE (van der Maaten 2014) from a PCA start: rows x 2. Memory is linear in the rows.
[[nodiscard]] Matrix tsne(const Matrix& rows, const TsneSettings& settings = {});

} // namespace evoke
