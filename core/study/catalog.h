#pragma once

#include <QJsonArray>

#include "core/study/study.h"

#define EVOKE_PLUGIN_INTERFACE "org.evoke.ModelPlugin/1"

namespace evoke {

/// One model as its plugin's metadata declares it; docs/plugins.md lists the keys.
struct ModelInfo {
    QJsonObject json;
    QString pluginPath;

    [[nodiscard]] QString name() const { return json["name"].toString(); }
    /// "network", "method" or "decoder".
    [[nodiscard]] QString kind() const { return json["kind"].toString(); }
    [[nodiscard]] bool suits(const QString& paradigm) const { return json["paradigms"].toArray().contains(paradigm); }
};

/// The models of all plugins, read from their metadata without loading any library.
class ModelCatalog {
public:
    /// Looks beside the program, in the user's plugin folder and in EVOKE_PLUGIN_PATH.
    ModelCatalog();

    [[nodiscard]] const std::vector<ModelInfo>& models() const { return models_; }
    /// Why plugins or models were passed over.
    [[nodiscard]] const Messages& problems() const { return problems_; }
    [[nodiscard]] QStringList names(const QString& kind = {}) const;
    [[nodiscard]] const ModelInfo& model(const QString& name) const;

    /// Every parameter that the model takes on its network, with the defaults for this paradigm.
    [[nodiscard]] QJsonArray parameters(const ModelSpec& spec, const QString& paradigm) const;
    /// The model with its label, network and every default filled in. Refuses what its plugin does not declare.
    [[nodiscard]] ModelSpec resolve(ModelSpec spec, const QString& paradigm) const;
    [[nodiscard]] Study resolve(Study study) const;
    /// As `resolve`, for a model that was saved or begun earlier: what it lacks takes its plugin's `former_defaults`.
    [[nodiscard]] ModelSpec resolveSaved(const ModelSpec& spec, const QString& paradigm) const;

private:
    void addPlugin(const QString& path);
    [[nodiscard]] QString networkOf(const ModelSpec& spec) const;
    /// The metadata that declares the model's parameters; later entries overrule earlier ones.
    [[nodiscard]] std::vector<QJsonObject> layersOf(const ModelSpec& spec) const;

    std::vector<ModelInfo> models_;
    Messages problems_;
};

/// The model once for each combination of its grid's values.
[[nodiscard]] std::vector<ModelSpec> gridPoints(const ModelSpec& spec);

} // namespace evoke
