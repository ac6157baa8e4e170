#include "core/base/files.h"
#include "widgets/figures/kinds.h"
#include "widgets/figures/scalp.h"

namespace evoke {
namespace {

/// One class of one model.
struct Column {
    QString title;
    Index label;
    std::shared_ptr<const Explanation> explanation;
    ClassMap map;
    /// The mean of the explained trials, in microvolts.
    Matrix signal;
    /// Trials x samples.
    Matrix rows;
};

std::vector<Column> columnsOf(const FigureSource& source, const FigureRequest& request, const QStringList& models,
                              const Indices& classes) {
    const Epochs& epochs = source.epochs();
    std::vector<Column> columns;
    for (const QString& model : models) {
        const auto explanation = explanationOf(source, request, model);
        for (const Index k : classes) {
            ClassMap map = classMap(*explanation, epochs, k, request.subject, request.trial);
            if (map.trials.empty()) continue;
            Indices rows;
            for (const Index trial : map.trials)
                rows.push_back(std::ranges::find(explanation->trials, trial) - explanation->trials.begin());
            const Matrix signal = epochs.average(map.trials);
            columns.push_back({(models.size() > 1 ? model + ": " : QString()) + epochs.classes[k], k, explanation,
                               std::move(map), signal, explanation->time(rows, Eigen::all)});
        }
    }
    return columns;
}

ColourScale sharedScale(const std::vector<Column>& columns, const std::function<Numbers(const Column&)>& sizes,
                        bool isSigned, const QString& unit) {
    double reach = 1e-12;
    for (const Column& column : columns) reach = std::max(reach, quantile(sizes(column), 0.95));
    return isSigned ? ColourScale::around(reach, unit) : ColourScale{{0, reach}, false, unit};
}

QString findingOf(const Column& column, const Epochs& epochs, const FigureRequest& request) {
    const double seconds = epochs.secondsAt(column.map.salientSample);
    QString moment = milliseconds(seconds);
    if (const auto& interval = column.map.interval) {
        moment += formatted(Text::tr(" (95%: %1 to %2)"), milliseconds(epochs.secondsAt(interval->from)),
                            milliseconds(epochs.secondsAt(interval->to)));
    }
    QStringList top;
    for (const Index c : topElectrodes(*column.explanation, column.map)) top << epochs.channels[c];
    QStringList words{formatted(Text::tr("%1: most salient at %2, at %3."), column.title, moment, top.mid(0, 3))};
    QStringList priors;
    for (const auto& [name, window] : request.components) {
        if (seconds >= window.from && seconds <= window.to) priors << name;
    }
    if (!priors.isEmpty()) words << formatted(Text::tr("A prior salient moment (%1)."), priors);
    return (words + checksInWords(column.explanation->facts["checks"][column.label].toObject()).mid(1)).join(' ');
}

Panel bandPanel(const Column& column) {
    Series line{.y = toNumbers(column.map.bands), .colour = column.label};
    for (Index band = 0; band < column.map.bands.size(); ++band)
        line.x.push_back(band * column.explanation->facts["band_hz"].toDouble());
    return {.xLabel = Text::tr("Frequency (Hz)"), .yLabel = Text::tr("Importance"), .series = {line}};
}

} // namespace

QString methodTitle(const QString& method) {
    const QStringList titles{"Eigen-CAM", "Grad-CAM", Text::tr("Integrated gradients"), Text::tr("Occlusion"),
                             Text::tr("Haufe patterns")};
    return titles.value(explanationMethods().indexOf(method), method);
}

std::shared_ptr<const Explanation> explanationOf(const FigureSource& source, const FigureRequest& request,
                                                 const QString& label) {
    const RunFolder& run = source.results().folder;
    const ExplainRequest wanted{label, request.method, request.method.endsWith("cam") ? request.layer : QString(),
                                request.confidence, request.window};
    return source.cache->get(
        "explanation", run.path() + compactJson(wanted.toJson()),
        [&] { return explain(run, wanted, request.device, request.reporter); }, 4);
}

Figure saliencyFigure(const FigureSource& source, const FigureRequest& given) {
    FigureRequest request = given;
    if (request.kind != "eigen-cam") request.method = request.kind;
    if (source.study.paradigm != "erp") request.components.clear();
    const Epochs& epochs = source.epochs();
    QStringList models{source.preferredModel(request)};
    if (!request.secondModel.isEmpty() && request.secondModel != models[0]) models << request.secondModel;
    Figure figure{.rows = {{}, {}, {}}, .heights = {3, 3, 4}};
    const Indices classes = source.classesOf(request, 4 / models.size(), figure);
    const QString key =
        formatted("%1 %2 %3 %4 %5 %6 %7 %8", source.results().folder.path() + models.join('\n'), request.method,
                  request.layer, request.confidence, request.window, request.subject, request.className, request.trial);
    const auto kept = source.cache->get("columns", key, [&] { return columnsOf(source, request, models, classes); }, 2);
    const std::vector<Column>& columns = *kept;
    if (columns.empty())
        refuse(Text::tr("No trial of this choice was explained. Lower the confidence, or choose everyone."));

    const QJsonObject& facts = columns[0].explanation->facts;
    const QString layer =
        facts["layer"].toString().isEmpty() ? QString() : formatted(Text::tr(", %1 layer"), facts["layer"].toString());
    figure.title = formatted(Text::tr("%1 of %2%3"), methodTitle(request.method), models, layer);
    const bool isSigned = !request.method.endsWith("cam");
    const QString importance = Text::tr("Importance");
    const ColourScale trialScale = sharedScale(
        columns, [](const Column& own) { return toNumbers(own.rows.cwiseAbs().rowwise().maxCoeff().eval()); }, isSigned,
        importance);
    const ColourScale signalScale =
        sharedScale(columns, [](const Column& own) { return Numbers{own.signal.cwiseAbs().maxCoeff()}; }, true, "µV");
    const ColourScale scalpScale = sharedScale(
        columns, [](const Column& own) { return Numbers{own.map.electrodes.cwiseAbs().maxCoeff()}; }, isSigned,
        importance);
    Interval level{0, 1e-12};
    for (const Column& column : columns)
        level = {std::min(level.from, column.map.time.minCoeff()), std::max(level.to, column.map.time.maxCoeff())};
    for (const Column& column : columns) {
        const ClassMap& map = column.map;
        const Index length = map.time.size();
        const Index sample =
            request.seconds ? std::clamp<Index>(epochs.sampleAt(*request.seconds), 0, length - 1) : map.salientSample;
        const double cursor = epochs.secondsAt(sample);
        const Interval span{epochs.secondsAt(-0.5), epochs.secondsAt(length - 0.5)};
        const QString verdict = checksInWords(column.explanation->facts["checks"][column.label].toObject()).first();
        figure.rows[0].push_back({.title = column.title + " · " + verdict,
                                  .yLabel = Text::tr("Trial"),
                                  .image = Image{column.rows, span, {0, 1.0 * column.rows.rows()}, trialScale},
                                  .cursor = cursor});
        Numbers times = source.times();
        times.resize(length);
        Panel curve{.xLabel = Text::tr("Time (s)"),
                    .yLabel = importance,
                    .x = span,
                    .y = Interval{level.from, level.to * 1.08},
                    .cursor = cursor};
        curve.series = {{{}, times, toNumbers(map.time), column.label},
                        {Text::tr("Most salient moment"),
                         {times[map.salientSample]},
                         {map.time[map.salientSample]},
                         inkColour,
                         Series::Style::Marked}};
        for (const auto& [name, window] : request.components) curve.spans.emplace_back(name, window);
        figure.rows[1].push_back(curve);
        figure.rows[2].push_back(scalpPanel(source, column.signal.col(sample), signalScale,
                                            formatted(Text::tr("Signal, %1"), milliseconds(cursor))));
        figure.rows[2].back().colourBar = columns.size() <= 2 || &column == &columns.back();
        figure.rows[2].push_back(
            scalpPanel(source, map.electrodesAt(sample), scalpScale,
                       map.electrodes.cols() > 1 ? methodTitle(request.method) : Text::tr("Occlusion")));
        figure.rows[2].back().colourBar = columns.size() <= 2 || &column == &columns.back();
        if (map.bands.size() > 0) {
            figure.rows.resize(4);
            figure.heights.resize(4, 3);
            figure.rows[3].push_back(bandPanel(column));
        }
        figure.notes << findingOf(column, epochs, request);
    }
    figure.rows[0].back().colourBar = true;
    for (const QString& note : toStrings(facts["notes"])) figure.notes << Text::tr(note.toUtf8());
    if (!request.subject.isEmpty() || request.trial >= 0)
        figure.notes << Text::tr("The checks are those of the whole group's map.");
    figure.notes << scalpNotes(epochs);
    return figure;
}

} // namespace evoke
