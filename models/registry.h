#pragma once

#include "models/decoder.h"
#include "models/method.h"
#include "models/plugin.h"

namespace evoke {

/// One plugin's models. A method that has a network's name is how that network trains by default.
class Registry {
public:
    template <typename Model>
    void network(const QString& name) {
        networks[name] = [](const ModelContext& context) { return std::make_unique<Model>(context); };
    }
    template <typename Model>
    void method(const QString& name) {
        methods[name] = [](const ModelContext& context, Network& network) {
            return std::make_unique<Model>(context, network);
        };
    }
    template <typename Model>
    void decoder(const QString& name) {
        decoders[name] = [](const ModelContext& context) { return std::make_unique<Model>(context); };
    }

    std::map<QString, std::function<std::unique_ptr<Network>(const ModelContext&)>> networks;
    std::map<QString, std::function<std::unique_ptr<Method>(const ModelContext&, Network&)>> methods;
    std::map<QString, std::function<std::unique_ptr<Decoder>(const ModelContext&)>> decoders;
};

/// The catalogue of this process.
[[nodiscard]] const ModelCatalog& installedModels();

// These load the plugin that the context's model needs. A method keeps references to both of its arguments.
[[nodiscard]] std::unique_ptr<Network> makeNetwork(const ModelContext& context);
[[nodiscard]] std::unique_ptr<Method> makeMethod(const ModelContext& context, Network& network);
[[nodiscard]] std::unique_ptr<Method> makeOwnMethod(const ModelContext& context, Network& network);
[[nodiscard]] std::unique_ptr<Decoder> makePluginDecoder(const ModelContext& context);
/// Of a model of any kind. Seeds libtorch first, so that a decoder depends on its context and data alone.
[[nodiscard]] std::unique_ptr<Decoder> makeDecoder(const ModelContext& context);

} // namespace evoke
