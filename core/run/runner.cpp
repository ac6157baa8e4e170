#include "core/run/runner.h"

#include <QDirIterator>
#include <QEventLoop>
#include <QThread>
#include <QTimer>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/io/epochs_file.h"
#include "core/run/results.h"
#include "core/study/catalog.h"
#include "core/study/people.h"
#include "core/study/preprocess.h"
#include "core/study/study_file.h"

namespace evoke {
namespace {

Index jobsThatFit(const Epochs& epochs, const RunOptions& options, Index gpus) {
    // libtorch and a large network's batch, and the epochs as read, as split and as a decoder transforms them.
    const double bytesEach = 0.9e9 + 4.0 * sizeof(float) * epochs.samples.size();
    const double available = qEnvironmentVariableIsSet("EVOKE_MEMORY_GB")
                                 ? qEnvironmentVariable("EVOKE_MEMORY_GB").toDouble() * 1e9
                                 : availableBytes();
    const auto fitting = static_cast<Index>(std::min(available / bytesEach, 1e6));
    if (fitting < std::max<Index>(1, options.jobs)) {
        refuse("each worker needs about %1 GB of memory, and %2 GB is free. %3",
               QString::number(bytesEach / 1e9, 'f', 1), QString::number(available / 1e9, 'f', 1),
               fitting < 1 ? "Resample to a lower rate, or use fewer channels or shorter epochs."
                           : formatted("Use --jobs %1 or fewer.", fitting));
    }
    constexpr Index tasksPerGpu = 4;
    return options.jobs > 0
               ? options.jobs
               : std::min<Index>({fitting, QThread::idealThreadCount(), gpus > 0 ? tasksPerGpu * gpus : fitting});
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

} // namespace

QJsonObject checkModels(const Study& study, const EpochLayout& layout, const QString& device, bool measure,
                        const Reporter& reporter) {
    for (const double window : study.evaluation.windows) std::ignore = windowLength(layout, window);
    QJsonObject report;
    runWorker({{"job", "check"},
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

QJsonObject taskJob(const RunFolder& run, const TaskId& task, const QString& device) {
    return {{"job", "task"}, {"run", run.path()}, {"task", task.toJson()}, {"device", device}};
}

void reportTask(const TaskId& task, QJsonObject event, const Reporter& reporter) {
    event["task"] = task.toJson();
    reporter(event);
}

void settleTask(const RunFolder& run, const TaskId& task, const QString& reason, const Reporter& reporter) {
    const QString failure = run.isFinished(task) ? QString()
                            : reason.isEmpty()   ? "the worker ended without a result."
                                                 : reason;
    run.recordFailure(task, failure);
    reportTask(task, {{"event", failure.isEmpty() ? "finished" : "failed"}, {"reason", failure}}, reporter);
}

void runLocally(const RunFolder& run, const std::vector<TaskId>& tasks, const RunOptions& options, Index gpus) {
    struct Slot {
        TaskId task;
        std::unique_ptr<ChildProcess> worker;
    };
    std::vector<Slot> places(std::min(options.jobs, std::ssize(tasks)));
    auto next = tasks.begin();
    QEventLoop loop;
    QTimer heartbeat;
    QObject::connect(&heartbeat, &QTimer::timeout, &loop, &QEventLoop::quit);
    heartbeat.start(100);
    while (!options.cancelled()) {
        for (Index i = 0; i < std::ssize(places); ++i) {
            auto& [task, worker] = places[i];
            if (worker && worker->isRunning()) continue;
            if (worker) settleTask(run, task, worker->failure(), options.reporter);
            worker.reset();
            if (next == tasks.end()) continue;
            task = *next++;
            reportTask(task, {{"event", "started"}}, options.reporter);
            const QJsonObject job = taskJob(run, task, gpus > 0 ? formatted("cuda:%1", i % gpus) : "cpu");
            worker = std::make_unique<ChildProcess>(
                "evoke-worker", QStringList{compactJson(job)},
                [&options, own = task](const QJsonObject& event) { reportTask(own, event, options.reporter); });
            QObject::connect(worker.get(), &QProcess::finished, &loop, &QEventLoop::quit);
        }
        if (std::ranges::none_of(places, [](const Slot& slot) { return slot.worker != nullptr; })) return;
        loop.exec();
    }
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

    Dataset dataset = loadDataset(study, [&](Index done, Index total) {
        if (options.cancelled()) fail("cancelled.");
        options.reporter({{"event", "loading"}, {"done", static_cast<int>(done)}, {"total", static_cast<int>(total)}});
    });
    for (const QString& warning : catalog.problems() + dataset.warnings)
        options.reporter({{"event", "warning"}, {"message", warning}});
    const auto folds = makeFolds(dataset.epochs, study);
    const bool local = options.executor == "local";
    // A cluster's login node need not have the GPUs of its compute nodes.
    const Index gpus = checkModels(chosen, dataset.epochs, local ? options.device : "cpu").value("gpus").toInt();
    if (local) options.jobs = jobsThatFit(dataset.epochs, options, gpus);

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
                      {"device", !local     ? "Slurm"
                                 : gpus > 0 ? "CUDA"
                                            : "CPU"},
                      {"jobs", static_cast<int>(options.jobs)}});
    if (local) {
        runLocally(run, pending, options, gpus);
        if (!QFileInfo::exists(run.file("slurm"))) removePartialFiles(run.path());
    } else {
        runOnSlurm(run, pending, options);
    }
    RunOutcome outcome{.results = writeResults(run)};
    for (const TaskId& task : pending) {
        if (!run.isFinished(task))
            ++(options.cancelled() && run.failure(task).isEmpty() ? outcome.unfinished : outcome.failed);
    }
    return outcome;
}

} // namespace evoke
