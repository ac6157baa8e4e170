#include <QFileInfo>

#include "app/cli/commands.h"
#include "core/base/error.h"
#include "core/base/files.h"
#include "core/io/epochs_file.h"
#include "core/io/read_recording.h"
#include "core/run/tables.h"
#include "core/simulate/simulate.h"
#include "core/study/preprocess.h"
#include "core/study/study_file.h"

namespace evoke {
namespace {

void printDescription(const QJsonObject& facts) {
    if (facts["sfreq"].isDouble()) {
        const QString each =
            formatted("%1 samples (%2 s) at %3 Hz", facts["n_samples"].toInteger(),
                      facts["n_samples"].toDouble() / facts["sfreq"].toDouble(), facts["sfreq"].toDouble());
        print(facts["n_epochs"].isDouble() ? formatted("%1 epochs of %2", facts["n_epochs"].toInteger(), each) : each);
    }
    QStringList names;
    for (const auto& channel : facts["channels"].toArray()) names << channel.toObject().value("name").toString();
    print(formatted("%1 channels: %2", names.size(), names.join(", ")));
    const QJsonObject counts = facts["event_counts"].toObject();
    TextTable events{.header = {"Event", "Count"}};
    for (const QString& label : counts.keys()) events.rows.append({label, toText(counts[label].toInteger())});
    if (!counts.isEmpty()) print(formatTable(events, "txt").trimmed());
    for (const QString& warning : toStrings(facts["warnings"])) say("Warning: " + warning);
}

void addInfo(CLI::App& app) {
    struct Arguments {
        QString file;
        bool json = false;
        ReadOptions read;
        QStringList variables;
    };
    const auto given = std::make_shared<Arguments>();
    auto* command = app.add_subcommand("info", "Describe a recording or an electrode file")->callback([given] {
        for (const QString& pair : given->variables)
            given->read.variables[pair.section('=', 0, 0)] = pair.section('=', 1);
        const QJsonObject facts = describeFile(given->file, given->read);
        given->json ? printJson(facts) : printDescription(facts);
    });
    addText(command, "file", given->file, "The file")->required();
    command->add_flag("--json", given->json, "Print JSON");
    command->add_option("--sfreq", given->read.sfreq, "The sampling rate, if the file does not say it")
        ->check(CLI::PositiveNumber);
    addText(command, "--unit", given->read.unit, "The unit of the stored values: V, mV, uV or nV");
    addText(command, "--encoding", given->read.encoding, "The text encoding, if it is guessed wrongly");
    addTexts(command, "--variable", given->variables, "For arrays: ROLE=NAME, as in signal=data");
    addTexts(command, "--axes", given->read.axes, "For arrays: the signal's axes, as in time,channel")->delimiter(',');
}

void addSimulate(CLI::App& app) {
    const auto settings = std::make_shared<SimulationSettings>();
    const auto folder = std::make_shared<QString>();
    auto* command =
        app.add_subcommand("simulate", "Write simulated recordings, their truth and a study")->callback([=] {
            print(simulate(*settings, *folder));
        });
    addText(command, "kind", settings->kind, simulationKinds().join(", ").toStdString())->required();
    addText(command, "--out", *folder, "The folder to write")->required();
    command->add_option("--subjects", settings->subjects, "People")->check(CLI::Range(1, 1000));
    command->add_option("--trials", settings->trials, "Trials for each person")->check(CLI::Range(1, 20000));
    command->add_option("--seed", settings->seed, "The seed of all randomness");
    command->add_option("--effect", settings->effect, "Multiplies the class difference; 0 removes it")
        ->check(CLI::Range(0.0, 100.0));
    command->add_option("--at", settings->plantedSeconds, "For planted: the deflection's time in seconds")
        ->check(CLI::Range(0.0, 0.8));
    addText(command, "--electrode", settings->plantedChannel, "For planted: its electrode");
}

void addEpochs(CLI::App& app) {
    const auto paths = std::make_shared<std::array<QString, 2>>();
    auto* command = app.add_subcommand("epochs", "Preprocess a study and export its epochs")->callback([paths] {
        const auto& [studyPath, output] = *paths;
        const bool isFif = output.endsWith(".fif");
        if (!isFif && !output.endsWith(".h5") && !output.endsWith(".hdf5"))
            refuse("%1: epochs are exported as .h5, or as -epo.fif for MNE-Python.", output);
        requireWritable(output);
        const Study study = readStudy(studyPath);
        Dataset dataset = loadDataset(study);
        requireWritable(output, dataset.inputs.keys());
        for (const QString& warning : dataset.warnings) say("Warning: " + warning);
        const double seconds = dataset.epochs.durationSeconds();
        const Epochs epochs = finishEpochs(std::move(dataset.epochs), study.preprocess, seconds);
        isFif ? writeFifEpochs(output, epochs) : writeEpochs(output, epochs, dataset.notes());
        print(formatTable(resultTable({{"trials", dataset.counts}}, "trials"), "txt").trimmed());
    });
    addText(command, "study", (*paths)[0], "The study file")->required();
    addText(command, "-o,--output", (*paths)[1], "A .h5 or -epo.fif file")->required();
}

void addTemplate(CLI::App& app) {
    const auto name = std::make_shared<QString>();
    auto* command = app.add_subcommand("template", "Print a study template, or list them")->callback([name] {
        if (!name->isEmpty()) return print(templateText(*name).trimmed());
        for (const QString& known : templateNames())
            print(known.leftJustified(24) + parseStudy(templateText(known), ".").name);
    });
    addText(command, "name", *name, "The template; save it in the folder of the data");
}

} // namespace

void addDataCommands(CLI::App& app) {
    addInfo(app);
    addSimulate(app);
    addEpochs(app);
    addTemplate(app);
}

} // namespace evoke
