#pragma once

#include "models/first_block.h"
#include "models/registry.h"

namespace evoke {

void registerEegNets(Registry& registry);
void registerConvNets(Registry& registry);
void registerAttentionNets(Registry& registry);
void registerSpectralNets(Registry& registry);

} // namespace evoke
