#pragma once

#include "core/run/explanation.h"
#include "core/study/segments.h"
#include "models/tensor.h"

namespace evoke {

/// The difference between the classes' mean test trials, times the model's mean sensitivity to it, with a permutation
/// test over time. A trial's segments are averaged first, because they are not independent.
[[nodiscard]] Explanation contrastCam(const RunFolder& run, const Segments& segments, const ExplainRequest& request,
                                      at::Device device, const Reporter& report);

} // namespace evoke
