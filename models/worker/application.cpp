#include "models/worker/application.h"

#include <QFileInfo>
#include <QScopeGuard>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/interpret/vocabulary.h"
#include "core/io/table_parts.h"
#include "core/run/adaptation.h"
#include "core/stats/scores.h"
#include "core/study/portable_paths.h"
#include "core/study/preprocess.h"
#include "core/study/segments.h"
#include "core/study/warning_digest.h"
#include "models/registry.h"

namespace evoke {
namespace {

/// The training study, changed to give trials of the model's layout.
Study studyFor(const TrainedModel& model, const QString& modelPath) {
    Study study = model.study;
    study.preprocess.channels = model.layout.channels;
    study.preprocess.resample = model.layout.sfreq;
    study.preprocess.exclude.clear();
    study.preprocess.markedSpans.clear();
    study.preprocess.icaChoices.clear();
    // A model must meet its channels and trials as it learnt them, also if that reading is no longer the usual one.
    const bool isOld = !Hdf5File(modelPath, Hdf5File::Mode::ReadForeign).readMeta().contains("reading");
    for (ReadOptions* read : {&study.data.read, &study.testData.read}) {
        if (isOld) read->projectors = read->badSpans = false;
        for (const QString& name : model.layout.channels) {
            if (kindOfName(name) == ChannelKind::Trigger || kindOfName(name) == ChannelKind::Time)
                read->channelTypes[name] = "eeg";
        }
    }
    return study;
}

/// The recordings in a file, for which the study is adapted.
std::vector<DataFile> recordingsIn(const QString& path, const QString& events, Study& study) {
    try {
        // One of the study's own files keeps its subject, and so its event and label files.
        std::vector<DataFile> known = findDataFiles(study);
        std::erase_if(known, [&](const DataFile& file) { return QFileInfo(file.path) != QFileInfo(path); });
        if (!events.isEmpty()) study.data.events = study.testData.events = events;
        if (!known.empty()) return known;
    } catch (const InputError&) {
        // The training data need not be on this machine.
        study.testData = {};
    }
    // What the study says of its own files' variables and channels does not hold for another format.
    QStringList own = study.data.files;
    for (const ListedRecording& listed : study.data.recordings) own << listed.file;
    if (!study.data.bids.isEmpty() && QFileInfo(path).fileName().startsWith("sub-")) own << path;
    const QString ending = '.' + QFileInfo(path).suffix();
    ReadOptions read = study.data.read;
    if (std::ranges::none_of(own, [&](const QString& name) { return name.endsWith(ending, Qt::CaseInsensitive); })) {
        read = {.channelTypes = read.channelTypes, .badSpans = read.badSpans, .projectors = read.projectors};
        read.channelTypes.removeIf([&](const auto& entry) { return !study.preprocess.channels.contains(entry.key()); });
    }
    const bool namesSubject = read.variables.value("signal").contains("{subject}") || !tableParts(path, read).isEmpty();
    study.testData = {};
    study.data = {.read = read,
                  .events = events,
                  .eventColumn = events.isEmpty() && study.data.bids.isEmpty() ? QString() : study.data.eventColumn,
                  .recordings = {{QFileInfo(path).absoluteFilePath(),
                                  namesSubject ? QString() : QFileInfo(path).completeBaseName()}}};
    return findDataFiles(study);
}

/// For a model that assumes balanced sessions: a warning, unless the labels show that they are.
Messages balanceDoubts(const Epochs& epochs, const Indices& trials) {
    Messages warnings;
    for (const Indices& own : epochs.groups(trials, true)) {
        Indices labels;
        for (const Index trial : own) labels.push_back(epochs.trials[trial].label);
        if (std::ranges::min(labels) >= 0 && !isUnbalanced(labels, epochs.classes.size())) continue;
        warnings << Message(
            "The model assumes that the classes are about equally frequent in each file. If they are "
            "unbalanced, train it with use_unlabelled = false.");
        break;
    }
    return warnings;
}

QByteArray predictFile(const TrainedModel& model, const QString& path, const PredictionRequest& request,
                       WarningDigest& warnings) {
    Study study = studyFor(model, request.model);
    const std::vector<DataFile> recordings = recordingsIn(path, request.events, study);
    Dataset dataset = loadUnlabelled(study, recordings);
    const QString name = QFileInfo(path).fileName();
    for (const Message& warning : dataset.warnings) warnings.add(name, warning.withoutSubject(name));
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
    const Prediction prediction = predictPeople(*model.decoder, epochs, test, calibration, isOnline(study.models[0]));
    if (request.shots > 0 && !prediction.calibrated)
        refuse("'%1' cannot be calibrated. Leave out --shots.", study.models[0].name);
    if (Hdf5File(request.model, Hdf5File::Mode::ReadForeign).readMeta()["assumes_balance"].toBool()) {
        for (const Message& warning : balanceDoubts(epochs, test)) warnings.add(name, warning);
    }
    const Matrix probabilities = toMatrix(prediction.probabilities);
    const Indices predicted = predictedClasses(probabilities);
    QByteArray table;
    for (Index row = 0; row < std::ssize(test); ++row) {
        const Trial& trial = epochs.trials[test[row]];
        QStringList cells{recordings.size() > 1 ? formatted("%1#%2/%3", path, trial.subject, trial.session) : path,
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
    for (const Message& warning : dataset.warnings) report(warningEvent(warning));
    const double window = study.evaluation.windows.empty() ? dataset.epochs.durationSeconds()
                                                           : std::ranges::max(study.evaluation.windows);
    const Fold fold = trainingFold(dataset.epochs, study.seed);
    const Segments segments(std::move(dataset.epochs), study, window);
    const Epochs& epochs = segments.epochs;
    ModelContext context = makeContext(study, spec, epochs);
    context.device = device;
    context.report = report;
    QJsonObject facts;
    TrainedModel model = about(formatted("model '%1'", label),
                               [&] { return trainModel(study, context, epochs, segments.of(fold), facts); });
    model.study = withPortablePaths(model.study, QFileInfo(path).absolutePath());
    facts["inputs_sha256"] = withPortableKeys(dataset.inputs, model.study.folder);
    writeModel(file, model, facts);
    file.commit();
}

void predictFiles(const PredictionRequest& request, at::Device device, const Reporter& report) {
    const TrainedModel model = readModel(request.model, device);
    QStringList header{"file", "trial", "onset_s", "event", "label", "predicted"};
    for (const QString& name : model.layout.classes) header << "p_" + name;
    QByteArray table = csvLine(header);
    WarningDigest warnings;
    // Also before a refusal, which the warnings may explain.
    const auto tell = qScopeGuard([&] {
        for (const Message& warning : warnings.lines()) report(warningEvent(warning));
    });
    for (const QString& path : request.files)
        table += about(QFileInfo(path).absoluteFilePath(), [&] { return predictFile(model, path, request, warnings); });
    writeFile(request.output, table);
}

} // namespace evoke
