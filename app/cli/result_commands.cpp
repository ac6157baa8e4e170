#include <QFileInfo>

#include "app/cli/commands.h"
#include "core/base/files.h"
#include "core/run/tables.h"
#include "widgets/drawing/export.h"
#include "widgets/drawing/report.h"
#include "widgets/figures/kinds.h"

namespace evoke {
namespace {

struct ViewArguments {
    QString folder;
    QString output;
    FigureRequest request{.method = "eigen-cam"};
    ExportSettings size;
    std::optional<double> window;
    std::optional<Index> shots;
    QString components;
    bool json = false;

    /// Turns what the user typed into the request's own terms.
    void settle(const RunFolder* run) {
        if (!components.isEmpty()) request.components = parseComponents(components);
        if (!request.taskKind.isEmpty() && !taskKinds().contains(request.taskKind))
            refuse("--task-kind cannot be '%1'. %2", request.taskKind, didYouMean(request.taskKind, taskKinds()));
        if (!output.isEmpty()) requireWritable(output);
        if (run == nullptr) return;
        if (!request.model.isEmpty()) std::ignore = run->study().model(request.model);
        const auto indexOf = [](const auto& values, auto wanted, const char* what) {
            const auto found =
                std::ranges::find_if(values, [&](auto value) { return std::abs(value - wanted) < 1e-6; });
            if (found == values.end())
                refuse("the run was not made with %1 %2. Its study.toml lists those that it has.", what, wanted);
            return found - values.begin();
        };
        if (window) request.window = indexOf(run->windows(), *window, "--window");
        if (shots) request.shots = indexOf(run->study().evaluation.shots, *shots, "--shots");
    }
};

void addExplanationOptions(CLI::App* command, ViewArguments& given) {
    addText(command, "--method", given.request.method, explanationMethods().join(", ").toStdString());
    addText(command, "--layer", given.request.layer, "The layer that a CAM takes; by default the spatial convolution");
    command
        ->add_option("--confidence", given.request.confidence,
                     "Explain trials that are right with at least this probability")
        ->check(CLI::Range(0.0, 1.0))
        ->capture_default_str();
    addText(command, "--subject", given.request.subject, "One person; by default the group");
    command->add_option("--window", given.window, "One of the study's window lengths, in seconds");
    addText(command, "--components", given.components, "Known component windows, as in ERN=0.2:0.3,Pe=0.3:0.5");
    addText(command, "--task-kind", given.request.taskKind,
            "Whose components are named, in place of the study's task_kind: " + taskKinds().join(", ").toStdString());
    addDevice(command, given.request.device);
}

void explainModel(ViewArguments& given) {
    const RunFolder run(given.folder);
    given.settle(&run);
    const FigureRequest& request = given.request;
    const Explanation explanation = explain(
        run, {request.model, request.method, request.layer, request.confidence, request.window}, request.device);
    const Epochs& epochs = run.outline().epochs;
    const QJsonObject facts =
        describeExplanation(explanation, epochs, request.subject, request.componentsIn(run.study()));
    if (!given.output.isEmpty()) exportExplanation(given.output, explanation, epochs, request.subject);
    if (given.json) return printJson(facts);
    const bool hasMoments = !facts["moments"].toArray().isEmpty();
    if (facts.contains("moments")) {
        if (hasMoments) print("Moments of the group, the strongest first:");
        for (const QString& line : momentsInWords(facts)) print((hasMoments ? "  " : "") + line);
    }
    for (const QString& name : epochs.classes) {
        const QJsonValue entry = facts["classes"][name];
        // Two classes have one contrast, and the peak of one without moments is noise.
        const bool said =
            facts.contains("moments") && request.subject.isEmpty() && (epochs.classes.size() == 2 || !hasMoments);
        if (!entry.isObject() || said) continue;
        const QJsonValue interval = entry["interval_s"];
        const QString range = interval.isArray() ? formatted(" (95%: %1 to %2)", milliseconds(interval[0].toDouble()),
                                                             milliseconds(interval[1].toDouble()))
                                                 : QString();
        print(formatted("%1: most salient at %2%3, at %4, in %5 trials", name,
                        milliseconds(entry["salient_time_s"].toDouble()), range,
                        toStrings(entry["top_channels"]).mid(0, 3), entry["trials"].toInt()));
        if (entry["top_frequency_hz"].isDouble())
            print(formatted("  Most at %1 Hz", entry["top_frequency_hz"].toDouble()));
        if (!entry["prior_components"].toArray().isEmpty())
            print(formatted("  A prior salient moment (%1)", toStrings(entry["prior_components"])));
        for (const QString& line : checksInWords(entry["checks"].toObject())) print("  " + line);
    }
    for (const QString& note : toStrings(facts["notes"])) print(note);
    if (run.study().simulated) print("The data are simulated.");
}

void addExplain(CLI::App& app) {
    const auto given = std::make_shared<ViewArguments>();
    auto* command = app.add_subcommand("explain", "Explain a trained model on its test trials")->callback([given] {
        explainModel(*given);
    });
    addText(command, "dir", given->folder, "The run folder")->required();
    addText(command, "--model", given->request.model, "The model's label")->required();
    addExplanationOptions(command, *given);
    command->add_flag("--json", given->json, "Print JSON");
    addText(command, "-o,--output", given->output, "Also export the maps, as .csv or .h5");
}

void addFigure(CLI::App& app) {
    const auto given = std::make_shared<ViewArguments>();
    auto* command = app.add_subcommand("figure", "Draw a figure, with no display")->callback([given] {
        const QString format = figureFormat(given->output);
        std::ignore = figureKind(given->request.kind);
        const FigureSource source = FigureSource::open(given->folder);
        given->settle(source.run ? &source.run->folder : nullptr);
        const Epochs& epochs = source.epochs();
        if (const auto seconds = given->request.seconds;
            seconds && !(*seconds >= epochs.tminSeconds && *seconds <= epochs.secondsAt(epochs.length))) {
            refuse("--time %1 lies outside the epoch, %2 to %3 s.", *seconds, epochs.tminSeconds,
                   epochs.secondsAt(epochs.length));
        }
        if (given->request.trial >= epochs.count()) refuse("--trial must be below %1.", epochs.count());
        writeFile(given->output, figureBytes(makeFigure(source, given->request), format, given->size));
    });
    FigureRequest& request = given->request;
    QStringList kinds;
    for (const FigureKind& kind : figureKinds()) kinds << kind.name;
    addText(command, "dir", given->folder, "A run folder or, for views of the data, a study file")->required();
    addText(command, "kind", request.kind, kinds.join(", ").toStdString())->required();
    addText(command, "-o,--output", given->output, "A .pdf, .svg, .png or .tif file, or .csv for the numbers")
        ->required();
    addText(command, "--model", request.model, "The model's label; by default the last network");
    addText(command, "--beside", request.secondModel, "A second model, to show beside the first");
    addExplanationOptions(command, *given);
    addText(command, "--channel", request.channel, "By default the one where the classes differ most");
    addText(command, "--class", request.className, "One class only");
    addText(command, "--score", request.score, "auc, accuracy, balanced_accuracy, macro_f1, kappa or itr");
    command->add_option("--time", request.seconds, "The cursor, in seconds");
    command->add_option("--trial", request.trial, "An index among all trials")->check(CLI::NonNegativeNumber);
    command->add_option("--fold", request.fold, "The fold whose features are embedded")->check(CLI::NonNegativeNumber);
    command->add_option("--shots", given->shots, "One of the study's shot counts");
    addText(command, "--colour", request.colourBy, "What an embedding is coloured by")
        ->check(CLI::IsMember({"class", "subject", "correctness"}));
    addText(command, "--with", request.trials, "What is embedded beside the test trials")
        ->check(CLI::IsMember({"test", "training", "mirror"}));
    addText(command, "--space", request.space, "What is embedded: the part that the decision uses, or all features")
        ->check(CLI::IsMember({"decision", "all"}));
    command->add_flag("--raw", request.raw, "Embed the epochs, not a model's features");
    command->add_flag("--recall", request.recall, "Colour a confusion matrix by the share of each true class");
    command->add_flag("--importance", request.importance, "Show an explanation on the 3-D head");
    command->add_option("--width", given->size.widthMillimetres, "In millimetres")
        ->check(CLI::Range(40.0, 1000.0))
        ->capture_default_str();
    command->add_option("--height", given->size.heightMillimetres, "In millimetres")->check(CLI::Range(30.0, 1000.0));
    command->add_option("--font-size", given->size.fontPoints, "In points")
        ->check(CLI::Range(4.0, 36.0))
        ->capture_default_str();
    command->add_option("--dpi", given->size.dpi, "For PNG and TIFF")
        ->check(CLI::Range(50, 2400))
        ->capture_default_str();
}

void addReportAndTable(CLI::App& app) {
    const auto given = std::make_shared<ViewArguments>();
    auto* report = app.add_subcommand("report", "Write one self-contained HTML report")->callback([given] {
        requireWritable(given->output);
        const FigureSource source = FigureSource::open(given->folder);
        std::ignore = source.results();
        writeFile(given->output, reportPage(source, reportFigures(source, [](const QJsonObject&) {})));
    });
    addText(report, "dir", given->folder, "The run folder")->required();
    addText(report, "-o,--output", given->output, "The HTML file to write")->required();
    auto* table = app.add_subcommand("table", "Print or export a table of results")->callback([given] {
        const TextTable rows = resultTable(RunResults(given->folder).summary,
                                           given->request.kind.isEmpty() ? "scores" : given->request.kind);
        if (given->output.isEmpty()) return print(formatTable(rows, "txt").trimmed());
        requireWritable(given->output);
        writeFile(given->output, formatTable(rows, QFileInfo(given->output).suffix().toLower()));
    });
    addText(table, "dir", given->folder, "The run folder")->required();
    addText(table, "kind", given->request.kind, tableKinds().join(", ").toStdString());
    addText(table, "-o,--output", given->output, "A .csv, .md, .tex, .html or .txt file");
}

} // namespace

void addResultCommands(CLI::App& app) {
    addExplain(app);
    addTimecourseCommand(app);
    addFigure(app);
    addReportAndTable(app);
}

} // namespace evoke
