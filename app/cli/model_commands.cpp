#include <unistd.h>

#include <QDir>
#include <csignal>
#include <iostream>

#include "app/cli/commands.h"
#include "core/base/error.h"
#include "core/base/files.h"
#include "core/run/conclusion.h"
#include "core/run/progress.h"
#include "core/run/runner.h"
#include "core/run/tables.h"
#include "core/run/worker.h"
#include "core/study/catalog.h"
#include "core/study/study_file.h"

namespace evoke {
namespace {

volatile std::sig_atomic_t interrupted = 0;

/// A bar that is redrawn on a terminal, and a line for each finished task elsewhere.
class TerminalProgress {
public:
    void operator()(const QJsonObject& event) {
        progress_.note(event);
        const QString kind = event["event"].toString();
        const QString task = formatted("%1, fold %2", event["task"]["model"].toString(), event["task"]["fold"].toInt());
        if (kind == "warning") line("Warning: " + event["message"].toString());
        if (kind == "failed") line(formatted("Failed: %1: %2", task, event["reason"].toString()));
        if (kind == "plan") {
            line(formatTable(resultTable(event, "trials"), "txt"));
            line(formatted("%1 of %2 tasks to run, on %3.", event["pending"].toInt(), event["tasks"].toInt(),
                           event["device"].toString()));
        }
        if (progress_.total == 0 || (!isTerminal_ && kind != "finished")) return;
        const auto filled = static_cast<int>(24 * progress_.fraction());
        const QString bar = formatted("[%1%2] %3/%4 %5  %6", QString(filled, '#'), QString(24 - filled, '.'),
                                      progress_.finished, progress_.total, progress_.timeLeft(), task);
        std::cerr << (isTerminal_ ? "\r\033[K" + bar.left(78) : bar + '\n').toStdString() << std::flush;
    }

    void line(const QString& text) const { say(isTerminal_ ? "\r\033[K" + text : text); }

private:
    RunProgress progress_;
    bool isTerminal_ = isatty(STDERR_FILENO) != 0;
};

void runAndReport(const QString& studyPath, RunOptions options, bool asJson) {
    for (const int signal : {SIGINT, SIGTERM}) {
        std::signal(signal, [](int) { interrupted = 1; });
    }
    TerminalProgress progress;
    options.cancelled = [] { return interrupted != 0; };
    options.reporter = [&](const QJsonObject& event) { asJson ? print(compactJson(event)) : progress(event); };
    const RunOutcome outcome = about(studyPath, [&] { return runStudy(readStudy(studyPath), options); });
    if (!asJson) {
        progress.line({});
        for (const char* kind : {"scores", "selection", "comparisons"}) {
            const TextTable table = resultTable(outcome.results, kind);
            // A long list of comparisons would scroll the scores away.
            if (!table.rows.isEmpty() && (QString(kind) == "scores" || table.rows.size() <= 15))
                print(formatTable(table, "txt"));
        }
        print(conclusionOf(outcome.results).join('\n'));
    }
    if (outcome.unfinished > 0)
        fail("stopped with %1 tasks left. The same command resumes the run.", outcome.unfinished);
    if (outcome.failed > 0)
        fail("%1 tasks failed; %2 gives the reasons. The same command tries them again.", outcome.failed,
             QDir(options.folder).filePath("results.json"));
}

void addRun(CLI::App& app) {
    struct Arguments {
        QString study;
        RunOptions options;
        QString progress;
    };
    const auto given = std::make_shared<Arguments>();
    auto* command = app.add_subcommand("run", "Evaluate a study's models; the same command resumes")->callback([given] {
        runAndReport(given->study, given->options, given->progress == "json");
    });
    addText(command, "study", given->study, "The study file")->required();
    addText(command, "--out", given->options.folder, "The run folder")->required();
    addTexts(command, "--model", given->options.models, "Run only this label; may be repeated");
    command->add_option("--jobs", given->options.jobs, "Tasks at a time; by default one a core, as memory allows")
        ->check(CLI::Range(1, 100000));
    addDevice(command, given->options.device);
    addText(command, "--executor", given->options.executor, "Where tasks run")
        ->check(CLI::IsMember({"local", "slurm"}));
    addText(command, "--progress", given->progress, "json prints one event a line and no table")
        ->check(CLI::IsMember({"bar", "json"}));
}

void listModels(bool asJson) {
    const ModelCatalog catalog;
    for (const QString& problem : textsOf(catalog.problems())) say("Warning: " + problem);
    QJsonArray all;
    for (const ModelInfo& model : catalog.models()) {
        QJsonObject entry = model.json;
        const QStringList paradigms = toStrings(entry["paradigms"]);
        const QJsonArray parameters = catalog.parameters({model.name()}, paradigms.value(0));
        entry["parameters"] = parameters;
        entry.remove("method_parameters");
        all.append(entry);
        if (asJson) continue;
        QStringList settings;
        for (const QJsonValue declared : parameters)
            settings << declared["name"].toString() + '=' + declared["default"].toVariant().toString();
        print(formatted("%1 (%2; %3)\n    %4\n    %5", model.name(), model.kind(), paradigms,
                        model.json["summary"].toString(), settings.join(' ')));
    }
    if (asJson) printJson(all);
}

void sayProgress(const QJsonObject& event) {
    if (event["event"] == "warning") say("Warning: " + event["message"].toString());
    if (event["event"] == "epoch")
        say(formatted("%1, epoch %2: loss %3", event["stage"].toString(), event["epoch"].toInt(),
                      QString::number(event["loss"].toDouble(), 'f', 3)));
}

void addTrainAndPredict(CLI::App& app) {
    struct Arguments {
        QString study;
        QString model;
        QStringList files;
        QString output;
        QString device = "auto";
        QString events;
        int shots = 0;
    };
    const auto given = std::make_shared<Arguments>();
    const auto start = [given](const char* job) {
        requireWritable(given->output, given->files + QStringList{given->study, given->model});
        runWorker({{"job", job},
                   {"study", given->study},
                   {"model", given->model},
                   {"files", QJsonArray::fromStringList(given->files)},
                   {"output", given->output},
                   {"device", given->device},
                   {"shots", given->shots},
                   {"events", given->events.isEmpty() ? QString() : QFileInfo(given->events).absoluteFilePath()}},
                  sayProgress);
    };
    auto* train =
        app.add_subcommand("train", "Train one model on all of a study's data and save it")->callback([start] {
            start("train");
        });
    addText(train, "study", given->study, "The study file")->required();
    addText(train, "--model", given->model, "A label in the study, or any model's name for its defaults")->required();
    addText(train, "-o,--output", given->output, "The model file to write")->required();
    addDevice(train, given->device);
    auto* predict =
        app.add_subcommand("predict", "Apply a saved model to recordings")->callback([start] { start("predict"); });
    addText(predict, "model", given->model, "A file from 'evoke train', or a fold's file in a run folder")->required();
    addTexts(predict, "files", given->files, "Recordings")->required();
    addText(predict, "-o,--output", given->output, "The CSV file to write")->required();
    predict->add_option("--shots", given->shots, "First calibrate on this many of each file's labelled trials a class")
        ->check(CLI::Range(0, 100000));
    addText(predict, "--events", given->events, "A table of events, for a recording that holds none");
    addDevice(predict, given->device);
}

} // namespace

void addModelCommands(CLI::App& app) {
    auto* models = app.add_subcommand("models", "List the models and their parameters");
    models->add_flag("--json")->description("Print JSON");
    models->callback([models] { listModels(models->count("--json") > 0); });
    addRun(app);
    addTrainAndPredict(app);
}

} // namespace evoke
