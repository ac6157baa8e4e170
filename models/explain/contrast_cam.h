#pragma once

#include "core/run/explanation.h"
#include "models/tensor.h"

namespace evoke {

/// The difference between the classes' mean test trials, times the model's mean sensitivity to it, with a permutation
/// test over time. `epochs` are the run's, as its models saw them.
[[nodiscard]] Explanation contrastCam(const RunFolder& run, const Epochs& epochs, const ExplainRequest& request,
                                      at::Device device, const Reporter& report);

} // namespace evoke
