#pragma once

#include "models/decoder.h"
#include "models/worker/explain/cells.h"

namespace evoke {

/// [trials, classes]: each class's log probability less the mean of the others'. For two classes, the log-odds.
[[nodiscard]] Tensor classContrasts(const Tensor& logShares);

/// [classes, rows, columns]: how far each class's contrast rises with each cell, on average over these trials.
/// It takes the decoder's gradients where they agree with its predictions, and else nudges the trials and watches
/// those. No label enters it.
[[nodiscard]] Tensor sensitivity(Decoder& decoder, const Cells& cells, const Tensor& x);

} // namespace evoke
