#include "widgets/figures/result_figures.h"

#include <QRegularExpression>

#include "core/run/tables.h"
#include "core/stats/paired.h"
#include "core/stats/scores.h"
#include "widgets/figures/kinds.h"

namespace evoke {
namespace {

/// Half the width of the 95% confidence interval of the mean; 0 for one value.
double marginOf(const Numbers& values) {
    return values.size() > 1 ? standardDeviation(values) / std::sqrt(values.size()) * tFactor95(std::ssize(values)) : 0;
}

QString starsOf(double p) { return p < 0.001 ? "***" : p < 0.01 ? "**" : p < 0.05 ? "*" : ""; }

/// Brackets between the rows that differ or, where those would be a thicket, stars beside the rows that differ from
/// the reference or the best. Returns the caption's words.
QString addDifferences(Panel& panel, const RunResults& run, const Indices& chosen, const QString& score) {
    const QJsonValue first = run.summary["models"][chosen[0]];
    QStringList labels;
    Numbers means;
    for (const Index i : chosen) {
        const QJsonValue model = run.summary["models"][i];
        labels << run.models[i].label;
        means.push_back(model["complete"].toBool() ? model["mean"][score].toDouble() : -INFINITY);
    }
    const QString correction = run.summary["correction"].toString("holm");
    std::vector<Bracket> pairs;
    bool tested = false;
    for (const QJsonValue pair : run.summary["comparisons"].toArray()) {
        if (pair["score"] != score || pair["shots"] != first["shots"] || pair["window"] != first["window"] ||
            pair["training_people"] != first["training_people"])
            continue;
        tested = true;
        const QString stars = starsOf(pair["p_t_" + correction].toDouble(1));
        if (!stars.isEmpty())
            pairs.push_back(
                {0.0 - labels.indexOf(pair["a"].toString()), 0.0 - labels.indexOf(pair["b"].toString()), stars});
    }
    if (!tested) return {};
    const QString test =
        formatted(Text::tr("paired t test over people, %1, with %2's correction"),
                  run.summary["alternative"] == "two-sided" ? Text::tr("two-sided") : Text::tr("one-sided"),
                  correction == "holm" ? "Holm" : "Bonferroni");
    if (pairs.empty()) return formatted(Text::tr("No difference between models is significant (%1)."), test);
    const QString levels = "* p < 0.05, ** p < 0.01, *** p < 0.001";
    if (pairs.size() <= 3) {
        std::ranges::stable_sort(pairs, {}, [](const Bracket& pair) { return std::abs(pair.from - pair.to); });
        panel.brackets.insert(panel.brackets.end(), pairs.begin(), pairs.end());
        return formatted(Text::tr("Brackets join models that differ (%1): %2."), test, levels);
    }
    const QString against = run.summary["reference"].toString(labels[descendingOrder(means)[0]]);
    const double row = 0.0 - labels.indexOf(against);
    for (const auto& [from, to, stars] : pairs) {
        if (from == row || to == row) panel.brackets[std::llround(row - from - to)].text += ' ' + stars;
    }
    return formatted(Text::tr("Stars mark a difference from %1 (%2): %3."), against, test, levels);
}

/// A person's true positive rate at each false positive rate of the grid, as the mean over these classes. Empty if
/// none of them can be told from the rest.
Vector personCurve(const Predictions& own, const Indices& classes, const Vector& grid, Numbers& areas) {
    Vector sum = Vector::Zero(grid.size());
    Numbers each;
    for (const Index k : classes) {
        const Index positives = std::ranges::count(own.labels, k);
        if (positives == 0 || positives == std::ssize(own.labels)) continue;
        const auto [x, y] = rocCurve(own.probabilities, own.labels, k);
        for (Index g = 0; g < grid.size(); ++g) {
            const std::size_t next = std::ranges::upper_bound(x, grid[g]) - x.begin();
            sum[g] += next == x.size()
                          ? y.back()
                          : std::lerp(y[next - 1], y[next], (grid[g] - x[next - 1]) / (x[next] - x[next - 1]));
        }
        double& area = each.emplace_back();
        for (std::size_t i = 1; i < x.size(); ++i) area += (x[i] - x[i - 1]) * (y[i] + y[i - 1]) / 2;
    }
    if (each.empty()) return {};
    areas.push_back(mean(each));
    return sum / each.size();
}

/// The mean of each person's curve, whose area is the mean AUC. Pooling would mix their thresholds, or the seeds'.
std::optional<Series> meanCurve(const FigureSource& source, const ModelResult& result, const QStringList& people,
                                const Indices& classes) {
    const RunResults& run = source.results();
    const Vector grid = Vector::LinSpaced(201, 0, 1);
    std::vector<Numbers> rates(grid.size());
    Numbers areas;
    for (const QString& subject : people) {
        Vector sum = Vector::Zero(grid.size());
        Numbers own;
        for (Index repeat = 0; repeat < run.folder.study().evaluation.repeats; ++repeat) {
            const Vector curve =
                personCurve(result.predictions.of(source.epochs(), subject, repeat), classes, grid, own);
            if (curve.size() > 0) sum += curve;
        }
        if (own.empty()) continue;
        areas.push_back(mean(own));
        for (Index g = 0; g < grid.size(); ++g) rates[g].push_back(sum[g] / own.size());
    }
    if (areas.empty()) return {};
    Series line{.name = nameOf(run, result),
                .x = toNumbers(grid),
                .colour = modelColour(run, result.label),
                .detail = "AUC " + QString::number(mean(areas), 'f', 3)};
    for (const Numbers& own : rates) {
        const double centre = line.y.emplace_back(mean(own));
        if (areas.size() < 3) continue;
        line.low.push_back(std::max(0.0, centre - marginOf(own)));
        line.high.push_back(std::min(1.0, centre + marginOf(own)));
    }
    return line;
}

Panel confusionPanel(const Predictions& own, const QStringList& classes, bool byRecall) {
    const Matrix counts = confusionCounts(own.probabilities, own.labels);
    const Matrix recall = counts.array().colwise() / counts.rowwise().sum().array().max(1);
    const Matrix& shown = byRecall ? recall : counts;
    const ColourScale scale{{0, byRecall ? 1 : counts.maxCoeff()},
                            false,
                            byRecall ? Text::tr("Share of the true class") : Text::tr("Trials"),
                            true};
    const double size = counts.rows();
    Panel panel{.xLabel = Text::tr("Predicted class"),
                .yLabel = Text::tr("True class"),
                .image = Image{shown.colwise().reverse(), {-0.5, size - 0.5}, {0.5 - size, 0.5}, scale},
                .colourBar = true,
                .square = true};
    for (Index row = 0; row < counts.rows(); ++row) {
        panel.xTicks[row] = panel.yTicks[0.0 - row] = classes[row];
        for (Index column = 0; column < counts.cols(); ++column) {
            if (size > 12 && counts(row, column) == 0) continue;
            const QString share =
                size <= 5 ? '\n' + QString::number(100 * recall(row, column), 'f', 0) + '%' : QString();
            panel.labels.push_back({1.0 * column, 0.0 - row, toText(counts(row, column)) + share, Qt::AlignCenter,
                                    scale.isDarkAt(shown(row, column))});
        }
        if (size > 5)
            panel.brackets.push_back(
                {0.0 - row, 0.0 - row, formatted("%1/%2", counts(row, row), counts.row(row).sum())});
    }
    return panel;
}

/// Names that would leave the matrix no room go into the caption.
void numberLongClasses(Panel& panel, const QStringList& classes, QStringList& notes) {
    const Index longest = std::ranges::max(classes, {}, &QString::size).size();
    if (longest <= (classes.size() <= 3 ? 40 : classes.size() <= 5 ? 20 : 12)) return;
    QStringList key;
    for (Index k = 0; k < classes.size(); ++k) {
        panel.shortNames[classes[k]] = toText(k + 1);
        key << formatted("%1, %2", k + 1, classes[k]);
    }
    notes << formatted(Text::tr("The classes are: %1."), key.join("; "));
}

/// What a cell counts, where that is not simply trials.
QStringList countingNotes(const Study& study) {
    QStringList notes;
    if (study.evaluation.segments) notes << Text::tr("Each window of a trial counts once.");
    if (study.evaluation.repeats > 1)
        notes << formatted(Text::tr("Counts are summed over %1 seeds."), study.evaluation.repeats);
    return notes;
}

} // namespace

QString scoreOf(const FigureSource& source, const FigureRequest& request) {
    const QJsonObject& summary = source.results().summary;
    const QStringList known = summary["models"][0]["mean"].toObject().keys();
    if (request.score.isEmpty()) return summary["main_score"].toString();
    if (!known.contains(request.score))
        refuse("the run has no score '%1'. %2", request.score, didYouMean(request.score, known));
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

Index modelColour(const RunResults& run, const QString& label) {
    return firstModelColour + run.folder.study().modelLabels().indexOf(label);
}

QStringList itrCaption(const RunResults& run, bool ofSelections) {
    static const QRegularExpression advice(R"((?<=[.。])\s*[^.。]*\b[a-z]+\.[a-z_]+[^.。]*[.。]$)");
    QStringList notes = itrNotes(run.summary, ofSelections);
    for (QString& note : notes) note.remove(advice);
    return notes;
}

Figure scoreFigure(const FigureSource& source, const FigureRequest& request) {
    const RunResults& run = source.results();
    const QString score = scoreOf(source, request);
    const Indices chosen = resultsAt(source, request);
    const double count = std::ssize(chosen);
    // Models run down the page, so that any number of long names fits.
    Panel panel{.xLabel = scoreTitle(score),
                .y = Interval{0.5 - count, 0.5},
                .listsRows = true,
                .leastHeight = std::max(60.0, count * (count > 6 ? 26 : 38))};
    std::map<QString, Series> people;
    std::vector<Series> means;
    for (Index place = 0; place < std::ssize(chosen); ++place) {
        const ModelResult& result = run.models[chosen[place]];
        const QJsonValue model = run.summary["models"][chosen[place]];
        panel.yTicks[0.0 - place] = nameOf(run, result);
        Numbers scores;
        for (const QString& subject : model["subjects"].toObject().keys()) {
            const double value = people[subject].x.emplace_back(model["subjects"][subject][score].toDouble(NAN));
            people[subject].y.push_back(0.0 - place);
            if (!std::isnan(value)) scores.push_back(value);
        }
        const double centre = model["mean"][score].toDouble(NAN);
        const double row = 0.24 - place;
        const QString name = Text::tr("Mean and 95% interval");
        means.push_back({.x = {centre - marginOf(scores), centre + marginOf(scores)}, .y = {row, row}, .owner = name});
        means.push_back({.name = name, .x = {centre}, .y = {row}, .style = Series::Style::Marked});
        panel.brackets.push_back({0.0 - place, 0.0 - place, QString::number(centre, 'f', score == "itr" ? 1 : 3)});
        Series& dots = means.emplace_back(Series{
            .colour = modelColour(run, result.label), .style = Series::Style::Dots, .owner = Text::tr("One person")});
        dots.x = scores;
        dots.y.assign(scores.size(), 0.0 - place);
    }
    for (const auto& [subject, scores] : people)
        panel.series.push_back({Text::tr("One person"), scores.x, scores.y, mutedColour, Series::Style::Thin});
    std::ranges::copy(means, std::back_inserter(panel.series));
    const double chance = run.summary["models"][chosen[0]]["chance"][score].toDouble();
    panel.series.push_back(
        {Text::tr("Chance"), {chance, chance}, {panel.y->from, panel.y->to}, inkColour, Series::Style::Dashed});
    QStringList notes{Text::tr("Each point is one person, and lines join that person's scores. The mean, also given at "
                               "the right, has its 95% confidence interval over people."),
                      addDifferences(panel, run, chosen, score)};
    notes.removeAll({});
    if (score == "itr") notes << itrCaption(run, false);
    return {.title = formatted(Text::tr("%1 of each person and model"), scoreTitle(score)),
            .rows = {{panel}},
            .notes = notes};
}

Figure rocFigure(const FigureSource& source, const FigureRequest& request) {
    constexpr std::size_t mostBands = 4;
    const RunResults& run = source.results();
    const Epochs& epochs = source.epochs();
    Figure figure{.title = Text::tr("ROC curves")};
    const Indices classes = epochs.classes.size() == 2 && request.className.isEmpty()
                                ? Indices{1}
                                : source.classesOf(request, epochs.classes.size(), figure);
    Panel panel{.xLabel = Text::tr("False positive rate"),
                .yLabel = Text::tr("True positive rate"),
                .x = Interval{0, 1},
                .y = Interval{0, 1.005},
                .square = true,
                .name = classes.size() == 1 ? formatted(Text::tr("%1 against the rest"), epochs.classes[classes[0]])
                                            : Text::tr("The mean of each class against the rest"),
                .legendInside = true};
    for (const Index i : resultsAt(source, request)) {
        const auto line =
            meanCurve(source, run.models[i],
                      request.subject.isEmpty() ? epochs.subjects() : QStringList{request.subject}, classes);
        if (line) panel.series.push_back(*line);
    }
    if (panel.series.empty()) refuse(Text::tr("This person has not been tested yet."));
    figure.notes << (classes.size() == 1 ? formatted(Text::tr("The positive class is %1."), epochs.classes[classes[0]])
                                         : formatted(Text::tr("%1."), panel.name));
    if (request.subject.isEmpty()) figure.notes << Text::tr("Each curve is the mean of the people's own curves.");
    const Series& best = *std::ranges::max_element(panel.series, {}, [](const Series& line) { return mean(line.y); });
    if (!best.low.empty()) {
        figure.notes << (panel.series.size() <= mostBands
                             ? Text::tr("Bands are 95% confidence intervals over people.")
                             : formatted(Text::tr("The band is the 95% confidence interval of %1 over people."),
                                         best.name));
    }
    for (Series& line : panel.series) {
        if (panel.series.size() > mostBands && &line != &best) line.low = line.high = {};
    }
    panel.series.push_back({Text::tr("Chance"), {0, 1}, {0, 1}, mutedColour, Series::Style::Dashed});
    figure.rows = {{panel}};
    return figure;
}

Figure confusionFigure(const FigureSource& source, const FigureRequest& request) {
    const Epochs& epochs = source.epochs();
    const ModelResult& result = source.model(source.preferredModel(request), request);
    const Predictions own = result.predictions.of(epochs, request.subject);
    if (own.trials.empty()) refuse(Text::tr("This person has not been tested yet."));
    Figure figure{.title = formatted(Text::tr("Confusion matrix of %1"), nameOf(source.results(), result)),
                  .rows = {{confusionPanel(own, epochs.classes, request.recall)}}};
    figure.notes << (epochs.classes.size() <= 5
                         ? Text::tr("Cells give the count of test trials, and its share of the true class.")
                         : Text::tr("Cells give the count of test trials where there is room. At the right are each "
                                    "class's right predictions, and all its trials."))
                 << countingNotes(source.results().folder.study());
    numberLongClasses(figure.rows[0][0], epochs.classes, figure.notes);
    return figure;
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
    QStringList names;
    for (const QString& label : labels) names << nameOf(source.results(), source.model(label, request));
    Figure figure{
        .title = formatted(Text::tr("Each person's confusion matrix of %1"), names),
        .notes = {Text::tr("Rows are true classes and columns predicted ones. Colour is the share of the true "
                           "class, from 0 to 1.")}};
    if (people.size() > mostPeople) {
        figure.notes << formatted(Text::tr("The first %1 of %2 people are shown."), mostPeople, people.size());
        people.resize(mostPeople);
    }
    const Index columns = people.size() <= 6 ? 3 : 8;
    // The two models' rows alternate, so that one person's matrices stand one above the other.
    for (Index first = 0; first < people.size(); first += columns) {
        for (const QString& label : labels) {
            std::vector<Panel>& row = figure.rows.emplace_back();
            for (const QString& subject : people.mid(first, columns)) {
                const Predictions own = source.model(label, request).predictions.of(epochs, subject);
                Panel& panel = row.emplace_back(confusionPanel(own, epochs.classes, true));
                panel.title = labels.size() > 1 ? formatted("%1: %2", subject, label) : subject;
                panel.xLabel = panel.yLabel = {};
                panel.colourBar = panel.square = false;
                panel.picture = true;
                panel.brackets.clear();
                for (Label& cell : panel.labels) cell.text = cell.text.section('\n', -1);
            }
            row.resize(std::min<Index>(columns, people.size()), Panel{.picture = true, .blank = true});
        }
    }
    figure.rows[0].back().colourBar = true;
    figure.notes << formatted(Text::tr("The classes are: %1."), epochs.classes.join("; "))
                 << countingNotes(source.results().folder.study());
    return figure;
}

Figure curvesOf(const QMap<Index, QJsonArray>& histories) {
    std::vector<Panel> panels;
    for (const auto& [key, title] : {std::pair("loss", Text::tr("Training loss")),
                                     {"validation_loss", Text::tr("Validation loss")},
                                     {"validation_auc", Text::tr("Validation AUC")}}) {
        Panel& panel = panels.emplace_back(Panel{.xLabel = Text::tr("Epoch"), .yLabel = title, .countsOnX = true});
        for (const Index fold : histories.keys()) {
            Series line{.name = histories.size() <= 12 ? formatted(Text::tr("Fold %1"), fold + 1) : QString(),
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
