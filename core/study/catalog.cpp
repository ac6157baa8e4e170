#include "core/study/catalog.h"

#include <QCoreApplication>
#include <QDir>
#include <QPluginLoader>
#include <QStandardPaths>
#include <cmath>

#include "core/base/error.h"
#include "core/base/files.h"

namespace evoke {
namespace {

void checkValue(const QJsonObject& declared, const QJsonValue& value) {
    const QString name = declared["name"].toString();
    const QString type = declared["type"].toString();
    if (type == "bool") {
        if (!value.isBool()) refuse("%1 must be true or false.", name);
    } else if (type == "choice") {
        const QStringList choices = toStrings(declared["choices"]);
        if (!choices.contains(value.toString())) refuse("%1 must be one of: %2.", name, choices);
    } else {
        const double number = value.toDouble(NAN);
        const double lowest = declared["min"].toDouble(-INFINITY);
        const double highest = declared["max"].toDouble(INFINITY);
        if (!(number >= lowest && number <= highest) || (type == "int" && number != std::round(number))) {
            refuse("%1 must be a %2 from %3 to %4.", name, type == "int" ? "whole number" : "number", lowest, highest);
        }
    }
}

} // namespace

ModelCatalog::ModelCatalog() {
    QStringList folders{QCoreApplication::applicationDirPath() + "/../lib/evoke/plugins",
                        QStandardPaths::writableLocation(QStandardPaths::GenericDataLocation) + "/evoke/plugins"};
    folders << qEnvironmentVariable("EVOKE_PLUGIN_PATH").split(':', Qt::SkipEmptyParts);
    for (const QString& folder : folders) {
        for (const QFileInfo& file : QDir(folder).entryInfoList({"*.so"}, QDir::Files, QDir::Name))
            addPlugin(file.canonicalFilePath());
    }
}

void ModelCatalog::addPlugin(const QString& path) {
    const QJsonObject metadata = QPluginLoader(path).metaData();
    const QString interface = metadata["IID"].toString();
    if (interface != EVOKE_PLUGIN_INTERFACE) {
        problems_ << (interface.isEmpty()
                          ? Message("%1: is not a Qt 6 plugin, or is damaged.", path)
                          : Message("%1: has the interface version %2, not %3. Rebuild it for this Evoke.", path,
                                    interface, EVOKE_PLUGIN_INTERFACE));
        return;
    }
    for (const auto& entry : metadata["MetaData"]["models"].toArray()) {
        const ModelInfo info{entry.toObject(), path};
        if (info.name().isEmpty() || !QStringList{"network", "method", "decoder"}.contains(info.kind())) {
            problems_ << Message("%1: a model needs a name, and a kind of network, method or decoder.", path);
        } else if (names().contains(info.name())) {
            problems_ << Message("%1: the name '%2' is a duplicate of a model in %3. Rename it.", path, info.name(),
                                 model(info.name()).pluginPath);
        } else {
            models_.push_back(info);
        }
    }
}

QStringList ModelCatalog::names(const QString& kind) const {
    QStringList found;
    for (const ModelInfo& info : models_) {
        if (kind.isEmpty() || info.kind() == kind) found << info.name();
    }
    return found;
}

const ModelInfo& ModelCatalog::model(const QString& name) const {
    const auto found = std::ranges::find(models_, name, &ModelInfo::name);
    if (found == models_.end())
        refuse("no plugin offers the model '%1'. %2", name,
               Message::joined(Messages{didYouMean(name, names())} + problems_, "\n"));
    return *found;
}

QString ModelCatalog::networkOf(const ModelSpec& spec) const {
    const ModelInfo& info = model(spec.name);
    if (info.kind() != "method") {
        if (!spec.network.isEmpty())
            refuse("only a method takes a network, and '%1' is a %2. Remove the key.", spec.name, info.kind());
        return {};
    }
    const QString network = spec.network.isEmpty() ? info.json["network"].toString("eegnet") : spec.network;
    if (!names("network").contains(network))
        refuse("'%1' is not a network. %2", network, didYouMean(network, names("network")));
    return network;
}

std::vector<QJsonObject> ModelCatalog::layersOf(const ModelSpec& spec) const {
    const ModelInfo& info = model(spec.name);
    const QString network = networkOf(spec);
    static const QJsonObject training = readJson(":/training.json");
    std::vector<QJsonObject> layers;
    if (info.kind() != "decoder") layers.push_back(training);
    if (!network.isEmpty()) {
        layers.push_back(model(network).json);
        if (!info.json["pretrains"].toBool()) layers.back().remove("method_parameters");
    }
    layers.push_back(info.json);
    return layers;
}

QJsonArray ModelCatalog::parameters(const ModelSpec& spec, const QString& paradigm) const {
    QJsonArray all;
    QMap<QString, QJsonValue> defaults;
    for (const QJsonObject& layer : layersOf(spec)) {
        for (const char* list : {"parameters", "method_parameters"}) {
            for (const auto& declared : layer[list].toArray()) all.append(declared);
        }
        for (const QString& key : {QString("defaults"), "defaults_" + paradigm}) {
            const QJsonObject values = layer[key].toObject();
            for (const QString& name : values.keys()) defaults[name] = values[name];
        }
    }
    for (auto entry : all) {
        QJsonObject declared = entry.toObject();
        declared["default"] = defaults.value(declared.value("name").toString(), declared.value("default"));
        entry = declared;
    }
    return all;
}

ModelSpec ModelCatalog::resolve(ModelSpec spec, const QString& paradigm) const {
    if (spec.label.isEmpty()) spec.label = spec.name;
    return about(formatted("model '%1'", spec.label), [&] {
        spec.network = networkOf(spec);
        QStringList known;
        for (const auto& entry : parameters(spec, paradigm)) {
            const QJsonObject declared = entry.toObject();
            const QString name = known.emplace_back(declared["name"].toString());
            if (!spec.parameters.contains(name)) spec.parameters[name] = declared["default"];
            checkValue(declared, spec.parameters.value(name));
            if (spec.grid.contains(name) && spec.grid.value(name).toArray().isEmpty())
                refuse("grid.%1 must list the values to try.", name);
            for (const auto& value : spec.grid.value(name).toArray()) checkValue(declared, value);
        }
        for (const QString& name : spec.parameters.keys() + spec.grid.keys()) {
            if (!known.contains(name))
                refuse("the key '%1' is not known. %2", name,
                       didYouMean(name, known + QStringList{"label", "network", "grid", "sweep"}));
        }
        return spec;
    });
}

ModelSpec ModelCatalog::resolveSaved(const ModelSpec& spec, const QString& paradigm) const {
    ModelSpec resolved = resolve(spec, paradigm);
    for (const QJsonObject& layer : layersOf(resolved)) {
        const QJsonObject former = layer["former_defaults"].toObject();
        for (const QString& name : former.keys()) {
            if (resolved.parameters.contains(name) && !spec.parameters.contains(name))
                resolved.parameters[name] = former[name];
        }
    }
    return resolved;
}

Study ModelCatalog::resolve(Study study) const {
    for (ModelSpec& spec : study.models) spec = resolve(spec, study.paradigm);
    return study;
}

std::vector<ModelSpec> gridPoints(const ModelSpec& spec) {
    std::vector<ModelSpec> points{spec};
    for (const QString& name : spec.grid.keys()) {
        for (const ModelSpec& point : std::exchange(points, {})) {
            for (const auto& value : spec.grid[name].toArray()) points.emplace_back(point).parameters[name] = value;
        }
    }
    return points;
}

} // namespace evoke
