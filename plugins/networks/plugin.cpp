#include "plugins/networks/networks.h"

void evoke::registerModels(Registry& registry) {
    registerEegNets(registry);
    registerConvNets(registry);
    registerAttentionNets(registry);
    registerSpectralNets(registry);
}
