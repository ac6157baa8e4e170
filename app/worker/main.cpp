#include <torch/headeronly/version.h>
#include <unistd.h>

#include <QCoreApplication>
#include <QElapsedTimer>
#include <QFile>
#include <QThread>
#include <iostream>
#include <thread>

#include "app/worker/serving.h"
#include "core/base/error.h"
#include "core/base/files.h"
#include "core/io/epochs_file.h"
#include "core/run/executors.h"
#include "core/study/preprocess.h"
#include "core/study/study_file.h"
#include "models/classical/discriminant.h"
#include "models/kernels/cpu.h"
#include "models/network_decoder.h"
#include "models/registry.h"
#include "models/worker/application.h"
#include "models/worker/diagnosis.h"
#include "models/worker/explain/explain_run.h"

namespace evoke {
namespace {

void report(const QJsonObject& event) { std::cout << compactJson(event).toStdString() << '\n' << std::flush; }

/// Seconds that each training trial costs, at most, from a short fit on noise.
double secondsPerTrial(ModelContext context) {
    double epochs = context.spec.parameters.value("epochs").toDouble(1);
    for (const QString& name : context.spec.parameters.keys()) {
        if (name.endsWith("epochs")) context.spec.parameters[name] = 1;
    }
    const Index count = std::max<Index>(128, 4 * context.classes());
    TrialSet noise{.x = at::randn({count, context.electrodes(), context.layout.length})};
    for (Index i = 0; i < count; ++i) {
        noise.labels.push_back(i % context.classes());
        noise.subjects.push_back(2 * i / count);
    }
    noise.sessions = noise.subjects;
    // A meta-learner's second stage does not grow with the trials, so its network's own training stands for it.
    if (installedModels().model(context.spec.name).json["pretrains"].toBool())
        context.spec.name = std::exchange(context.spec.network, {});
    QElapsedTimer timer;
    for (int round = 0; round < 2; ++round) {
        const auto decoder = makeDecoder(context);
        timer.start();
        decoder->fit({noise, noise.rows({}), noise.x});
        if (decoder->account().value("history").toArray().isEmpty()) epochs = 1;
    }
    return timer.nsecsElapsed() * 1e-9 / count * epochs;
}

at::Device deviceOf(const QJsonObject& job) {
    return chooseDevice(job["device"].toString("auto").toStdString(),
                        [](const Message& obstacle) { report(warningEvent(obstacle)); });
}

void check(const QJsonObject& job) {
    const Study study = installedModels().resolve(parseStudy(job["study"].toString().toUtf8(), "."));
    const bool onGpu = deviceOf(job).is_cuda();
    EpochLayout layout = layoutFromJson(job["layout"].toObject());
    if (!study.evaluation.windows.empty())
        layout.length = windowLength(layout, std::ranges::min(study.evaluation.windows));
    QJsonObject seconds;
    QJsonArray classical;
    QJsonArray holding;
    for (const ModelSpec& spec : study.models) {
        try {
            about(formatted("model '%1'", spec.label), [&] {
                std::unique_ptr<Decoder> decoder;
                for (const ModelSpec& point : gridPoints(spec))
                    decoder = makeDecoder(makeContext(study, point, layout));
                const auto* network = dynamic_cast<const NetworkDecoder*>(decoder.get());
                if (network == nullptr || !network->streams()) holding.append(spec.label);
                if (dynamic_cast<const ClassicalDecoder*>(decoder.get()) != nullptr) classical.append(spec.label);
                if (job["measure"].toBool())
                    seconds[spec.label] = secondsPerTrial(makeContext(study, spec, layout)) * gridPoints(spec).size();
            });
        } catch (const InputError&) {
            throw;
        } catch (const std::exception& error) {
            // A broken plugin fails its own tasks, and the other models still run.
            report(warningEvent(messageOf(error)));
        }
    }
    report({{"event", "checked"},
            {"gpus", onGpu ? static_cast<int>(gpuCount()) : 0},
            {"seconds", seconds},
            {"classical", classical},
            {"holding", holding}});
}

/// Each byte on standard input says how many cores this task may use from now on.
void borrowCores() {
    std::thread([] {
        for (unsigned char cores = 0; read(STDIN_FILENO, &cores, 1) == 1;) cpu::useThreads(cores);
    }).detach();
}

void perform(const QJsonObject& job) {
    const QString kind = job["job"].toString();
    if (kind == "check") return check(job);
    const at::Device device = deviceOf(job);
    const QString output = job["output"].toString();
    if (job["borrows_cores"].toBool()) borrowCores();
    if (kind == "train") cpu::useThreads(QThread::idealThreadCount());
    if (kind == "task")
        return runTask(RunFolder(job["run"].toString()), TaskId::fromJson(job["task"].toObject()), device, report);
    if (kind == "explain")
        return explainRun(RunFolder(job["run"].toString()), ExplainRequest::fromJson(job["request"].toObject()), device,
                          report)
            .write(output);
    if (kind == "doctor") {
        report({{"event", "device"}, {"device", toText(device.str())}, {"libtorch", TORCH_VERSION}});
        if (device.is_cuda() || job["device"] == "cpu") compareDevices(device, report);
        return;
    }
    if (kind == "train")
        return trainAndSave(readStudy(job["study"].toString()), job["model"].toString(), output, device, report);
    if (kind != "predict") refuse("there is no job '%1'.", kind);
    predictFiles(
        {job["model"].toString(), toStrings(job["files"]), output, job["shots"].toInt(), job["events"].toString()},
        device, report);
}

int reportFullGpu() {
    reportFailure(Message("the GPU ran out of memory. Lower --jobs or batch_size, or use --device cpu."));
    return outOfGpuMemory;
}

QByteArray jobText(const QStringList& arguments) {
    if (arguments.size() != 2 || (arguments[1] != "-" && !arguments[1].startsWith('{')))
        refuse("evoke-worker is started by evoke, with one job as JSON. See 'evoke --help'.");
    if (arguments[1] != "-") return arguments[1].toUtf8();
    QFile input;
    input.open(stdin, QIODevice::ReadOnly);
    return input.readAll();
}

/// The exit status of some work, whose failure is reported.
int statusOf(const std::function<int()>& work) {
    try {
        return work();
    } catch (const InputError& error) {
        reportFailure(messageOf(error));
        return 2;
    } catch (const c10::OutOfMemoryError&) {
        return reportFullGpu();
    } catch (const c10::Error& error) {
        const QString said = error.what_without_backtrace();
        // A context, cuBLAS and cuDNN allocate outside libtorch's own pool.
        if (said.contains("CUDA error: out of memory") || said.contains("_STATUS_ALLOC_FAILED")) return reportFullGpu();
        reportFailure(Message::verbatim(said));
    } catch (const std::exception& error) {
        reportFailure(messageOf(error));
    }
    return 1;
}

int performText(const QByteArray& job) {
    return statusOf([&] {
        prepareRuntime();
        perform(parseJson(job));
        return 0;
    });
}

} // namespace
} // namespace evoke

int main(int argc, char** argv) {
    const QCoreApplication application(argc, argv);
    const QStringList arguments = QCoreApplication::arguments();
    return evoke::statusOf([&] {
        return arguments.value(1) == "serve" ? evoke::serveJobs(evoke::performText)
                                             : evoke::performText(evoke::jobText(arguments));
    });
}
