#include <QScopeGuard>
#include <QStandardPaths>
#include <QSysInfo>
#include <QThread>

#include "app/cli/commands.h"
#include "core/base/error.h"
#include "core/base/files.h"
#include "core/run/executors.h"
#include "core/run/gpus.h"
#include "core/run/process.h"
#include "core/run/tables.h"
#include "core/run/worker.h"
#include "core/study/catalog.h"

namespace evoke {
namespace {

void printSlurm() {
    if (QStandardPaths::findExecutable("sbatch").isEmpty()) return print("Slurm: not on this machine");
    QProcess query;
    query.start("sinfo", {"--noheader", "--format=  %P: %a, at most %l, nodes %D, GPUs and the like %G"});
    const bool answers = query.waitForFinished(20'000) && query.exitCode() == 0;
    print(answers ? "Slurm's partitions:\n  " + query.readAllStandardOutput().trimmed()
                  : "Slurm: its controller does not answer");
}

void printMachine() {
    const ModelCatalog catalog;
    const int cuda = libtorchCuda();
    print(formatted("Evoke %1 on %2, with Qt %3 and %4 models", EVOKE_VERSION, QSysInfo::prettyProductName(),
                    qVersion(), catalog.models().size()));
    for (const Message& problem : catalog.problems()) print("  " + problem.text());
    print(formatted("Cores: %1. Memory that may be used: %2 GB", QThread::idealThreadCount(),
                    QString::number(memoryForRuns() / 1e9, 'f', 1)));
    printSlurm();
    print(cuda > 0 ? formatted("libtorch is built for CUDA %1", cuda) : "libtorch has no CUDA");
    const GpuSurvey survey = surveyGpus();
    if (survey.visible.empty())
        print("GPUs: " + (survey.doubt.isEmpty() ? "nvidia-smi shows none" : survey.doubt.text()));
    for (const Gpu& card : survey.visible) {
        print(formatted("GPU: %1, compute capability %2, driver %3, %4 GB free, mode %5", card.name,
                        card.capability > 0 ? toText(card.capability) : "?", card.driver,
                        std::isnan(card.freeBytes) ? "?" : QString::number(card.freeBytes / 1e9, 'f', 1), card.mode));
        print("  " + (card.obstacle(cuda).isEmpty() ? formatted("Tasks at a time: %1", card.workers())
                                                    : card.obstacle(cuda).text()));
    }
}

void examine(const QString& device) {
    // cuDNN convolves in TF32 by default, which keeps ten bits.
    constexpr double tolerance = 0.02;
    printMachine();
    TextTable table;
    QStringList wrong;
    // Also if a network crashes the worker.
    const auto show = qScopeGuard([&] {
        if (!table.rows.isEmpty()) print('\n' + formatTable(table, "txt").trimmed());
    });
    runWorker({{"job", "doctor"}, {"device", device}}, [&](const QJsonObject& event) {
        if (event["event"] == "warning" && event["message"].toString().contains("does not start"))
            print("  " + event["message"].toString());
        if (event["event"] == "device") {
            print(formatted("Networks run on: %1, with libtorch %2", event["device"].toString(),
                            event["libtorch"].toString()));
            table.header = {"Network",
                            "Logits differ by",
                            "Gradients by",
                            "Trials/s on the CPU",
                            event["device"] == "cpu" ? "Layer by layer" : "On the GPU",
                            "Verdict"};
        }
        if (event["event"] != "compared") return;
        const bool agrees = event["logits"].toDouble(NAN) < tolerance && event["gradients"].toDouble(NAN) < tolerance;
        if (!agrees) wrong << event["model"].toString();
        const auto figure = [](const QJsonValue& value, char format, int digits) {
            return value.isDouble() ? QString::number(value.toDouble(), format, digits) : "-";
        };
        table.rows.append({event["model"].toString(), figure(event["logits"], 'e', 0),
                           figure(event["gradients"], 'e', 0), figure(event["trials_per_s"][0], 'f', 0),
                           figure(event["trials_per_s"][1], 'f', 0),
                           agrees ? "agrees" : event["error"].toString("DIFFERS")});
    });
    if (!wrong.isEmpty()) fail("these networks fail or give other results there: %1.", wrong);
}

} // namespace

void addDoctorCommand(CLI::App& app) {
    const auto device = std::make_shared<QString>("auto");
    auto* command = app.add_subcommand("doctor", "Describe the build and the machine, and try each network on the GPU")
                        ->callback([device] { examine(*device); });
    addText(command, "--device", *device, "cpu tries the fast kernels against the plain ones instead")
        ->check(CLI::IsMember({"auto", "cpu", "cuda"}));
}

} // namespace evoke
