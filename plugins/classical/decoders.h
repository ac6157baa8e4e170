#pragma once

#include "models/classical/discriminant.h"
#include "models/registry.h"

namespace evoke {

void registerDiscriminants(Registry& registry);
void registerFlickerDecoders(Registry& registry);

} // namespace evoke
