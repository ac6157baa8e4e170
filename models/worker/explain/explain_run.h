#pragma once

#include "core/run/explanation.h"
#include "models/tensor.h"

namespace evoke {

/// Has each fold's model explain its own test trials, and checks the class maps by masking and by random weights.
[[nodiscard]] Explanation explainRun(const RunFolder& run, const ExplainRequest& request, at::Device device,
                                     const Reporter& report);

} // namespace evoke
