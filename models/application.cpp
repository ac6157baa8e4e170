#include "models/application.h"

#include <QFileInfo>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/stats/scores.h"
#include "core/study/preprocess.h"
#include "models/registry.h"

namespace evoke {
namespace {

/// The training study, changed to read this file into trials of the model's layout.
Study studyFor(const TrainedModel& model, DataFile& file, const QString& events) {
    Study study = model.study;
    study.preprocess.channels = model.layout.channels;
    study.preprocess.resample = model.layout.sfreq;
    study.preprocess.exclude.clear();
    try {
        // One of the study's own files keeps its subject, and so its event and label files.
        for (const DataFile& known : findDataFiles(study)) {
            if (QFileInfo(known.path) != QFileInfo(file.path)) continue;
            file = known;
            if (!events.isEmpty()) study.data.events = events;
            return study;
        }
    } catch (const InputError&) {
        // The training data need not be on this machine.
        study.testData = {};
    }
    // What the study says of its own files' variables and channels does not hold for another format.
    const QString ending = '.' + QFileInfo(file.path).suffix();
    const bool alike = std::ranges::any_of(
        study.data.files, [&](const QString& pattern) { return pattern.endsWith(ending, Qt::CaseInsensitive); });
    study.data = {.files = {file.path},
                  .read = alike ? study.data.read : ReadOptions(),
                  .events = events,
                  .eventColumn = study.data.eventColumn};
    return study;
}

QByteArray predictFile(const TrainedModel& model, const QString& path, const PredictionRequest& request,
                       const Reporter& report) {
    DataFile file{.path = QFileInfo(path).absoluteFilePath(), .subject = QFileInfo(path).completeBaseName()};
    const Study study = studyFor(model, file, request.events);
    Dataset dataset = loadUnlabelled(study, {file});
    for (const QString& warning : dataset.warnings) report({{"event", "warning"}, {"message", warning}});
    if (dataset.epochs.count() == 0)
        refuse("it gives no trial: it has no events, or all were dropped. Give a table of events with --events.");
    const Epochs epochs = finishEpochs(std::move(dataset.epochs), study.preprocess, model.layout.durationSeconds());
    const Indices calibration =
        firstOfEachClass(epochs, epochs.where([](const Trial& trial) { return trial.label >= 0; }), request.shots);
    if (std::ssize(calibration) < request.shots * epochs.classes.size())
        refuse("it has fewer than %1 labelled trials of each class. Lower --shots.", request.shots);
    Indices test = sequence(epochs.count());
    std::erase_if(test, [&](Index trial) { return std::ranges::binary_search(calibration, trial); });
    if (test.empty()) refuse("calibration takes all of its trials. Lower --shots.");
    const Prediction prediction = predictPeople(*model.decoder, epochs, test, calibration);
    if (request.shots > 0 && !prediction.calibrated)
        refuse("'%1' cannot be calibrated. Leave out --shots.", study.models[0].name);
    const Matrix probabilities = toMatrix(prediction.probabilities);
    const Indices predicted = predictedClasses(probabilities);
    QByteArray table;
    for (Index row = 0; row < std::ssize(test); ++row) {
        const Trial& trial = epochs.trials[test[row]];
        QStringList cells{path,
                          toText(trial.number),
                          exactNumber(trial.onsetSeconds),
                          trial.event,
                          epochs.classes.value(trial.label),
                          epochs.classes[predicted[row]]};
        for (const double probability : rowOf(probabilities, row)) cells << exactNumber(probability);
        table += csvLine(cells);
    }
    return table;
}

} // namespace

void trainAndSave(const Study& given, const QString& label, const QString& path, at::Device device,
                  const Reporter& report) {
    Study study = installedModels().resolve(given).withAbsolutePaths();
    if (!study.modelLabels().contains(label) && installedModels().names().contains(label))
        study.models.push_back(installedModels().resolve({.name = label}, study.paradigm));
    const ModelSpec& spec = study.model(label);
    Hdf5File file(path, Hdf5File::Mode::Write);
    Dataset dataset = loadDataset(study);
    for (const QString& warning : dataset.warnings) report({{"event", "warning"}, {"message", warning}});
    const double window = study.evaluation.windows.empty() ? dataset.epochs.durationSeconds()
                                                           : std::ranges::max(study.evaluation.windows);
    const Epochs epochs = finishEpochs(std::move(dataset.epochs), study.preprocess, window);
    ModelContext context = makeContext(study, spec, epochs);
    context.device = device;
    context.report = report;
    QJsonObject facts;
    const TrainedModel model = about(formatted("model '%1'", label), [&] {
        return trainModel(study, context, epochs, trainingFold(epochs, study.seed), facts);
    });
    facts["inputs_sha256"] = dataset.inputs;
    writeModel(file, model, facts);
    file.commit();
}

void predictFiles(const PredictionRequest& request, at::Device device, const Reporter& report) {
    const TrainedModel model = readModel(request.model, device);
    QStringList header{"file", "trial", "onset_s", "event", "label", "predicted"};
    for (const QString& name : model.layout.classes) header << "p_" + name;
    QByteArray table = csvLine(header);
    for (const QString& path : request.files)
        table += about(QFileInfo(path).absoluteFilePath(), [&] { return predictFile(model, path, request, report); });
    writeFile(request.output, table);
}

} // namespace evoke
