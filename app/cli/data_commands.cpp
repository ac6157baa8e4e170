#include <QDir>
#include <QFileInfo>

#include "app/cli/commands.h"
#include "core/base/error.h"
#include "core/base/files.h"
#include "core/io/epochs_file.h"
#include "core/io/read_recording.h"
#include "core/run/tables.h"
#include "core/simulate/simulate.h"
#include "core/study/preprocess.h"
#include "core/study/proposal.h"
#include "core/study/study_file.h"
#include "core/study/template_title.h"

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
    print("\nDecided:");
    for (const QJsonValue decision : facts["decisions"].toArray()) {
        print(formatted("  %1 %2\n%3%4", decision["topic"].toString().leftJustified(10), decision["choice"].toString(),
                        QString(13, ' '), decision["reason"].toString()));
    }
    for (const QString& warning : toStrings(facts["warnings"])) say("Warning: " + warning);
}

void addInfo(CLI::App& app) {
    struct Arguments {
        QString file;
        bool json = false;
        ReadOptions read;
        SideFiles named;
        QStringList variables;
        QStringList types;
    };
    const auto given = std::make_shared<Arguments>();
    auto* command = app.add_subcommand("info", "Describe a recording or an electrode file")->callback([given] {
        for (const QString& pair : given->variables)
            given->read.variables[pair.section('=', 0, 0)] = pair.section('=', 1);
        for (const QString& pair : given->types)
            given->read.channelTypes[pair.section('=', 0, -2)] = pair.section('=', -1);
        const QJsonObject facts = describeFile(given->file, given->read, given->named);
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
    addTexts(command, "--channel-names", given->read.channelNames, "The channels' names, as in Fz,Cz,Pz")
        ->delimiter(',');
    addTexts(command, "--channel-type", given->types,
             ("NAME=ROLE, where ROLE is one of " + roleNames().join(", ")).toStdString());
    addText(command, "--trigger-channel", given->read.triggerChannel, "The channel that holds the events");
    command->add_option("--trigger-mask", given->read.triggerMask, "The bits of it that count, as in 255")
        ->check(CLI::PositiveNumber);
    addText(command, "--events", given->named.events, "A file of events");
    addText(command, "--event-column", given->named.eventColumn, "Its column of labels");
    addText(command, "--onsets", given->read.onsets, "What its onsets count from")
        ->check(CLI::IsMember({"recording", "acquisition", "stamps"}));
    addText(command, "--montage", given->named.montage, "An electrode file");
}

void printProposal(const Proposal& proposal, bool asJson) {
    const QString study = studyToToml(proposal.study.withAbsolutePaths());
    QJsonArray recordings;
    TextTable table{.header = {"File", "Subject", "Session", "Run"}};
    for (const DataFile& file : proposal.recordings) {
        recordings.append(
            QJsonObject{{"file", file.path}, {"subject", file.subject}, {"session", file.session}, {"run", file.run}});
        table.rows.append(
            {QDir(proposal.study.folder).relativeFilePath(file.path), file.subject, file.session, file.run});
    }
    if (asJson)
        return printJson(QJsonObject{{"study", study},
                                     {"recordings", recordings},
                                     {"certain", proposal.isCertain},
                                     {"reason", proposal.reason}});
    print(study.trimmed());
    say('\n' + formatTable(table, "txt"));
    say(formatted("People: %1. %2", partsOf(proposal.recordings, &DataFile::subject).size(), proposal.reason));
    if (!proposal.isCertain) say("Warning: " + proposal.doubt());
    say("Add [classes] and a [[model]] to the study. 'evoke info' lists a recording's events.");
}

void addPropose(CLI::App& app) {
    const auto paths = std::make_shared<QStringList>();
    auto* command = app.add_subcommand("propose", "Print a first study for recordings, and who is who among them");
    addTexts(command, "paths", *paths, "Recordings, or folders of them")->required();
    command->add_flag("--json")->description("Print JSON");
    command->callback([=] { printProposal(propose(*paths), command->count("--json") > 0); });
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
        if (isFif) dataset.warnings << fifExportWarnings(dataset.epochs);
        for (const QString& warning : textsOf(dataset.warnings)) say("Warning: " + warning);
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
        for (const QString& known : templateNames()) print(known.leftJustified(24) + templateTitle(known));
    });
    addText(command, "name", *name, "The template; save it in the folder of the data");
}

} // namespace

void addDataCommands(CLI::App& app) {
    addInfo(app);
    addPropose(app);
    addSimulate(app);
    addEpochs(app);
    addTemplate(app);
}

} // namespace evoke
