#pragma once

#include "models/context.h"

namespace evoke {

/// Gives every network the same weights and trials twice, on the CPU and on `device`, and reports how far their logits
/// and gradients differ and how fast each trains. On the CPU, the second is the network's layer-by-layer form.
void compareDevices(at::Device device, const Reporter& report);

} // namespace evoke
