#include "models/pretraining.h"

#include <QFileInfo>

#include "core/base/error.h"
#include "core/base/files.h"
#include "models/registry.h"
#include "models/state_file.h"

namespace evoke {
namespace {

/// Empty if there is no store.
QString pretrainingPath(const ModelContext& context, const Trainer& trainer) {
    const QString start = context.hint("pretraining").toString();
    if (start.isEmpty()) return {};
    const QString network = context.spec.network.isEmpty() ? context.spec.name : context.spec.network;
    QJsonObject decisive{{"network", network}, {"refit", !context.hint("settled").isUndefined()}};
    for (const QJsonValue declared : installedModels().parameters({network}, context.paradigm)) {
        const QString name = declared["name"].toString();
        if (!name.startsWith("adapt_")) decisive[name] = context.parameter(name);
    }
    decisive["trials"] = static_cast<qint64>(trainer.data().train.count());
    return formatted("%1-%2.h5", start, hashOf(compactJson(decisive)).left(16));
}

} // namespace

bool sharesPretraining(const Study& study, const ModelSpec& spec) {
    const ModelCatalog& catalog = installedModels();
    const auto pretrains = [&](const QString& name) {
        return catalog.names().contains(name) && catalog.model(name).json["pretrains"].toBool();
    };
    // A meta-learner that was made for this network may be added to the run later.
    return pretrains(spec.name) ||
           std::ranges::any_of(
               study.models,
               [&](const ModelSpec& other) { return other.network == spec.name && pretrains(other.name); }) ||
           std::ranges::any_of(catalog.models(), [&](const ModelInfo& other) {
               return other.json["network"] == spec.name && pretrains(other.name());
           });
}

void storePretraining(const ModelContext& context, const Network& network, const Trainer& trainer) {
    const QString path = pretrainingPath(context, trainer);
    if (path.isEmpty() || QFileInfo::exists(path)) return;
    makeFolder(QFileInfo(path).path());
    Hdf5File file(path, Hdf5File::Mode::Write);
    writeState(file, network.state());
    file.writeMeta(trainer.account());
    file.commit();
}

bool loadPretraining(const ModelContext& context, Network& network, Trainer& trainer) {
    const QString path = pretrainingPath(context, trainer);
    if (!QFileInfo::exists(path)) return false;
    const Hdf5File file(path);
    network.restore(readState(file));
    trainer.resume(file.readMeta());
    trainer.note("choice", "Its pre-training was taken from another model of the run, and is not in its time.");
    return true;
}

} // namespace evoke
