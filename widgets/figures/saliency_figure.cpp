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

bool isLayerMethod(const QString& method) { return method == "eigen-cam" || method == "grad-cam"; }

/// Neighbouring rows are averaged where there are more than a figure can show.
Matrix fewerRows(const Matrix& rows) {
    const Index count = std::min<Index>(rows.rows(), 500);
    Matrix means(count, rows.cols());
    for (Index i = 0; i < count; ++i) {
        const Index first = i * rows.rows() / count;
        means.row(i) = rows.middleRows(first, (i + 1) * rows.rows() / count - first).colwise().mean();
    }
    return means;
}

std::vector<Column> columnsOf(const FigureSource& source, const FigureRequest& request, const QStringList& models,
                              const Indices& classes) {
    const Epochs& epochs = source.epochs();
    std::vector<Column> columns;
    for (const QString& model : models) {
        const auto explanation = explanationOf(source, request, model);
        Indices rowOfTrial(epochs.count());
        for (Index row = 0; const Index trial : explanation->trials) rowOfTrial.at(trial) = row++;
        for (const Index k : classes) {
            ClassMap map = classMap(*explanation, epochs, k, request.subject, request.trial);
            if (map.trials.empty()) continue;
            Indices rows;
            for (const Index trial : map.trials) rows.push_back(rowOfTrial[trial]);
            const Matrix signal = epochs.average(map.trials);
            columns.push_back({(models.size() > 1 ? model + ": " : QString()) + epochs.classes[k], k, explanation,
                               std::move(map), signal, fewerRows(explanation->time(rows, Eigen::all))});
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

QString findingOf(const Column& column, const Epochs& epochs, const std::vector<ComponentWindow>& components) {
    const double seconds = epochs.secondsAt(column.map.salientSample);
    QString moment = milliseconds(seconds);
    if (const auto& interval = column.map.interval) {
        moment += formatted(Text::tr(" (95%: %1 to %2)"), milliseconds(epochs.secondsAt(interval->from)),
                            milliseconds(epochs.secondsAt(interval->to)));
    }
    QStringList top;
    for (const Index c : topElectrodes(*column.explanation, column.map)) top << epochs.channels[c];
    QStringList words{formatted(Text::tr("%1: most salient at %2, at %3."), column.title, moment, top.mid(0, 3))};
    const QStringList priors = componentsAt(components, seconds);
    if (!priors.isEmpty()) words << formatted(Text::tr("A prior salient moment (%1)."), priors);
    QStringList checks = checksInWords(column.explanation->facts["checks"][column.label].toObject());
    checks[0] = formatted(Text::tr("%1."), checks[0]);
    return (words + checks).join(' ');
}

Panel bandPanel(const Column& column, bool labelled) {
    Series line{.y = toNumbers(column.map.bands), .colour = column.label};
    for (Index band = 0; band < column.map.bands.size(); ++band)
        line.x.push_back(band * column.explanation->facts["band_hz"].toDouble());
    return {.xLabel = Text::tr("Frequency (Hz)"),
            .yLabel = labelled ? Text::tr("Importance") : QString(),
            .series = {line}};
}

} // namespace

QString methodTitle(const QString& method) {
    const QStringList titles{"Eigen-CAM",
                             "Contrast-CAM",
                             "Grad-CAM",
                             Text::tr("Integrated gradients"),
                             Text::tr("Occlusion"),
                             Text::tr("Haufe patterns")};
    return titles.value(explanationMethods().indexOf(method), method);
}

std::shared_ptr<const Explanation> explanationOf(const FigureSource& source, const FigureRequest& request,
                                                 const QString& label) {
    const RunFolder& run = source.results().folder;
    const ExplainRequest wanted{label, request.method, isLayerMethod(request.method) ? request.layer : QString(),
                                request.confidence, request.window};
    return source.cache->get(
        "explanation", run.path() + compactJson(wanted.toJson()),
        [&] { return explain(run, wanted, request.device, request.reporter); }, 4);
}

Figure saliencyFigure(const FigureSource& source, const FigureRequest& given) {
    FigureRequest request = given;
    if (request.kind != "eigen-cam") request.method = request.kind;
    const std::vector<ComponentWindow> components = request.componentsIn(source.study);
    const Epochs& epochs = source.epochs();
    QStringList models{source.preferredModel(request)};
    if (!request.secondModel.isEmpty() && request.secondModel != models[0]) models << request.secondModel;
    Figure figure;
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
    const bool isSigned = !isLayerMethod(request.method);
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
    std::vector<Panel> heatmaps;
    std::vector<Panel> curves;
    std::vector<Panel> scalps;
    std::vector<Panel> bands;
    for (const Column& column : columns) {
        const ClassMap& map = column.map;
        const bool first = &column == &columns.front();
        const Index length = map.time.size();
        const Index sample =
            request.seconds ? std::clamp<Index>(epochs.sampleAt(*request.seconds), 0, length - 1) : map.salientSample;
        const double cursor = epochs.secondsAt(sample);
        const Interval span{epochs.secondsAt(-0.5), epochs.secondsAt(length - 0.5)};
        const QJsonObject checks = column.explanation->facts["checks"][column.label].toObject();
        const QString verdict = checksInWords(checks).first();
        const auto add = [&](std::vector<Panel>& row, Panel panel) {
            const QString what = panel.title.isEmpty() ? panel.xLabel : panel.title.section('\n', -1);
            panel.name = column.title + " · " + what;
            row.push_back(std::move(panel));
        };
        add(heatmaps, {.title = column.title + '\n' + verdict,
                       .yLabel = first ? Text::tr("Trial") : QString(),
                       .image = Image{column.rows, span, {0, 1.0 * map.trials.size()}, trialScale},
                       .cursor = cursor});
        if (checks["reliable"].toBool()) heatmaps.back().title = column.title;
        Numbers times = source.times();
        times.resize(length);
        Panel curve{.xLabel = Text::tr("Time (s)"),
                    .yLabel = first ? importance : QString(),
                    .x = span,
                    .y = Interval{level.from, level.to * 1.08},
                    .cursor = cursor};
        curve.series = {{{}, times, toNumbers(map.time), column.label},
                        {Text::tr("Most salient moment"),
                         {times[map.salientSample]},
                         {map.time[map.salientSample]},
                         inkColour,
                         Series::Style::Marked}};
        for (const auto& [name, window] : components) {
            if (window.from < span.to && window.to > span.from) curve.spans.emplace_back(name, window);
        }
        add(curves, curve);
        add(scalps, scalpPanel(source, column.signal.col(sample), signalScale,
                               formatted(Text::tr("Signal, %1"), milliseconds(cursor))));
        add(scalps, scalpPanel(source, map.electrodesAt(sample), scalpScale,
                               map.electrodes.cols() > 1 ? methodTitle(request.method) : Text::tr("Occlusion")));

        if (map.bands.size() > 0) add(bands, bandPanel(column, first));
        figure.notes << findingOf(column, epochs, components);
    }
    heatmaps.back().colourBar = true;
    std::array<std::vector<Panel>, 2> maps;
    for (std::size_t i = 0; i < scalps.size(); ++i) maps[i % 2].push_back(scalps[i]);
    for (auto& row : maps) row.back().colourBar = true;
    heatmaps[0].caption = Text::tr(
        "From the top: each explained trial's importance over time, their mean, the mean signal of those trials, and "
        "each electrode's importance.");
    figure.rows = {heatmaps, curves, maps[0], maps[1]};
    if (!bands.empty()) figure.rows.push_back(bands);
    figure.heights = {3, 2.4, 2.6, 2.6, 2.4};
    figure.shareHeight = 52;
    figure.heights.resize(figure.rows.size());
    for (const QString& note : toStrings(facts["notes"])) figure.notes << Text::tr(note.toUtf8());
    if (request.trial >= 0 && request.method == "contrast-cam")
        figure.notes << Text::tr("Contrast-CAM's scalp is that of all this person's trials.");
    if (!request.subject.isEmpty() || request.trial >= 0)
        figure.notes << Text::tr("The checks are those of the whole group's map.");
    figure.notes << scalpNotes(epochs);
    return figure;
}

} // namespace evoke
