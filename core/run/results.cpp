#include "core/run/results.h"

#include <cmath>
#include <map>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/base/hdf5_file.h"
#include "core/stats/paired.h"
#include "core/stats/scores.h"

namespace evoke {
namespace {

void addTask(const RunFolder& run, const TaskId& task, ModelResult& result) {
    const Hdf5File file(run.taskPath(task));
    const Indices& trials = run.folds()[task.fold].test;
    const Matrix probabilities = file.readMatrix(formatted("probabilities/%1", result.shots));
    const Epochs& epochs = run.outline().epochs;
    if (file.read<Index>("trials") != trials || probabilities.rows() != std::ssize(trials) ||
        probabilities.cols() != epochs.classes.size()) {
        refuse("%1: belongs to another run. Delete it, and run the study again.", run.taskPath(task));
    }
    Predictions& all = result.predictions;
    all.probabilities.conservativeResize(std::ssize(all.trials) + probabilities.rows(), probabilities.cols());
    all.probabilities.bottomRows(probabilities.rows()) = probabilities;
    for (const Index trial : trials) {
        all.trials.push_back(trial);
        all.folds.push_back(task.fold);
        all.repeats.push_back(task.repeat);
        all.labels.push_back(epochs.trials[trial].label);
    }
    result.tasks.push_back(file.readMeta());
}

QJsonObject scoresToJson(const Scores& scores) {
    QJsonObject json;
    for (const QString& name : scores.keys())
        json[name] = std::isfinite(scores[name]) ? QJsonValue(scores[name]) : QJsonValue();
    return json;
}

/// Reduces each score over the rows in which it is defined.
Scores across(const std::vector<Scores>& rows, double (*reduce)(const Numbers&)) {
    QMap<QString, Numbers> columns;
    for (const Scores& row : rows) {
        for (const QString& name : row.keys()) {
            Numbers& column = columns[name];
            if (std::isfinite(row[name])) column.push_back(row[name]);
        }
    }
    Scores reduced;
    for (const QString& name : columns.keys()) reduced[name] = reduce(columns[name]);
    return reduced;
}

QJsonArray matrixToJson(const Matrix& matrix) {
    QJsonArray rows;
    for (const auto& row : matrix.rowwise()) rows.append(toJson(toNumbers(row)));
    return rows;
}

void addConfusion(const Predictions& predictions, QJsonObject& json) {
    const Matrix counts = confusionCounts(predictions.probabilities, predictions.labels);
    json["confusion"] = matrixToJson(counts);
    json["recall"] = toJson(toNumbers(counts.diagonal().cwiseQuotient(counts.rowwise().sum()).eval()));
}

QJsonObject spellerSummary(const RunFolder& run, const Predictions& predictions) {
    const Epochs& epochs = run.outline().epochs;
    const Selection& speller = run.study().selection;
    const Index rounds = std::ranges::max(epochs.trials, {}, &Trial::round).round + 1;
    const Index items = speller.items().size();
    std::vector<Numbers> accuracies(rounds);
    std::vector<Numbers> rates(rounds);
    QJsonObject people;
    for (const QString& subject : epochs.subjects()) {
        const Predictions own = predictions.of(epochs, subject);
        if (own.trials.empty()) continue;
        const Numbers accuracy = selectionAccuracy(speller, epochs, own, rounds);
        people[subject] = toJson(accuracy);
        for (Index r = 0; r < rounds; ++r) {
            accuracies[r].push_back(accuracy[r]);
            rates[r].push_back(speller.secondsPerRound
                                   ? informationTransferRate(accuracy[r], items, (r + 1) * *speller.secondsPerRound)
                                   : NAN);
        }
    }
    QJsonArray byRounds;
    for (Index r = 0; r < rounds; ++r)
        byRounds.append(
            scoresToJson({{"rounds", r + 1.0}, {"accuracy", mean(accuracies[r])}, {"itr", mean(rates[r])}}));
    return {{"by_rounds", byRounds}, {"subjects", people}, {"chance", 1.0 / items}};
}

void addTaskFacts(const ModelResult& result, QJsonObject& json) {
    const QStringList levels{"none", "unlabelled", "labelled"};
    Index level = 0;
    QJsonArray choices;
    std::vector<Scores> costs;
    for (const QJsonObject& task : result.tasks) {
        level = std::max<Index>(level, levels.indexOf(task["target_data"][toText(result.shots)].toString()));
        if (!task["choice"].toString().isEmpty())
            choices.append(formatted("Fold %1: %2", task["fold"].toInt(), task["choice"].toString()));
        costs.push_back({{"latency_ms", task["latency_ms"].toDouble()},
                         {"seconds_per_task", task["seconds"].toDouble()},
                         {"adaptation_s", task["adaptation_s"][toText(result.shots)].toDouble()}});
    }
    json["target_data"] = levels[level];
    json["choices"] = choices;
    json["parameters"] = result.tasks[0]["parameters"];
    json["cost"] = scoresToJson(across(costs, mean));
}

QJsonObject summariseModel(const RunFolder& run, const ModelResult& result) {
    const Epochs& epochs = run.outline().epochs;
    const Study& study = run.study();
    QJsonObject subjects;
    QStringList warnings;
    std::vector<Scores> people;
    std::vector<Scores> chances;
    for (const QString& subject : epochs.subjects()) {
        std::vector<Scores> repeats;
        Indices labels;
        for (Index repeat = 0; repeat < study.evaluation.repeats; ++repeat) {
            const Predictions own = result.predictions.of(epochs, subject, repeat);
            if (own.trials.empty()) continue;
            labels = own.labels;
            Scores& scores = repeats.emplace_back(classificationScores(own.probabilities, labels));
            if (study.paradigm != "erp") {
                scores["itr"] = informationTransferRate(scores["accuracy"], epochs.classes.size(),
                                                        result.windowSeconds + study.evaluation.secondsBetweenTrials);
            }
        }
        if (repeats.empty()) continue;
        people.push_back(across(repeats, mean));
        chances.push_back(chanceScores(labels, epochs.classes.size()));
        QJsonObject entry = scoresToJson(people.back());
        addConfusion(result.predictions.of(epochs, subject), entry);
        subjects[subject] = entry;
        // Three standard errors of the AUC of random guesses.
        const double largest = chances.back()["accuracy"];
        if (people.back()["auc"] < 0.5 - 3 / std::sqrt(12 * labels.size() * largest * (1 - largest))) {
            warnings << formatted("Subject '%1' scores far below chance (AUC %2). Are the labels swapped?", subject,
                                  QString::number(people.back()["auc"], 'f', 2));
        }
    }
    QJsonObject json{{"label", result.label},
                     {"shots", static_cast<qint64>(result.shots)},
                     {"window", result.windowSeconds},
                     {"subjects", subjects},
                     {"mean", scoresToJson(across(people, mean))},
                     {"sd", scoresToJson(across(people, standardDeviation))},
                     {"chance", scoresToJson(across(chances, mean))},
                     {"complete", std::ssize(result.tasks) == result.taskCount},
                     {"tasks_finished", static_cast<qint64>(result.tasks.size())},
                     {"tasks", static_cast<qint64>(result.taskCount)},
                     {"warnings", QJsonArray::fromStringList(warnings)}};
    addConfusion(result.predictions, json);
    addTaskFacts(result, json);
    if (study.isSpeller()) json["selection"] = spellerSummary(run, result.predictions);
    return json;
}

/// Every pair of complete models at one shot count and window, corrected as one family.
void compareFamily(const std::vector<QJsonObject>& models, const QString& score, QJsonArray& comparisons) {
    std::vector<QJsonObject> rows;
    std::map<QString, Numbers> pValues;
    for (std::size_t a = 0; a < models.size(); ++a) {
        for (std::size_t b = a + 1; b < models.size(); ++b) {
            Numbers differences;
            for (const QString& subject : models[a]["subjects"].toObject().keys()) {
                const double difference = models[a]["subjects"][subject][score].toDouble(NAN) -
                                          models[b]["subjects"][subject][score].toDouble(NAN);
                if (std::isfinite(difference)) differences.push_back(difference);
            }
            if (differences.size() < 2) continue;
            const PairedTests tests = pairedTests(differences);
            rows.push_back({{"a", models[a]["label"]},
                            {"b", models[b]["label"]},
                            {"shots", models[a]["shots"]},
                            {"window", models[a]["window"]},
                            {"score", score},
                            {"n", static_cast<qint64>(differences.size())},
                            {"mean_difference", tests.meanDifference},
                            {"ci95", toJson({tests.interval95.from, tests.interval95.to})},
                            {"effect_size", tests.effectSize},
                            {"t", tests.t}});
            pValues["p_t"].push_back(tests.pT);
            pValues["p_wilcoxon"].push_back(tests.pWilcoxon);
            pValues["p_permutation"].push_back(tests.pPermutation);
        }
    }
    for (const auto& [name, values] : pValues) {
        const Numbers stepwise = holm(values);
        const Numbers flat = bonferroni(values);
        for (std::size_t i = 0; i < rows.size(); ++i) {
            rows[i][name] = values[i];
            rows[i][name + "_holm"] = stepwise[i];
            rows[i][name + "_bonferroni"] = flat[i];
        }
    }
    for (const QJsonObject& row : rows) comparisons.append(row);
}

QByteArray predictionTable(const Epochs& epochs, const std::vector<ModelResult>& results) {
    QStringList header{"model",  "subject", "session", "trial", "fold",
                       "repeat", "shots",   "window",  "label", "predicted"};
    for (const QString& name : epochs.classes) header << "p_" + name;
    QByteArray table = csvLine(header);
    for (const ModelResult& result : results) {
        const Predictions& rows = result.predictions;
        const Indices predicted = predictedClasses(rows.probabilities);
        for (Index i = 0; i < std::ssize(rows.trials); ++i) {
            const Trial& trial = epochs.trials[rows.trials[i]];
            QStringList cells{result.label,
                              trial.subject,
                              trial.session,
                              toText(trial.number),
                              toText(rows.folds[i]),
                              toText(rows.repeats[i]),
                              toText(result.shots),
                              exactNumber(result.windowSeconds),
                              epochs.classes[trial.label],
                              epochs.classes[predicted[i]]};
            for (const double probability : rowOf(rows.probabilities, i)) cells << exactNumber(probability);
            table += csvLine(cells);
        }
    }
    return table;
}

} // namespace

Predictions Predictions::rows(const Indices& chosen) const {
    Predictions part{.probabilities = probabilities(chosen, Eigen::all)};
    for (const auto column : {&Predictions::trials, &Predictions::folds, &Predictions::repeats, &Predictions::labels}) {
        for (const Index row : chosen) (part.*column).push_back((this->*column)[row]);
    }
    return part;
}

Predictions Predictions::of(const Epochs& epochs, const QString& subject, Index repeat) const {
    Indices chosen = sequence(std::ssize(trials));
    std::erase_if(chosen, [&](Index row) {
        return (repeat >= 0 && repeats[row] != repeat) ||
               (!subject.isEmpty() && epochs.trials[trials[row]].subject != subject);
    });
    return rows(chosen);
}

Numbers selectionAccuracy(const Selection& speller, const Epochs& epochs, const Predictions& predictions,
                          Index rounds) {
    struct Evidence {
        Matrix sums;
        Matrix counts;
        Index target;
    };
    const QStringList items = speller.items();
    std::map<std::pair<Index, Index>, Evidence> selections;
    std::map<QString, QStringList> shown;
    for (Index row = 0; row < std::ssize(predictions.trials); ++row) {
        const Trial& trial = epochs.trials[predictions.trials[row]];
        const Matrix zeros = Matrix::Zero(rounds, items.size());
        Evidence& evidence = selections
                                 .try_emplace({predictions.repeats[row], trial.selection},
                                              Evidence{zeros, zeros, items.indexOf(trial.target)})
                                 .first->second;
        if (!shown.contains(trial.event)) shown[trial.event] = speller.itemsShownBy(trial.event);
        const double logOdds =
            std::log((predictions.probabilities(row, 1) + 1e-12) / (predictions.probabilities(row, 0) + 1e-12));
        for (const QString& item : shown[trial.event]) {
            evidence.sums.col(items.indexOf(item)).tail(rounds - trial.round).array() += logOdds;
            evidence.counts.col(items.indexOf(item)).tail(rounds - trial.round).array() += 1;
        }
    }
    Numbers accuracy(rounds);
    for (const auto& [key, evidence] : selections) {
        const Matrix scores =
            (evidence.counts.array() > 0).select(evidence.sums.cwiseQuotient(evidence.counts), -INFINITY);
        for (Index r = 0; r < rounds; ++r) {
            const double best = scores.row(r).maxCoeff();
            // A tie counts as a guess among the tied items.
            if (scores(r, evidence.target) == best) accuracy[r] += 1.0 / (scores.row(r).array() == best).count();
        }
    }
    for (double& share : accuracy) share /= selections.size();
    return accuracy;
}

std::vector<ModelResult> collectResults(const RunFolder& run) {
    std::vector<ModelResult> results;
    for (const QString& label : run.study().modelLabels()) {
        for (Index window = 0; window < std::ssize(run.windows()); ++window) {
            for (const Index shots : run.study().evaluation.shots) {
                ModelResult result{
                    .label = label, .shots = shots, .windowSeconds = run.windows()[window], .windowIndex = window};
                for (const TaskId& task : run.tasks(label)) {
                    if (task.window != window) continue;
                    ++result.taskCount;
                    if (run.isFinished(task)) addTask(run, task, result);
                }
                if (!result.tasks.empty()) results.push_back(std::move(result));
            }
        }
    }
    return results;
}

QJsonObject summarise(const RunFolder& run, const std::vector<ModelResult>& results) {
    QJsonArray models;
    std::map<std::pair<Index, Index>, std::vector<QJsonObject>> families;
    for (const ModelResult& result : results) {
        const QJsonObject model = summariseModel(run, result);
        models.append(model);
        if (model["complete"].toBool()) families[{result.windowIndex, result.shots}].push_back(model);
    }
    const Study& study = run.study();
    QJsonArray comparisons;
    for (const auto& [key, family] : families) compareFamily(family, study.mainScore(), comparisons);
    QJsonArray failures;
    for (const QString& label : study.modelLabels()) {
        for (const TaskId& task : run.tasks(label)) {
            QJsonObject entry = task.toJson();
            entry["reason"] = run.failure(task);
            if (!run.failure(task).isEmpty()) failures.append(entry);
        }
    }
    return {{"format", RunFolder::format},
            {"name", study.name},
            {"simulated", study.simulated},
            {"main_score", study.mainScore()},
            {"classes", QJsonArray::fromStringList(study.classNames())},
            {"models", models},
            {"comparisons", comparisons},
            {"failures", failures},
            {"trials", run.outline().counts},
            {"warnings", QJsonArray::fromStringList(run.outline().warnings)}};
}

QJsonObject writeResults(const RunFolder& run) {
    const auto results = collectResults(run);
    writeFile(run.file("predictions.csv"), predictionTable(run.outline().epochs, results));
    const QJsonObject summary = summarise(run, results);
    writeJson(run.file("results.json"), summary);
    return summary;
}

} // namespace evoke
