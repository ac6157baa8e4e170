#include "core/run/runner.h"

#include <QDirIterator>
#include <QThread>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/io/epochs_file.h"
#include "core/run/executors.h"
#include "core/run/gpus.h"
#include "core/run/results.h"
#include "core/study/catalog.h"
#include "core/study/people.h"
#include "core/study/preprocess.h"
#include "core/study/study_file.h"

namespace evoke {
namespace {

Index jobsThatFit(const Epochs& epochs, const RunOptions& options, bool holdsTrials) {
    // libtorch and a large network's batch; and the epochs as split and as a decoder transforms them.
    const double bytesEach = 0.9e9 + (holdsTrials ? 4.0 : 0.25) * sizeof(float) * epochs.samples.size();
    const double available = memoryForRuns();
    const auto fitting = static_cast<Index>(std::min(available / bytesEach, 1e6));
    if (fitting < std::max<Index>(1, options.jobs)) {
        refuse("each worker needs about %1 GB of memory, and %2 GB is free. %3",
               QString::number(bytesEach / 1e9, 'f', 1), QString::number(available / 1e9, 'f', 1),
               fitting < 1 ? Message("Resample to a lower rate, or use fewer channels or shorter epochs.")
                           : Message("Use --jobs %1 or fewer.", fitting));
    }
    return options.jobs > 0 ? options.jobs : std::min<Index>(fitting, QThread::idealThreadCount());
}

/// For a worker's check: passes on the warnings that are not yet `known`, and lets the user cancel.
Reporter newWarnings(const RunOptions& options, const Messages& known) {
    return [&options, said = textsOf(known)](const QJsonObject& event) {
        if (options.cancelled()) fail("cancelled.");
        if (event["event"] == "warning" && !said.contains(event["message"].toString())) options.reporter(event);
    };
}

/// The GPUs that tasks will use here. Says why, wherever one is present and will not be.
std::vector<GpuShare> shareGpus(const Study& study, const Epochs& epochs, const RunOptions& options) {
    const GpuSurvey survey = options.device == "cpu" ? GpuSurvey() : surveyGpus();
    if (options.device == "cuda" && survey.usable.empty() && !survey.obstacles.isEmpty())
        refuse("no GPU can be used. %1", Message::joined(survey.obstacles, " "));
    for (const Message& obstacle : survey.obstacles) options.reporter(warningEvent(obstacle));
    if (options.device == "cpu" || (survey.usable.empty() && !survey.obstacles.isEmpty())) return {};
    // Without nvidia-smi, as in some containers, or on a part of a card, only CUDA itself can count.
    const bool isListed = !survey.usable.empty();
    if (!isListed && options.device == "auto" && libtorchCuda() == 0) {
        if (!survey.doubt.isEmpty()) options.reporter(warningEvent(survey.doubt));
        return {};
    }
    const Index count =
        checkModels(study.withOnly({}), epochs, options.device, false, newWarnings(options, survey.obstacles))
            .value("gpus")
            .toInt();
    std::vector<GpuShare> shares;
    for (Index i = 0; i < (isListed && count > 0 ? std::ssize(survey.usable) : count); ++i)
        shares.push_back(isListed ? GpuShare{survey.usable[i].uuid, survey.usable[i].workers()}
                                  : GpuShare{formatted("cuda:%1", i), 2});
    return shares;
}

void removePartialFiles(const QString& folder) {
    for (QDirIterator walk(folder, {"*.h5.*.part"}, QDir::Files, QDirIterator::Subdirectories); walk.hasNext();)
        QFile::remove(walk.next());
}

/// The study with its defaults filled in. A run that began under other defaults goes on under those.
Study resolvedFor(const QString& folder, const Study& given, const ModelCatalog& catalog) {
    Study study = catalog.resolve(given);
    if (!RunFolder::isOne(folder)) return study;
    const RunFolder earlier(folder);
    for (std::size_t i = 0; i < study.models.size(); ++i) {
        const QString label = study.models[i].label;
        if (!earlier.study().modelLabels().contains(label) || !earlier.hasResults(label)) continue;
        const ModelSpec& begun = earlier.study().model(label);
        const ModelSpec former = catalog.resolveSaved(given.models[i], study.paradigm);
        if (begun.name == former.name && catalog.resolveSaved(begun, study.paradigm) == former)
            study.models[i] = former;
    }
    if (!study.evaluation.samePeople && !study.testData.isEmpty() && sharesPeople(earlier.outline().epochs))
        study.evaluation.samePeople = true;
    return study;
}

QJsonObject checkModelsIn(Worker& worker, const Study& study, const EpochLayout& layout, const QString& device,
                          bool measure, const Reporter& reporter) {
    for (const double window : study.evaluation.windows) std::ignore = windowLength(layout, window);
    QJsonObject report;
    worker.perform({{"job", "check"},
                    {"study", QString(studyToToml(study))},
                    {"layout", layoutToJson(layout)},
                    {"device", device},
                    {"measure", measure}},
                   [&](const QJsonObject& event) {
                       if (event["event"] == "checked") report = event;
                       if (reporter) reporter(event);
                   });
    return report;
}

} // namespace

double memoryForRuns() {
    const QString given = qEnvironmentVariable("EVOKE_MEMORY_GB");
    if (given.isEmpty()) return availableBytes();
    if (!(given.toDouble() > 0)) refuse("EVOKE_MEMORY_GB is '%1'. Give a number of gigabytes, such as 8.", given);
    return given.toDouble() * 1e9;
}

QJsonObject checkModels(const Study& study, const EpochLayout& layout, const QString& device, bool measure,
                        const Reporter& reporter) {
    Worker worker("check");
    return checkModelsIn(worker, study, layout, device, measure, reporter);
}

QJsonObject taskJob(const RunFolder& run, const TaskId& task, const QString& device) {
    return {{"job", "task"}, {"run", run.path()}, {"task", task.toJson()}, {"device", device}};
}

void reportTask(const TaskId& task, QJsonObject event, const Reporter& reporter) {
    event["task"] = task.toJson();
    reporter(event);
}

void settleTask(const RunFolder& run, const TaskId& task, const Message& reason, const Reporter& reporter) {
    const Message failure = run.isFinished(task) ? Message()
                            : reason.isEmpty()   ? Message("the worker ended without a result.")
                                                 : reason;
    run.recordFailure(task, failure);
    reportTask(task, withMessage({{"event", failure.isEmpty() ? "finished" : "failed"}}, "reason", failure), reporter);
}

RunOutcome runStudy(const Study& given, const RunOptions& givenOptions) {
    RunOptions options = givenOptions;
    const ModelCatalog catalog;
    const Study study = resolvedFor(options.folder, given, catalog);
    if (study.models.empty()) refuse("the study has no [[model]]. Add one; 'evoke models' lists them.");
    options.models.removeDuplicates();
    std::vector<ModelSpec> wanted = options.models.isEmpty() ? study.models : std::vector<ModelSpec>();
    for (const QString& label : options.models) wanted.push_back(study.model(label));
    // Meta-learners go last, to start from what their networks' own tasks have trained.
    std::ranges::stable_partition(
        wanted, [&](const ModelSpec& spec) { return !catalog.model(spec.name).json["pretrains"].toBool(); });
    const Study chosen = study.withOnly(wanted);

    // It loads libtorch while the recordings are read.
    auto worker = std::make_unique<Worker>(options.folder);
    Dataset dataset = loadDataset(study, [&](Index done, Index total) {
        if (options.cancelled()) fail("cancelled.");
        options.reporter({{"event", "loading"}, {"done", static_cast<int>(done)}, {"total", static_cast<int>(total)}});
    });
    for (const Message& warning : catalog.problems() + dataset.warnings) options.reporter(warningEvent(warning));
    const auto folds = makeFolds(dataset.epochs, study);
    const bool local = options.executor == "local";
    const QJsonObject check =
        checkModelsIn(*worker, chosen, dataset.epochs, "cpu", false, newWarnings(options, catalog.problems()));
    Placement placement{.onCpu = toStrings(check["classical"])};
    const bool hasNetworks = placement.onCpu.size() < std::ssize(chosen.models);
    if (local) {
        if (hasNetworks || options.device == "cuda") placement.gpus = shareGpus(chosen, dataset.epochs, options);
        options.jobs = jobsThatFit(dataset.epochs, options, !check["holding"].toArray().isEmpty());
    } else if (hasNetworks && study.slurm.gpus > 0 && options.device != "cpu" && libtorchCuda() == 0) {
        // A cluster's login node need not have the GPUs of its compute nodes, but it has their libtorch.
        refuse(
            "slurm.gpus would reserve GPUs that stay idle, as this Evoke's libtorch has no CUDA. Build it again with "
            "EVOKE_TORCH=cuda, or set slurm.gpus to 0.");
    } else if (hasNetworks && options.device == "cuda" && libtorchCuda() == 0) {
        refuse(
            "no CUDA GPU can be used: there is no NVIDIA driver, or this libtorch has no CUDA. Use --device cpu or "
            "auto.");
    }

    const RunLock lock(options.folder);
    const RunFolder run = RunFolder::prepare(options.folder, study, std::exchange(dataset, {}), folds);
    std::vector<TaskId> pending;
    int total = 0;
    for (const QString& label : chosen.modelLabels()) {
        makeFolder(run.modelFolder(label));
        for (const TaskId& task : run.tasks(label)) {
            ++total;
            run.recordFailure(task, {});
            if (!run.isFinished(task)) pending.push_back(task);
        }
    }
    options.reporter({{"event", "plan"},
                      {"tasks", total},
                      {"pending", static_cast<int>(pending.size())},
                      {"trials", run.outline().counts},
                      {"device", !local                    ? "Slurm"
                                 : !placement.gpus.empty() ? "CUDA"
                                                           : "CPU"},
                      {"jobs", static_cast<int>(options.jobs)}});
    if (local) {
        runLocally(run, pending, options, placement, std::move(worker));
        if (!QFileInfo::exists(run.file("slurm"))) removePartialFiles(run.path());
    } else {
        worker.reset();
        runOnSlurm(run, pending, options, placement);
    }
    RunOutcome outcome{.results = writeResults(run)};
    for (const TaskId& task : pending) {
        if (!run.isFinished(task))
            ++(options.cancelled() && run.failure(task).isEmpty() ? outcome.unfinished : outcome.failed);
    }
    return outcome;
}

} // namespace evoke
