#pragma once

#include "core/base/numeric.h"

namespace evoke {

/// Coordinates in which distance follows a model's decision: its log-odds, a column for each class but one, and then
/// the two largest directions of the features that those do not explain, at a fraction of their size.
/// The axes are fitted on the `fitted` rows, and no label enters them.
[[nodiscard]] Matrix decisionSpace(const Matrix& features, const Matrix& probabilities, const Indices& fitted);

/// How well groups lie apart: the AUC of each row's 15 nearest neighbours' vote, the mean over groups against the rest.
/// 0.5 is mixed; NaN if there is one group.
[[nodiscard]] double neighbourAuc(const Matrix& points, const Indices& groups);

} // namespace evoke
