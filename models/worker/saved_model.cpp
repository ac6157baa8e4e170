#include "models/worker/saved_model.h"

#include <torch/headeronly/version.h>

#include <QDir>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/interpret/interpret.h"
#include "core/io/epochs_file.h"
#include "core/study/study_file.h"
#include "models/registry.h"

namespace evoke {

void writeModel(Hdf5File& file, const TrainedModel& model, QJsonObject facts) {
    writeState(file, model.decoder->state());
    facts["format"] = TrainedModel::format;
    facts["evoke"] = EVOKE_VERSION;
    facts["reading"] = readingVersion;
    facts["libtorch"] = TORCH_VERSION;
    facts["study"] = QString(studyToToml(model.study));
    facts["layout"] = layoutToJson(model.layout);
    file.writeMeta(facts);
}

TrainedModel readModel(const QString& path, at::Device device) {
    return about(path, [&] {
        const Hdf5File file(path, Hdf5File::Mode::ReadForeign);
        const QJsonObject meta = file.names().contains("meta") ? file.readMeta() : QJsonObject();
        if (meta.contains("format")) requireFormat(meta["format"].toInt(), TrainedModel::format);
        if (!meta.contains("study")) refuse("it is not a saved model. Make one with 'evoke train'.");
        // A task's paths start at its run folder, and a saved model's where it lies.
        const QDir folder(QFileInfo(path).canonicalPath() + (meta.contains("fold") ? "/../.." : ""));
        TrainedModel model{parseStudy(meta["study"].toString().toUtf8(), folder.canonicalPath()),
                           layoutFromJson(meta["layout"].toObject()), nullptr};
        if (model.study.models.size() != 1) refuse("it does not describe exactly one model. Restore it from a copy.");
        model.study.models[0] = installedModels().resolveSaved(model.study.models[0], model.study.paradigm);
        ModelContext context = makeContext(model.study, model.study.models[0], model.layout);
        context.device = device;
        model.decoder = makeDecoder(context);
        model.decoder->restore(readState(file));
        return model;
    });
}

} // namespace evoke
