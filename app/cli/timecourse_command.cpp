#include "app/cli/commands.h"
#include "core/base/files.h"
#include "core/run/explanation.h"
#include "core/run/timecourse.h"
#include "core/study/catalog.h"
#include "core/study/study_file.h"
#include "widgets/figures/figure.h"

namespace evoke {
namespace {

void printClusters(const QString& heading, const QJsonValue& clusters) {
    print(heading);
    bool any = false;
    for (const QJsonValue cluster : clusters.toArray()) {
        if (cluster["p"].toDouble() > significance) continue;
        any = true;
        QString line = formatted("  %1 to %2, %3", milliseconds(cluster["start_s"].toDouble()),
                                 milliseconds(cluster["end_s"].toDouble()), pInWords(cluster["p"].toDouble()));
        if (const QJsonValue band = cluster["band_hz"]; band.isArray())
            line += formatted(", %1 to %2 Hz", band[0].toDouble(), band[1].toDouble());
        if (const QStringList channels = toStrings(cluster["channels"]); !channels.isEmpty())
            line += formatted(", at %1%2", channels.mid(0, 6), channels.size() > 6 ? ", ..." : "");
        print(line);
    }
    if (!any) print("  None has p <= 0.05.");
}

QByteArray aucTable(const QJsonObject& found) {
    const QJsonObject people = found["subjects"].toObject();
    QStringList names = people.keys();
    std::ranges::sort(names, naturalLess);
    QByteArray table = csvLine(QStringList{"time_s", "auc"} + names);
    const Numbers times = numbersIn(found["times_s"]);
    for (Index t = 0; t < std::ssize(times); ++t) {
        QStringList cells{exactNumber(times[t]), exactNumber(found["auc"][t].toDouble())};
        for (const QString& name : names) cells << exactNumber(people[name][t].toDouble());
        table += csvLine(cells);
    }
    return table;
}

void findTimecourse(const QString& studyPath, const QString& folder, bool asJson) {
    Study study = readStudy(studyPath);
    const Dataset dataset = about(studyPath, [&] { return loadDataset(study); });
    for (const QString& warning : textsOf(dataset.warnings)) say("Warning: " + warning);
    const std::vector<Fold> folds = about(studyPath, [&] { return makeFolds(dataset.epochs, study); });
    // A run folder without models, so that figures and the window open it, and `evoke run` can add to it.
    const RunLock lock(folder);
    std::vector<ModelSpec> kept;
    if (RunFolder::isOne(folder)) kept = RunFolder(folder).study().models;
    for (ModelSpec& spec : kept) spec = ModelCatalog().resolveSaved(spec, study.paradigm);
    study = study.withOnly(kept);
    const RunFolder run = RunFolder::prepare(folder, study, dataset, folds);
    const QJsonObject found = about(studyPath, [&] { return describeTimecourse(dataset.epochs, study); });
    writeJson(run.file("timecourse.json"), found);
    writeFile(run.file("timecourse.csv"), aucTable(found));
    if (asJson) return printJson(found);
    const Numbers auc = numbersIn(found["auc"]);
    const Index peak = descendingOrder(auc)[0];
    printClusters("Where the class averages differ, over people:", found["average_clusters"]);
    printClusters(formatted("Where a linear decoder is above chance (at best AUC %1, at %2):",
                            QString::number(auc[peak], 'f', 3), milliseconds(found["times_s"][peak].toDouble())),
                  found["decoding_clusters"]);
    for (const QString& note : toStrings(found["notes"])) print(note);
    if (study.simulated) print("The data are simulated.");
    print("Draw it with: " + commandLine({"figure", folder, "timecourse", "-o", "timecourse.pdf"}));
}

} // namespace

void addTimecourseCommand(CLI::App& app) {
    struct Arguments {
        QString study;
        QString folder;
        bool json = false;
    };
    const auto given = std::make_shared<Arguments>();
    auto* command =
        app.add_subcommand("timecourse", "Find when the classes differ, with no network")->callback([given] {
            findTimecourse(given->study, given->folder, given->json);
        });
    addText(command, "study", given->study, "The study file")->required();
    addText(command, "--out", given->folder, "A new folder, or this study's run folder")->required();
    command->add_flag("--json", given->json, "Print JSON");
}

} // namespace evoke
