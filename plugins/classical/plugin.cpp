#include "plugins/classical/decoders.h"

void evoke::registerModels(Registry& registry) {
    registerDiscriminants(registry);
    registerFlickerDecoders(registry);
}
