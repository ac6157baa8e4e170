#include "widgets/figures/result_figures.h"

#include "core/run/tables.h"
#include "core/stats/paired.h"
#include "core/stats/scores.h"
#include "widgets/figures/kinds.h"

namespace evoke {
namespace {

void addMean(Series& series, double x, const QJsonValue& model, const QString& score) {
    const Index people = model["subjects"].toObject().size();
    const double centre = model["mean"][score].toDouble(NAN);
    const double margin = people > 1 ? model["sd"][score].toDouble() / std::sqrt(people) * tFactor95(people) : 0;
    series.x.push_back(x);
    series.y.push_back(centre);
    series.low.push_back(centre - margin);
    series.high.push_back(centre + margin);
}

Series chanceLine(Interval x, double level) {
    return {Text::tr("Chance"), {x.from, x.to}, {level, level}, mutedColour, Series::Style::Dashed};
}

Panel confusionPanel(const Predictions& own, const QStringList& classes, bool byRecall) {
    const Matrix counts = confusionCounts(own.probabilities, own.labels);
    const Matrix recall = counts.array().colwise() / counts.rowwise().sum().array().max(1);
    const Matrix& shown = byRecall ? recall : counts;
    const ColourScale scale{{0, byRecall ? 1 : counts.maxCoeff()},
                            false,
                            byRecall ? Text::tr("Share of the true class") : Text::tr("Trials")};
    const double size = counts.rows();
    Panel panel{.xLabel = Text::tr("Predicted class"),
                .yLabel = Text::tr("True class"),
                .image = Image{shown.colwise().reverse(), {-0.5, size - 0.5}, {0.5 - size, 0.5}, scale},
                .colourBar = true,
                .square = true};
    for (Index row = 0; row < counts.rows(); ++row) {
        panel.xTicks[row] = panel.yTicks[0.0 - row] = classes[row];
        for (Index column = 0; column < counts.cols() && size <= 16; ++column) {
            const QString count = toText(counts(row, column));
            const QString share = QString::number(100 * recall(row, column), 'f', 0) + '%';
            panel.labels.push_back({1.0 * column, 0.0 - row,
                                    size <= 5  ? count + '\n' + share
                                    : byRecall ? share
                                               : count,
                                    Qt::AlignCenter, shown(row, column) < 0.55 * scale.range.to});
        }
    }
    return panel;
}

} // namespace

QString scoreOf(const FigureSource& source, const FigureRequest& request) {
    const QJsonObject& summary = source.results().summary;
    const QStringList known = summary["models"][0]["mean"].toObject().keys();
    if (request.score.isEmpty()) return summary["main_score"].toString();
    if (!known.contains(request.score))
        refuse("the run has no score '%1'. %2", request.score, suggestion(request.score, known));
    return request.score;
}

Indices resultsAt(const FigureSource& source, const FigureRequest& request) {
    const ModelResult& first = source.model({}, request);
    const auto& all = source.results().models;
    Indices chosen = sequence(std::ssize(all));
    std::erase_if(chosen, [&](Index i) {
        return all[i].shots != first.shots || all[i].windowIndex != first.windowIndex ||
               all[i].trainingPeople != first.trainingPeople;
    });
    return chosen;
}

QString nameOf(const RunResults& run, const ModelResult& result) {
    return resultName(run.summary, run.summary["models"][&result - run.models.data()].toObject());
}

Figure scoreFigure(const FigureSource& source, const FigureRequest& request) {
    const RunResults& run = source.results();
    const QString score = scoreOf(source, request);
    const Indices chosen = resultsAt(source, request);
    const double count = std::ssize(chosen);
    // Models run down the page, so that any number of long names fits.
    Panel panel{.xLabel = scoreTitle(score), .y = Interval{0.5 - count, 0.5}};
    std::map<QString, Series> people;
    std::vector<Series> means;
    for (Index place = 0; place < std::ssize(chosen); ++place) {
        const QJsonValue model = run.summary["models"][chosen[place]];
        panel.yTicks[0.0 - place] = nameOf(run, run.models[chosen[place]]);
        for (const QString& subject : model["subjects"].toObject().keys()) {
            people[subject].x.push_back(model["subjects"][subject][score].toDouble(NAN));
            people[subject].y.push_back(0.0 - place);
        }
        Series mean;
        addMean(mean, 0, model, score);
        const double row = 0.18 - place;
        means.push_back({.name = Text::tr("Mean and 95% interval"),
                         .x = mean.y,
                         .y = {row},
                         .colour = 0,
                         .style = Series::Style::Marked});
        means.push_back({.x = {mean.low[0], mean.high[0]}, .y = {row, row}, .colour = 0});
        panel.labels.push_back(
            {mean.y[0], row + 0.04, QString::number(mean.y[0], 'f', 3), Qt::AlignHCenter | Qt::AlignBottom});
    }
    for (const auto& [subject, scores] : people) {
        panel.series.push_back({.x = scores.x, .y = scores.y, .colour = mutedColour, .style = Series::Style::Thin});
        panel.series.push_back({Text::tr("One person"), scores.x, scores.y, mutedColour, Series::Style::Dots});
    }
    std::ranges::copy(means, std::back_inserter(panel.series));
    Series chance = chanceLine(panel.y.value(), run.summary["models"][chosen[0]]["chance"][score].toDouble());
    std::swap(chance.x, chance.y);
    panel.series.push_back(chance);
    return {.title = formatted(Text::tr("%1 of each person and model"), scoreTitle(score)),
            .rows = {{panel}},
            .notes = score == "itr" ? itrNotes(run.summary, false) : QStringList()};
}

Figure rocFigure(const FigureSource& source, const FigureRequest& request) {
    const RunResults& run = source.results();
    const Epochs& epochs = source.epochs();
    Figure figure{.title = Text::tr("ROC curves")};
    std::vector<Panel> panels;
    const Indices classes =
        epochs.classes.size() == 2 && request.className.isEmpty() ? Indices{1} : source.classesOf(request, 6, figure);
    for (const Index k : classes) {
        Panel& panel = panels.emplace_back(Panel{.title = formatted(Text::tr("%1 against the rest"), epochs.classes[k]),
                                                 .xLabel = Text::tr("False positive rate"),
                                                 .yLabel = Text::tr("True positive rate"),
                                                 .x = Interval{0, 1},
                                                 .y = Interval{0, 1.005},
                                                 .square = true});
        for (const Index i : resultsAt(source, request)) {
            // The mean of each person's curve, whose area is the mean AUC; pooling would mix their thresholds.
            const Vector grid = Vector::LinSpaced(201, 0, 1);
            Vector sum = Vector::Zero(grid.size());
            Index people = 0;
            for (const QString& subject :
                 request.subject.isEmpty() ? epochs.subjects() : QStringList{request.subject}) {
                const Predictions own = run.models[i].predictions.of(epochs, subject);
                const Index positives = std::ranges::count(own.labels, k);
                if (positives == 0 || positives == std::ssize(own.labels)) continue;
                const auto [x, y] = rocCurve(own.probabilities, own.labels, k);
                for (Index g = 0; g < grid.size(); ++g) {
                    const std::size_t next = std::ranges::upper_bound(x, grid[g]) - x.begin();
                    sum[g] += next == x.size()
                                  ? y.back()
                                  : std::lerp(y[next - 1], y[next], (grid[g] - x[next - 1]) / (x[next] - x[next - 1]));
                }
                ++people;
            }
            if (people > 0)
                panel.series.push_back({nameOf(run, run.models[i]), toNumbers(grid), toNumbers(Vector(sum / people)),
                                        std::ssize(panel.series)});
        }
        panel.series.push_back({Text::tr("Chance"), {0, 1}, {0, 1}, mutedColour, Series::Style::Dashed});
    }
    figure.rows = inRows(panels, 3);
    if (request.subject.isEmpty()) figure.notes << Text::tr("Each curve is the mean of the people's own curves.");
    return figure;
}

Figure confusionFigure(const FigureSource& source, const FigureRequest& request) {
    const Epochs& epochs = source.epochs();
    const ModelResult& result = source.model(source.preferredModel(request), request);
    const Predictions own = result.predictions.of(epochs, request.subject);
    if (own.trials.empty()) refuse(Text::tr("This person has not been tested yet."));
    const Panel panel = confusionPanel(own, epochs.classes, request.recall);
    return {.title = formatted(Text::tr("Confusion matrix of %1"), nameOf(source.results(), result)),
            .rows = {{panel}}};
}

Figure confusionGridFigure(const FigureSource& source, const FigureRequest& request) {
    constexpr Index mostPeople = 60;
    const Epochs& epochs = source.epochs();
    QStringList labels{source.preferredModel(request)};
    if (!request.secondModel.isEmpty() && request.secondModel != labels[0]) labels << request.secondModel;
    QStringList people = epochs.subjects();
    people.removeIf([&](const QString& subject) {
        return source.model(labels[0], request).predictions.of(epochs, subject).trials.empty();
    });
    Figure figure{
        .title = formatted(Text::tr("Each person's confusion matrix of %1"), labels),
        .notes = {Text::tr("Rows are true classes and columns predicted ones. Colour is the share of the true "
                           "class, from 0 to 1.")}};
    if (people.size() > mostPeople) {
        figure.notes << formatted(Text::tr("The first %1 of %2 people are shown."), mostPeople, people.size());
        people.resize(mostPeople);
    }
    const Index columns = people.size() * labels.size() <= 9 ? 3 : people.size() <= 20 ? 5 : 8;
    // The two models' rows alternate, so that one person's matrices stand one above the other.
    for (Index first = 0; first < people.size(); first += columns) {
        for (const QString& label : labels) {
            std::vector<Panel>& row = figure.rows.emplace_back();
            for (const QString& subject : people.mid(first, columns)) {
                const Predictions own = source.model(label, request).predictions.of(epochs, subject);
                Panel& panel = row.emplace_back(confusionPanel(own, epochs.classes, true));
                panel.title = labels.size() > 1 ? formatted("%1: %2", subject, label) : subject;
                panel.xLabel = panel.yLabel = {};
                panel.colourBar = false;
                for (Label& cell : panel.labels) cell.text = cell.text.section('\n', -1);
                if (epochs.classes.size() > 4) panel = {.title = panel.title, .image = panel.image, .picture = true};
            }
            row.resize(std::min<Index>(columns, people.size()), Panel{.picture = true});
        }
    }
    return figure;
}

Figure curvesOf(const QMap<Index, QJsonArray>& histories) {
    std::vector<Panel> panels;
    for (const auto& [key, title] : {std::pair("loss", Text::tr("Training loss")),
                                     {"validation_loss", Text::tr("Validation loss")},
                                     {"validation_auc", Text::tr("Validation AUC")}}) {
        Panel& panel = panels.emplace_back(Panel{.xLabel = Text::tr("Epoch"), .yLabel = title, .countsOnX = true});
        for (const Index fold : histories.keys()) {
            Series line{.name = histories.size() <= 12 ? formatted(Text::tr("Fold %1"), fold) : QString(),
                        .colour = fold};
            QJsonValue stage = histories[fold].first()["stage"];
            for (const QJsonValue epoch : histories[fold]) {
                // A gap between stages, whose losses mean different things.
                for (const bool gap : {true, false}) {
                    if (gap && std::exchange(stage, epoch["stage"]) == epoch["stage"]) continue;
                    line.x.push_back(epoch["epoch"].toDouble());
                    line.y.push_back(gap ? NAN : epoch[key].toDouble(NAN));
                }
            }
            panel.series.push_back(line);
        }
    }
    return {.rows = {panels}};
}

Figure trainingFigure(const FigureSource& source, const FigureRequest& request) {
    const ModelResult& result = source.model(source.preferredModel(request), request);
    QMap<Index, QJsonArray> histories;
    for (const QJsonObject& task : result.tasks) {
        if (!histories.contains(task["fold"].toInt()) && !task["history"].toArray().isEmpty())
            histories[task["fold"].toInt()] = task["history"].toArray();
    }
    if (histories.isEmpty())
        refuse(Text::tr("'%1' is not trained in epochs, so it has no curves. Choose a network."), result.label);
    Figure figure = curvesOf(histories);
    figure.title = formatted(Text::tr("Training of %1"), result.label);
    figure.notes << Text::tr(
        "Each fold keeps the weights of its best validation AUC. Test trials play no part in these curves.");
    return figure;
}

} // namespace evoke
