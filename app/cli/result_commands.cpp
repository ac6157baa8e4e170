#include <QFileInfo>
#include <QFontDatabase>

#include "app/cli/commands.h"
#include "core/base/files.h"
#include "core/run/tables.h"
#include "widgets/drawing/publication.h"
#include "widgets/drawing/report.h"
#include "widgets/figures/kinds.h"

namespace evoke {
namespace {

struct ViewArguments {
    QString folder;
    QString output;
    FigureRequest request{.method = "eigen-cam"};
    /// The keys of a FigureStyle that were given.
    QJsonObject style;
    QString format = "pdf";
    QString view;
    bool keep = false;
    bool plain = false;
    bool animate = false;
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
    if (run.windows().size() > 1)
        print(formatted("The window is %1 s; --window chooses another.", facts["window_s"].toDouble()));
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

/// Each sets the style's key of its own name.
void addSizeOptions(CLI::App* command, QJsonObject& style) {
    const auto addNumber = [&](const QString& key, const std::string& help, double lowest, double highest) {
        command
            ->add_option_function<double>(
                "--" + QString(key).replace('_', '-').toStdString(),
                [&style, key](double value) { style[key] = value; }, help)
            ->check(CLI::Range(lowest, highest));
    };
    addNumber("width", "In millimetres; by default 183", 40, 1000);
    addNumber("height", "In millimetres; by default what the figure needs", 30, 1000);
    addNumber("font_size", "In points; by default 8", 4, 36);
    addNumber("dpi", "Of PNG and TIFF files, and of maps within the others; by default 300", 50, 2400);
    const auto setFont = [&style](const std::string& name) {
        const QStringList known = QFontDatabase::families();
        if (!known.contains(toText(name), Qt::CaseInsensitive))
            refuse("the font '%1' is not installed. %2", name, didYouMean(toText(name), known));
        style["font"] = toText(name);
    };
    command->add_option_function<std::string>("--font", setFont, "An installed family; by default Liberation Sans");
    command->add_flag_callback(
        "--prose", [&style] { style["prose"] = true; }, "Put the title and caption into the picture");
}

void addStyleOptions(CLI::App* command, ViewArguments& given) {
    QJsonObject& style = given.style;
    addSizeOptions(command, style);
    command->add_option_function<std::string>(
        "--title", [&style](const std::string& text) { style["title"] = toText(text); }, "Drawn above the figure");
    for (const QString axis : {"x", "y"}) {
        const QString option = "--" + axis + "-range";
        const auto set = [&style, axis, option](const std::string& text) {
            const auto range = about(option, [&] { return parseRange(toText(text)); });
            style[axis + "_range"] = range ? toJson({range->from, range->to}) : QJsonArray();
        };
        command->add_option_function<std::string>(option.toStdString(), set,
                                                  "As in 0:0.6, for the first axes and those labelled like them");
    }
    const auto hide = [&style](const std::vector<std::string>& names) {
        QJsonArray hidden;
        for (const std::string& name : names) hidden << toText(name);
        style["hide"] = hidden;
    };
    command->add_option_function<std::vector<std::string>>("--hide", hide, "A series to leave out; may be repeated")
        ->allow_extra_args(false);
    command
        ->add_option_function<int>(
            "--columns", [&style](int count) { style["columns"] = count; }, "Views in a row of a composed figure")
        ->check(CLI::Range(1, 8));
    command->add_flag("--keep", given.keep, "Keep this style with the run, for later figures, exports and reports");
    command->add_flag("--plain", given.plain, "Start from the usual style, not from the kept one");
}

void requireWithinRun(const FigureRequest& view, const FigureSource& source) {
    const Epochs& epochs = source.epochs();
    if (view.seconds && !(*view.seconds >= epochs.tminSeconds && *view.seconds <= epochs.secondsAt(epochs.length))) {
        refuse("--time %1 lies outside the epoch, %2 to %3 s.", *view.seconds, epochs.tminSeconds,
               epochs.secondsAt(epochs.length));
    }
    if (view.file > 0 && view.file >= std::ssize(source.files))
        refuse("--file must be below %1.", std::max<Index>(1, std::ssize(source.files)));
    if (view.trial >= epochs.count()) refuse("--trial must be below %1.", epochs.count());
    if (source.run && !view.raw && view.fold >= std::ssize(source.run->folder.folds()))
        refuse("the run has no fold %1. Folds count from 0.", view.fold);
}

void drawFigure(ViewArguments& given) {
    FigureRequest& request = given.request;
    const QString name = request.kind;
    std::ignore = figureFormat(given.output);
    std::ignore = viewsIn(name, request);
    const FigureSource source = FigureSource::open(given.folder);
    given.settle(source.run ? &source.run->folder : nullptr);
    for (const FigureRequest& view : viewsIn(name, request)) requireWithinRun(view, source);
    if (const QMap<QString, QPointF> views = standardViews(); !given.view.isEmpty()) {
        if (!views.contains(given.view))
            refuse("--view cannot be '%1'. %2", given.view, didYouMean(given.view, views.keys()));
        request.turn = views[given.view].x();
        request.tilt = views[given.view].y();
    }
    QJsonObject keys = given.plain ? QJsonObject() : keptStyle(source, name).toJson();
    for (const QString& key : given.style.keys()) keys[key] = given.style.value(key);
    const FigureStyle style = FigureStyle::fromJson(keys);
    const Figure figure = namedFigure(source, name, request, given.plain);
    for (const QString& series : toStrings(given.style.value("hide"))) {
        if (const QStringList known = seriesNames(figure); !known.contains(series))
            refuse("the figure has no series '%1' to hide. %2", series, didYouMean(series, known));
    }
    if (given.keep) keepStyle(source, name, style);
    if (!given.animate) return writeFigure(given.output, styled(figure, style), style.size);
    const auto figureAt = [&](double seconds) {
        request.seconds = seconds;
        return styled(namedFigure(source, name, request, given.plain), style);
    };
    writeAnimation(given.output, animationTimes(source, name), figureAt, style.size);
}

void addFigure(CLI::App& app) {
    const auto given = std::make_shared<ViewArguments>();
    auto* command =
        app.add_subcommand("figure", "Draw a figure, with no display")->callback([given] { drawFigure(*given); });
    FigureRequest& request = given->request;
    QStringList kinds;
    for (const FigureKind& kind : figureKinds()) kinds << kind.name;
    addText(command, "dir", given->folder, "A run folder or, for views of the data, a study file")->required();
    addText(command, "kind", request.kind,
            kinds.join(", ").toStdString() + "; or several as lettered panels, as in erp+confusion:model=lda")
        ->required();
    addText(command, "-o,--output", given->output,
            "A .pdf, .svg, .png or .tif file, with the caption beside it, or .csv for the numbers")
        ->required();
    addText(command, "--model", request.model, "The model's label; by default the last network");
    addText(command, "--beside", request.secondModel, "A second model, to show beside the first");
    addExplanationOptions(command, *given);
    addText(command, "--channel", request.channel, "By default the one where the classes differ most");
    addText(command, "--class", request.className, "One class only");
    addText(command, "--score", request.score, "auc, accuracy, balanced_accuracy, macro_f1, kappa or itr");
    command->add_option("--time", request.seconds, "The cursor, in seconds");
    command->add_option("--trial", request.trial, "An index among all trials")->check(CLI::NonNegativeNumber);
    command->add_option("--fold", request.fold, "The fold whose features are embedded, from 0; captions count from 1")
        ->check(CLI::NonNegativeNumber);
    command->add_option("--shots", given->shots, "One of the study's shot counts");
    addText(command, "--colour", request.colourBy, "What an embedding is coloured by")
        ->check(CLI::IsMember({"class", "subject", "correctness"}));
    addText(command, "--with", request.trials, "What is embedded beside the test trials")
        ->check(CLI::IsMember({"test", "training", "mirror"}));
    addText(command, "--space", request.space, "What is embedded: the part that the decision uses, or all features")
        ->check(CLI::IsMember({"decision", "all"}));
    command->add_flag("--raw", request.raw, "Embed the epochs, not a model's features");
    command->add_flag("--recall,!--counts", request.recall,
                      "Colour a confusion matrix by the share of each true class (the default), or by counts");
    addText(command, "--band", request.rhythm, "For band power: delta, theta, alpha (the default), beta or gamma");
    command->add_flag("--on-head", request.onHead, "Draw band power on the 3-D head");
    command->add_option("--file", request.file, "An index among the study's recordings, for views of one")
        ->check(CLI::NonNegativeNumber);
    command->add_flag("--importance", request.importance, "Show an explanation on the 3-D head");
    addText(command, "--view", given->view, "Of the 3-D head: " + standardViews().keys().join(", ").toStdString());
    command->add_flag("--animate", given->animate, "Move the time cursor through the epoch, in an animated .png");
    addStyleOptions(command, *given);
}

void addExport(CLI::App& app) {
    const auto given = std::make_shared<ViewArguments>();
    auto* command = app.add_subcommand("export", "Write every figure, caption and table of a run")->callback([given] {
        if (QFileInfo(given->output).isFile()) refuse("%1: is a file. Name a folder.", given->output);
        exportAll(FigureSource::open(given->folder), given->output, given->format, given->style,
                  [](const QJsonObject& event) {
                      if (event["event"] == "written") print(event["file"].toString());
                      if (event["event"] == "skipped")
                          print(formatted("Left out %1: %2", event["file"].toString(), event["message"].toString()));
                  });
    });
    addText(command, "dir", given->folder, "The run folder")->required();
    addText(command, "-o,--output", given->output, "The folder to write into")->required();
    addText(command, "--format", given->format, "Of the figures; by default pdf")
        ->check(CLI::IsMember({"pdf", "svg", "png", "tif"}));
    addSizeOptions(command, given->style);
}

void addReportAndTable(CLI::App& app) {
    const auto given = std::make_shared<ViewArguments>();
    auto* report = app.add_subcommand("report", "Write one self-contained HTML report")->callback([given] {
        requireWritable(given->output);
        const FigureSource source = FigureSource::open(given->folder);
        std::ignore = source.results();
        writeFile(given->output, reportPage(source));
    });
    addText(report, "dir", given->folder, "The run folder")->required();
    addText(report, "-o,--output", given->output, "The HTML file to write")->required();
    auto* table = app.add_subcommand("table", "Print or export a table of results")->callback([given] {
        const TextTable rows = resultTable(RunResults(given->folder).summary,
                                           given->request.kind.isEmpty() ? "scores" : given->request.kind);
        if (rows.rows.isEmpty()) say("Warning: this run has no such rows, as its study does not measure or vary that.");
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
    addExport(app);
    addReportAndTable(app);
}

} // namespace evoke
