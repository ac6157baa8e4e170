#include "models/classical/spatial.h"
#include "models/registry.h"
#include "plugins/auto/recipes.h"

namespace evoke {

Tensor robustCovariance(const Tensor& x) {
    const Tensor each = covariances(x, 1e-3);
    const Tensor sizes = each.diagonal(0, 1, 2).sum(1);
    return (each * (sizes.median() / sizes).clamp_max(1).view({-1, 1, 1})).mean(0);
}

ModelContext innerContext(ModelContext context, const QString& name, const QJsonObject& parameters) {
    context.spec = installedModels().resolve({.name = name, .parameters = parameters}, context.paradigm);
    return context;
}

void registerModels(Registry& registry) {
    registry.decoders["auto"] = [](const ModelContext& context) {
        const bool isFirst = context.choice("recipe") == "first" || context.choice("members") == "network";
        return isFirst ? makeFirstRecipe(context) : makeAdaptiveRecipe(context);
    };
}

} // namespace evoke
