#include "core/run/tables.h"
#include "widgets/figures/kinds.h"
#include "widgets/figures/result_figures.h"

namespace evoke {
namespace {

/// Whether a result has the run's first shot count and window and its most training people, but for the one of them
/// that results.json calls `key`.
bool isUsualBut(const QString& key, const RunResults& run, const ModelResult& result) {
    return (key == "shots" || result.shots == run.folder.study().evaluation.shots[0]) &&
           (key == "window" || result.windowIndex == 0) &&
           (key == "training_people" || result.trainingPeople == run.folder.peopleCounts()[0]);
}

void addLine(Panel& panel, const QString& name, const QMap<double, double>& points) {
    if (points.isEmpty()) return;
    Series& line = panel.series.emplace_back(Series{.name = name, .style = Series::Style::Marked});
    for (const double x : points.keys()) {
        line.x.push_back(x);
        line.y.push_back(points[x]);
        panel.xTicks[x] = toText(x);
        panel.shortNames[toText(x)] = QString::number(x, 'g', x < 100 ? 3 : 7);
    }
}

/// One line a model over `key`.
Panel sweepPanel(const RunResults& run, const QString& key, const QString& axis, const QString& score) {
    Panel panel{.xLabel = axis, .yLabel = scoreTitle(score)};
    for (const QString& label : run.folder.study().modelLabels()) {
        QString name = label;
        QMap<double, double> points;
        for (Index i = 0; i < std::ssize(run.models); ++i) {
            if (run.models[i].label != label || !isUsualBut(key, run, run.models[i])) continue;
            const QJsonValue model = run.summary["models"][i];
            points[model[key].toDouble()] = model["mean"][score].toDouble(NAN);
            if (!model["complete"].toBool()) name = formatted(Text::tr("%1 (incomplete)"), label);
        }
        addLine(panel, name, points);
        if (!points.isEmpty()) panel.series.back().colour = modelColour(run, label);
    }
    return panel;
}

/// Complete models that differ in one parameter alone: what they share, and the score at each of its values.
struct ParameterCurve {
    ModelSpec shared;
    QMap<double, double> points;
};

std::vector<ParameterCurve> curvesOver(const QString& parameter, const RunResults& run, const QString& score) {
    const Study& study = run.folder.study();
    std::vector<ParameterCurve> curves;
    for (Index i = 0; i < std::ssize(run.models); ++i) {
        const QJsonValue model = run.summary["models"][i];
        ModelSpec spec = study.model(run.models[i].label);
        const QJsonValue value = spec.parameters.take(parameter);
        // The most shots, because what a parameter does to calibration shows only there.
        if (!value.isDouble() || spec.grid.contains(parameter) || !model["complete"].toBool() ||
            !isUsualBut("shots", run, run.models[i]) || run.models[i].shots != study.evaluation.shots.back())
            continue;
        spec.label.clear();
        const auto found = std::ranges::find(curves, spec, &ParameterCurve::shared);
        ParameterCurve& curve = found == curves.end() ? curves.emplace_back(ParameterCurve{spec, {}}) : *found;
        curve.points[value.toDouble()] = model["mean"][score].toDouble(NAN);
    }
    std::erase_if(curves, [](const ParameterCurve& curve) { return curve.points.size() < 2; });
    return curves;
}

/// The model's name, and the parameters in which it differs from the other curves of that name.
QString curveName(const ModelSpec& spec, const std::vector<ParameterCurve>& curves) {
    QString name = spec.name;
    for (const QString& key : spec.parameters.keys()) {
        if (std::ranges::any_of(curves, [&](const ParameterCurve& other) {
                return other.shared.name == spec.name && other.shared.parameters[key] != spec.parameters[key];
            }))
            name += formatted(", %1 = %2", key, spec.parameters[key].toVariant().toString());
    }
    return name;
}

std::vector<Panel> parameterPanels(const RunResults& run, const QString& score) {
    QStringList parameters;
    for (const ModelSpec& spec : run.folder.study().models) parameters << spec.parameters.keys();
    parameters.removeDuplicates();
    std::vector<Panel> panels;
    for (const QString& parameter : parameters) {
        const auto curves = curvesOver(parameter, run, score);
        if (curves.empty()) continue;
        Panel& panel = panels.emplace_back(Panel{.xLabel = parameter, .yLabel = scoreTitle(score)});
        for (const ParameterCurve& curve : curves) addLine(panel, curveName(curve.shared, curves), curve.points);
    }
    return panels;
}

/// The panels share one legend, so a curve that is no single model has one colour throughout, after the models'.
void colourByName(std::vector<Panel>& panels, const RunResults& run) {
    QStringList names = run.folder.study().modelLabels();
    for (Panel& panel : panels) {
        for (Series& line : panel.series) {
            if (line.colour != inkColour) continue;
            if (!names.contains(line.name)) names << line.name;
            line.colour = firstModelColour + names.indexOf(line.name);
        }
    }
}

Panel roundPanel(const RunResults& run, const QString& score, const QString& title) {
    Panel panel{.xLabel = Text::tr("Rounds"), .yLabel = title, .countsOnX = true};
    for (const QJsonValue model : run.summary["models"].toArray()) {
        Series& line = panel.series.emplace_back(
            Series{.name = resultName(run.summary, model.toObject()), .style = Series::Style::Marked});
        for (const QJsonValue row : model["selection"]["by_rounds"].toArray()) {
            line.x.push_back(row["rounds"].toDouble());
            line.y.push_back(row[score].toDouble(NAN));
        }
    }
    return panel;
}

Panel onlinePanel(const RunResults& run) {
    const Study& study = run.folder.study();
    const QString score = study.mainScore();
    Panel panel{.xLabel = study.evaluation.segments ? Text::tr("First windows of each session")
                                                    : Text::tr("First trials of each session"),
                .yLabel = scoreTitle(score),
                .countsOnX = true};
    for (Index i = 0; i < std::ssize(run.models); ++i) {
        if (!isUsualBut({}, run, run.models[i])) continue;
        const QJsonValue model = run.summary["models"][i];
        const QString& label = run.models[i].label;
        Series& line = panel.series.emplace_back(
            Series{.name = model["complete"].toBool() ? label : formatted(Text::tr("%1 (incomplete)"), label),
                   .colour = modelColour(run, label),
                   .style = Series::Style::Marked});
        for (const QJsonValue row : model["by_trials"].toArray()) {
            line.x.push_back(row["trials"].toDouble());
            line.y.push_back(row[score].toDouble(NAN));
        }
    }
    return panel;
}

/// The values that `isUsualBut` keeps, of those keys that have several.
QStringList usualSettings(const RunFolder& run) {
    const Evaluation& plan = run.study().evaluation;
    QStringList settings;
    if (plan.shots.size() > 1) settings << formatted(Text::tr("%1 shots"), plan.shots[0]);
    if (plan.windows.size() > 1) settings << formatted(Text::tr("a window of %1 s"), run.windows()[0]);
    if (plan.trainingPeople.size() > 1) settings << formatted(Text::tr("%1 training people"), run.peopleCounts()[0]);
    return settings;
}

} // namespace

Figure sweepFigure(const FigureSource& source, const FigureRequest& request) {
    const RunResults& run = source.results();
    const Study& study = run.folder.study();
    const QString score = scoreOf(source, request);
    const bool overWindows = study.evaluation.windows.size() > 1;
    const bool addsItr = overWindows && study.paradigm != "erp" && score != "itr";
    const bool spells = !run.summary["models"][0]["selection"]["by_rounds"].toArray().isEmpty();
    std::vector<Panel> panels;
    if (study.evaluation.shots.size() > 1)
        panels.push_back(sweepPanel(run, "shots", Text::tr("Calibration trials of each class"), score));
    if (overWindows) panels.push_back(sweepPanel(run, "window", Text::tr("Window (s)"), score));
    if (addsItr) panels.push_back(sweepPanel(run, "window", Text::tr("Window (s)"), "itr"));
    if (study.evaluation.trainingPeople.size() > 1)
        panels.push_back(sweepPanel(run, "training_people", Text::tr("Training people"), score));
    const bool isOnline = run.summary["models"][0]["by_trials"].isArray();
    if (isOnline) panels.push_back(onlinePanel(run));
    if (spells) panels.push_back(roundPanel(run, "accuracy", Text::tr("Selection accuracy")));
    if (spells && study.selection.secondsPerRound) panels.push_back(roundPanel(run, "itr", scoreTitle("itr")));
    std::ranges::copy(parameterPanels(run, score), std::back_inserter(panels));
    if (panels.empty())
        refuse(
            Text::tr("This run has one shot count and one window, and is no speller. Run the study with several shots "
                     "or windows."));
    colourByName(panels, run);
    Figure figure{.title = Text::tr("Mean scores over people"), .rows = inRows(panels, 2)};
    if (const QStringList usual = usualSettings(run.folder); usual.size() + (isOnline ? 1 : 0) > 1)
        figure.notes << formatted(Text::tr("Unless a panel varies them, it has %1."), usual);
    if (addsItr || score == "itr") figure.notes << itrCaption(run, false);
    if (spells) figure.notes << itrCaption(run, true);
    return figure;
}

Figure peopleFigure(const FigureSource& source, const FigureRequest& request) {
    const RunResults& run = source.results();
    const QString score = scoreOf(source, request);
    const Indices chosen = resultsAt(source, request);
    const QJsonValue first = run.summary["models"][chosen[0]];
    QStringList people = source.epochs().subjects();
    people.removeIf([&](const QString& subject) { return !first["subjects"][subject].isObject(); });
    const Index rounds = first["selection"]["by_rounds"].toArray().size();
    Figure figure{
        .title = formatted(rounds == 0 ? Text::tr("%1 of each person and model")
                                       : Text::tr("%1 (above) and selection accuracy (below) of each person and model"),
                           scoreTitle(score)),
        .notes = score == "itr" ? itrCaption(run, false) : QStringList()};
    for (const bool ofSelections : {false, true}) {
        if (ofSelections && rounds == 0) continue;
        Panel panel{.xLabel = Text::tr("Subject"),
                    .yLabel = ofSelections ? counted(rounds, Text::tr("Selection accuracy, %1 round"),
                                                     Text::tr("Selection accuracy, %1 rounds"))
                                           : scoreTitle(score),
                    .x = Interval{0.5, people.size() + 0.5}};
        for (Index p = 0; p < people.size(); p += people.size() / 28 + 1) panel.xTicks[p + 1.0] = people[p];
        for (const Index i : chosen) {
            const QJsonValue model = run.summary["models"][i];
            Series& line = panel.series.emplace_back(Series{.name = nameOf(run, run.models[i]),
                                                            .colour = modelColour(run, run.models[i].label),
                                                            .style = Series::Style::Marked});
            for (const QString& subject : people) {
                line.x.push_back(line.x.size() + 1.0);
                line.y.push_back((ofSelections ? model["selection"]["subjects"][subject][rounds - 1]
                                               : model["subjects"][subject][score])
                                     .toDouble(NAN));
            }
        }
        figure.rows.push_back({panel});
    }
    return figure;
}

} // namespace evoke
