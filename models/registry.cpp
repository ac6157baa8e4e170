#include "models/registry.h"

#include <QPluginLoader>

#include "core/base/error.h"

namespace evoke {
namespace {

const Registry& registryOf(const QString& model) {
    static std::map<QString, Registry> loaded;
    const QString& path = installedModels().model(model).pluginPath;
    if (!loaded.contains(path)) {
        QPluginLoader loader(path);
        // Otherwise a missing symbol would end the process at its first use.
        loader.setLoadHints(QLibrary::ResolveAllSymbolsHint | QLibrary::PreventUnloadHint);
        auto* plugin = qobject_cast<ModelPlugin*>(loader.instance());
        if (plugin == nullptr)
            fail("%1: the plugin cannot be loaded (%2). Rebuild it for this Evoke.", path, loader.errorString());
        plugin->offer(loaded[path]);
    }
    return loaded[path];
}

template <typename Factories>
const auto& factoryOf(const Factories& factories, const QString& name) {
    if (!factories.contains(name))
        fail("%1: the plugin declares '%2' but does not register it as that kind.",
             installedModels().model(name).pluginPath, name);
    return factories.at(name);
}

QString networkName(const ModelContext& context) {
    return context.spec.network.isEmpty() ? context.spec.name : context.spec.network;
}

} // namespace

const ModelCatalog& installedModels() {
    static const ModelCatalog catalog;
    return catalog;
}

std::unique_ptr<Network> makeNetwork(const ModelContext& context) {
    const QString name = networkName(context);
    auto network = factoryOf(registryOf(name).networks, name)(context);
    network->complete(context);
    return network;
}

std::unique_ptr<Method> makeOwnMethod(const ModelContext& context, Network& network) {
    const auto& methods = registryOf(networkName(context)).methods;
    const auto found = methods.find(networkName(context));
    return found != methods.end() ? found->second(context, network) : std::make_unique<Method>(context, network);
}

std::unique_ptr<Method> makeMethod(const ModelContext& context, Network& network) {
    if (context.spec.network.isEmpty()) return makeOwnMethod(context, network);
    return factoryOf(registryOf(context.spec.name).methods, context.spec.name)(context, network);
}

std::unique_ptr<Decoder> makePluginDecoder(const ModelContext& context) {
    return factoryOf(registryOf(context.spec.name).decoders, context.spec.name)(context);
}

} // namespace evoke
