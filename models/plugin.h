#pragma once

#include <QtPlugin>

#include "core/study/catalog.h"

namespace evoke {

class Registry;

/// The Qt interface of a plugin. The CMake function `evoke_add_plugin` writes the class that implements it.
class ModelPlugin {
public:
    virtual ~ModelPlugin() = default;
    virtual void offer(Registry& registry) = 0;
};

/// Each plugin defines this, and registers in it the models that its plugin.json declares.
[[gnu::visibility("hidden")]] void registerModels(Registry& registry);

} // namespace evoke

Q_DECLARE_INTERFACE(evoke::ModelPlugin, EVOKE_PLUGIN_INTERFACE)
