#include "models/worker/evaluation.h"

#include <QFileInfo>
#include <set>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/run/adaptation.h"
#include "core/run/streamed_trials.h"
#include "core/stats/scores.h"
#include "core/study/preprocess.h"
#include "core/study/segments.h"
#include "models/classical/discriminant.h"
#include "models/network_decoder.h"
#include "models/pretraining.h"
#include "models/registry.h"
#include "models/trainer.h"
#include "models/worker/explain/features.h"

namespace evoke {
namespace {

bool sharesSubjects(const Epochs& epochs, const Fold& fold) {
    std::set<QString> tested;
    for (const Index trial : fold.test) tested.insert(epochs.trials[trial].subject);
    const auto isTested = [&](Index trial) { return tested.contains(epochs.trials[trial].subject); };
    return std::ranges::any_of(fold.train, isTested) || std::ranges::any_of(fold.validation, isTested);
}

void fitOn(Decoder& decoder, const Epochs& epochs, const Fold& fold) {
    auto* network = dynamic_cast<NetworkDecoder*>(&decoder);
    const bool streams = epochs.samples.empty() && network != nullptr && network->streams();
    const auto setOf = streams ? indexedSet : trialSet;
    TrainingData data{setOf(epochs, fold.train), setOf(epochs, fold.validation), {}};
    if (decoder.usesUnlabelled())
        data.unlabelled = trialTensor(epochs, !fold.test.empty()         ? fold.test
                                              : !fold.validation.empty() ? fold.validation
                                                                         : fold.train);
    streams ? network->fitStreamed(epochs, data) : decoder.fit(data);
}

/// Joined only as sets, one person's training and validation trials would pass for two people's.
Fold withValidationLearnt(Fold fold) {
    std::ranges::copy(std::exchange(fold.validation, {}), std::back_inserter(fold.train));
    return fold;
}

/// The context for one point of its grid, with its hints.
ModelContext contextAt(ModelContext context, const ModelSpec& point) {
    for (const QString& name : point.grid.keys()) context.spec.parameters[name] = point.parameters[name];
    return context;
}

/// Hints concern one task on one machine, and a model that kept them could not be read again.
ModelSpec withoutHints(ModelSpec spec) {
    for (const QString& name : spec.parameters.keys()) {
        if (name.startsWith('@')) spec.parameters.remove(name);
    }
    return spec;
}

/// The first fit's account, followed by the history of the second, whose model is the one that is kept.
QJsonObject withRefit(const QJsonObject& first, QJsonObject second) {
    QJsonArray history = first["history"].toArray();
    for (const QJsonValue entry : second.value("history").toArray()) {
        QJsonObject epoch = entry.toObject();
        epoch["stage"] = "refit: " + entry["stage"].toString();
        epoch["epoch"] = history.size() + 1;
        history.append(epoch);
    }
    second["history"] = history;
    if (first.contains("choice")) second["choice"] = first["choice"];
    return second;
}

} // namespace

TrainedModel trainModel(const Study& study, ModelContext context, const Epochs& epochs, const Fold& fold,
                        QJsonObject& account) {
    const auto points = gridPoints(context.spec);
    if (points.size() > 1 && fold.validation.empty())
        refuse("there are too few trials to set some aside for deciding the grid. Remove the grid.");
    const bool refits = study.evaluation.refit.value_or(false) && !fold.validation.empty();
    // A model that is trained for use is compared with nothing, and takes all that it can.
    if (refits || (study.evaluation.refit && !fold.test.empty())) context.reserveValidation();
    TrainedModel model{study, epochs, nullptr};
    double best = -INFINITY;
    bool isClassical = false;
    for (const ModelSpec& point : points) {
        auto decoder = makeDecoder(contextAt(context, point));
        isClassical = dynamic_cast<ClassicalDecoder*>(decoder.get()) != nullptr;
        // Without a grid, a classical decoder has nothing to settle before its refit.
        if (!refits || !isClassical || points.size() > 1)
            fitOn(*decoder, epochs, isClassical && !context.reservesValidation() ? withValidationLearnt(fold) : fold);
        double fitness = 0;
        if (points.size() > 1) {
            Indices labels;
            for (const Index trial : fold.validation) labels.push_back(epochs.trials[trial].label);
            fitness =
                Fitness(predictPeople(*decoder, epochs, fold.validation, {}, isOnline(point)).probabilities, labels)
                    .value();
        }
        if (model.decoder && fitness <= best) continue;
        best = fitness;
        account = decoder->account();
        model.decoder = std::move(decoder);
        model.study = study.withOnly({withoutHints(point)});
    }
    const ModelSpec& chosen = model.study.models[0];
    Indices learnt = fold.train;
    if (refits || account.value("learnt_from_validation").toBool(isClassical && !context.reservesValidation())) {
        std::ranges::copy(fold.validation, std::back_inserter(learnt));
        std::ranges::sort(learnt);
    }
    if (refits) {
        context.setHint("settled", account.value("settled"));
        model.decoder = makeDecoder(contextAt(context, chosen));
        fitOn(*model.decoder, epochs, {.train = learnt, .test = fold.test});
        account = withRefit(account, model.decoder->account());
    }
    if (!model.decoder->learns()) learnt.clear();
    account["trained_on"] = QJsonObject{{"people", static_cast<qint64>(epochs.groups(learnt, false).size())},
                                        {"trials", static_cast<qint64>(learnt.size())}};
    QStringList choices{account.value("choice").toString()};
    for (const QString& name : chosen.grid.keys())
        choices << formatted("Validation chose %1 = %2.", name, chosen.parameters[name].toVariant().toString());
    account["choice"] = choices.join(' ').trimmed();
    return model;
}

void runTask(const RunFolder& run, const TaskId& task, at::Device device, const Reporter& report) {
    const Study study =
        run.study().withOnly({installedModels().resolveSaved(run.study().model(task.label), run.study().paradigm)});
    const double window = run.windows().at(task.window);
    std::optional<StreamedTrials> stream;
    std::optional<TrialStreamScope> scope;
    if (StreamedTrials::areNeeded(run.outline().epochs)) scope.emplace(stream.emplace(run, window));
    const Segments segments =
        stream ? Segments(stream->outline(), stream->each()) : Segments(run.epochs(), study, window);
    const Epochs& epochs = segments.epochs;
    const Fold fold = run.foldOf(task);
    ModelContext context = makeContext(study, study.models[0], epochs);
    if (sharesPretraining(run.study(), study.models[0]))
        context.setHint("pretraining", run.file("pretrained/" + QFileInfo(run.taskPath(task)).completeBaseName()));
    context.device = device;
    context.seed = run.seed(task);
    context.report = report;
    QJsonObject facts;
    TrainedModel model;
    const double seconds = secondsOf([&] { model = trainModel(study, context, epochs, segments.of(fold), facts); });
    Decoder& decoder = *model.decoder;

    Hdf5File file(run.taskPath(task), Hdf5File::Mode::Write);
    file.write("trials", fold.test);
    file.write("calibration", fold.calibration);
    QJsonObject targetData;
    QJsonObject adaptation;
    for (const Index shots : study.evaluation.shots) {
        Indices calibration;
        for (const Indices& own : epochs.groups(fold.calibration, false))
            std::ranges::copy(firstOfEachClass(epochs, own, shots), std::back_inserter(calibration));
        const Prediction prediction = predictPeople(decoder, epochs, segments.of(fold.test), segments.of(calibration),
                                                    isOnline(model.study.models[0]));
        file.writeMatrix(formatted("probabilities/%1", shots), toMatrix(prediction.probabilities));
        const bool labelled = prediction.calibrated || (decoder.learns() && sharesSubjects(epochs, fold));
        targetData[toText(shots)] = labelled                                                         ? "labelled"
                                    : decoder.usesUnlabelled() || fitsToEachPerson(study.preprocess) ? "unlabelled"
                                                                                                     : "none";
        adaptation[toText(shots)] = prediction.calibrationSeconds;
    }
    const State trained = decoder.state();
    writeFeatures(file, decoder, epochs, fold, facts);
    decoder.restore(trained);
    const Tensor one = trialTensor(epochs, {fold.test[0]});
    Numbers latencies(9);
    for (double& latency : latencies) latency = 1000 * secondsOf([&] { decoder.predict(one); });

    const auto weights = static_cast<qint64>(decoder.weightCount());
    facts["parameters"] =
        QJsonObject{{"training", facts.take("training_parameters").toInteger(weights)}, {"inference", weights}};
    facts["target_data"] = targetData;
    facts["adaptation_s"] = adaptation;
    facts["latency_ms"] = quantile(latencies, 0.5);
    facts["seconds"] = seconds;
    facts["fold"] = static_cast<qint64>(task.fold);
    facts["seed"] = static_cast<qint64>(context.seed);
    facts["device"] = toText(device.str());
    writeModel(file, model, facts);
    file.commit();
}

} // namespace evoke
