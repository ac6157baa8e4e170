#include "models/adversary.h"
#include "plugins/generalization/methods.h"

void evoke::registerModels(Registry& registry) {
    registry.method<Method>("erm");
    registry.method<Adversary>("dann");
    registerInvarianceMethods(registry);
    registerMetaMethods(registry);
    registerAdaptationMethods(registry);
}
