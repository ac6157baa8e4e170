#pragma once

#include "models/losses.h"
#include "models/meta_learning.h"
#include "models/registry.h"

namespace evoke {

void registerInvarianceMethods(Registry& registry);
void registerMetaMethods(Registry& registry);
void registerAdaptationMethods(Registry& registry);

} // namespace evoke
