#pragma once

#include "models/tensor.h"

namespace evoke {

/// One session's test trials, less their mean. Labels are shuffled within it.
struct ContrastBlock {
    Indices labels;
    /// [trials, rows, steps].
    Tensor signal;
    /// [trials, classes, steps]: what each step adds to each class's contrast, by the model that tested the trial.
    Tensor evidence;
};

/// Each step's p, corrected over all steps: the larger of two permutation tests' on the same shuffled labels.
/// - The model's evidence follows the labels. This alone would pass on noise too often, because each fold's model
///   has learnt from the other folds' test labels, and does not learn again when they are shuffled.
/// - The classes' signals differ. No model enters this, so it is exact, and it bounds the false alarms.
[[nodiscard]] Numbers contrastPValues(const std::vector<ContrastBlock>& blocks, Index classes);

} // namespace evoke
