#include "core/run/results.h"

#include <cmath>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/base/hdf5_file.h"
#include "core/base/translation.h"
#include "core/run/adaptation.h"
#include "core/run/comparisons.h"
#include "core/stats/scores.h"
#include "core/study/people.h"
#include "core/study/segments.h"

namespace evoke {
namespace {

/// What a task of the first release left unsaid: networks learnt from the training trials, all else from the
/// validation trials too unless it had a grid.
QJsonObject formerTrainingSet(const RunFolder& run, const TaskId& task, const QJsonObject& facts) {
    const ModelSpec& spec = run.study().model(task.label);
    const Fold& fold = run.folds()[task.fold];
    Indices trials = facts["parameters"]["inference"].toInteger() > 0 ? fold.train : Indices();
    if (!trials.empty() && spec.grid.isEmpty() && !spec.parameters.contains("learning_rate"))
        std::ranges::copy(fold.validation, std::back_inserter(trials));
    return {{"people", static_cast<qint64>(run.outline().epochs.groups(trials, false).size())},
            {"trials", static_cast<qint64>(trials.size())}};
}

void addTask(const RunFolder& run, const TaskId& task, ModelResult& result) {
    const Hdf5File file(run.taskPath(task));
    const Fold& fold = run.folds()[task.fold];
    const Epochs& epochs = run.outline().epochs;
    const bool drawn = run.study().evaluation.shotChoice == "random";
    const Indices trials = file.read<Index>("trials");
    const Index each = segmentsPerTrial(epochs, run.study(), result.windowSeconds);
    const Matrix probabilities = file.readMatrix(formatted("probabilities/%1", result.shots));
    const Indices calibration = drawn ? file.read<Index>("calibration") : fold.calibration;
    const auto areTested = [&](const Indices& some) {
        return std::ranges::all_of(some, [&](Index trial) { return std::ranges::binary_search(fold.test, trial); });
    };
    if (!(drawn ? areTested(trials) && areTested(calibration) : trials == fold.test) ||
        probabilities.rows() != std::ssize(trials) * each || probabilities.cols() != epochs.classes.size()) {
        refuse("%1: belongs to another run. Delete it, and run the study again.", run.taskPath(task));
    }
    Predictions& all = result.predictions;
    all.probabilities.conservativeResize(std::ssize(all.trials) + probabilities.rows(), probabilities.cols());
    all.probabilities.bottomRows(probabilities.rows()) = probabilities;
    for (Index row = 0; row < probabilities.rows(); ++row) {
        all.trials.push_back(trials[row / each]);
        all.segments.push_back(row % each);
        all.folds.push_back(task.fold);
        all.repeats.push_back(task.repeat);
        all.labels.push_back(epochs.trials[trials[row / each]].label);
    }
    for (const Index trial : calibration) result.calibration.emplace_back(task.repeat, trial);
    QJsonObject& facts = result.tasks.emplace_back(file.readMeta());
    if (!facts.contains("trained_on")) facts.insert("trained_on", formerTrainingSet(run, task, facts));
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

void addTaskFacts(const ModelResult& result, QJsonObject& json) {
    const QStringList levels{"none", "unlabelled", "labelled"};
    Index level = 0;
    QJsonArray choices;
    std::vector<Scores> costs;
    std::vector<Scores> sizes;
    std::vector<Scores> measures;
    for (const QJsonObject& task : result.tasks) {
        level = std::max<Index>(level, levels.indexOf(task["target_data"][toText(result.shots)].toString()));
        if (!task["choice"].toString().isEmpty())
            choices.append(formatted("Fold %1: %2", task["fold"].toInt(), task["choice"].toString()));
        costs.push_back({{"latency_ms", task["latency_ms"].toDouble()},
                         {"seconds_per_task", task["seconds"].toDouble()},
                         {"adaptation_s", task["adaptation_s"][toText(result.shots)].toDouble()}});
        sizes.push_back(
            {{"people", task["trained_on"]["people"].toDouble()}, {"trials", task["trained_on"]["trials"].toDouble()}});
        Scores& measured = measures.emplace_back();
        for (const char* name : {"frozen_share", "separation_ratio", "training_separation_ratio"})
            measured[name] = task[name].toDouble(NAN);
    }
    json["trained_on"] = scoresToJson(across(sizes, mean));
    const QJsonObject means = scoresToJson(across(measures, mean));
    for (const QString& name : means.keys()) json[name] = means[name];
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
    QStringList unequal;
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
                // Wolpaw's formula is for equally likely classes, and would pay for always naming a frequent one.
                const bool isUnequal = isUnbalanced(labels, epochs.classes.size());
                if (isUnequal) unequal << subject;
                scores["itr"] =
                    informationTransferRate(scores[isUnequal ? "balanced_accuracy" : "accuracy"], epochs.classes.size(),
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
            warnings << formatted(Text::tr("Subject '%1' scores far below chance (AUC %2). Are the labels swapped?"),
                                  subject, QString::number(people.back()["auc"], 'f', 2));
        }
    }
    const QJsonObject selection = study.isSpeller() ? spellerSummary(run, result) : QJsonObject();
    if (const QStringList unscored = toStrings(selection["unscored"]); !unscored.isEmpty()) {
        warnings << formatted(
            Text::tr("These subjects have no selection accuracy, because calibration took flashes from each of their "
                     "selections: %1."),
            unscored);
    }
    warnings << balanceWarnings(run, result);
    unequal.removeDuplicates();
    QJsonObject json{
        {"label", result.label},
        {"online", isOnline(study.model(result.label))},
        {"shots", static_cast<qint64>(result.shots)},
        {"window", result.windowSeconds},
        {"training_people", result.trainingPeople > 0 ? static_cast<qint64>(result.trainingPeople) : QJsonValue()},
        {"subjects", subjects},
        {"mean", scoresToJson(across(people, mean))},
        {"sd", scoresToJson(across(people, standardDeviation))},
        {"chance", scoresToJson(across(chances, mean))},
        {"complete", std::ssize(result.tasks) == result.taskCount},
        {"tasks_finished", static_cast<qint64>(result.tasks.size())},
        {"tasks", static_cast<qint64>(result.taskCount)},
        {"unequal_classes", QJsonArray::fromStringList(unequal)},
        {"warnings", QJsonArray::fromStringList(warnings)}};
    addConfusion(result.predictions, json);
    addTaskFacts(result, json);
    if (std::ranges::any_of(study.models, isOnline)) json["by_trials"] = scoreByTrials(run, result);
    if (study.isSpeller()) json["selection"] = selection;
    return json;
}

QByteArray predictionTable(const RunFolder& run, const std::vector<ModelResult>& results) {
    const Epochs& epochs = run.outline().epochs;
    const Evaluation& plan = run.study().evaluation;
    QStringList header{"model",  "subject", "session", "trial", "fold",
                       "repeat", "shots",   "window",  "label", "predicted"};
    for (const QString& name : epochs.classes) header << "p_" + name;
    if (plan.segments) header << "segment";
    if (!plan.trainingPeople.empty()) header << "training_people";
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
            if (plan.segments) cells << toText(rows.segments[i]);
            if (!plan.trainingPeople.empty()) cells << toText(result.trainingPeople);
            table += csvLine(cells);
        }
    }
    return table;
}

/// What splits.csv cannot show, because each repeat draws it anew: calibration trials, and whole training people.
QByteArray drawTable(const RunFolder& run) {
    const Epochs& epochs = run.outline().epochs;
    QByteArray table = csvLine({"fold", "repeat", "training_people", "subject", "session", "trial", "role"});
    for (const TaskId& task : run.tasks({})) {
        if (task.window > 0) break;
        const Fold fold = run.foldOf(task);
        const Index people = run.peopleCounts()[task.people];
        const QStringList draw{toText(task.fold), toText(task.repeat), people > 0 ? toText(people) : QString()};
        for (const auto& [role, trials] : {std::pair("train", &fold.train), {"validation", &fold.validation}}) {
            for (const Indices& own : epochs.groups(*trials, false))
                table += csvLine(draw + QStringList{epochs.trials[own[0]].subject, "", "", role});
        }
        for (const Index i : fold.calibration) {
            const Trial& trial = epochs.trials[i];
            table += csvLine(draw + QStringList{trial.subject, trial.session, toText(trial.number), "calibration"});
        }
    }
    return table;
}

} // namespace

Predictions Predictions::rows(const Indices& chosen) const {
    Predictions part{.probabilities = probabilities(chosen, Eigen::all)};
    for (const auto column : {&Predictions::trials, &Predictions::folds, &Predictions::repeats, &Predictions::labels,
                              &Predictions::segments}) {
        if ((this->*column).empty()) continue;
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

std::vector<ModelResult> collectResults(const RunFolder& run) {
    std::vector<ModelResult> results;
    const Indices counts = run.peopleCounts();
    for (const QString& label : run.study().modelLabels()) {
        for (Index window = 0; window < std::ssize(run.windows()); ++window) {
            for (Index people = 0; people < std::ssize(counts); ++people) {
                std::vector<TaskId> tasks = run.tasks(label);
                std::erase_if(tasks,
                              [&](const TaskId& task) { return task.window != window || task.people != people; });
                const Index planned = std::ssize(tasks);
                std::erase_if(tasks, [&](const TaskId& task) { return !run.isFinished(task); });
                if (tasks.empty()) continue;
                for (const Index shots : run.study().evaluation.shots) {
                    ModelResult& result = results.emplace_back(ModelResult{.label = label,
                                                                           .shots = shots,
                                                                           .windowSeconds = run.windows()[window],
                                                                           .windowIndex = window,
                                                                           .taskCount = planned,
                                                                           .trainingPeople = counts[people]});
                    for (const TaskId& task : tasks) addTask(run, task, result);
                }
            }
        }
    }
    return results;
}

QJsonObject summarise(const RunFolder& run, const std::vector<ModelResult>& results) {
    QJsonArray models;
    for (const ModelResult& result : results) models.append(summariseModel(run, result));
    const Study& study = run.study();
    const Evaluation& plan = study.evaluation;
    QJsonArray failures;
    for (const QString& label : study.modelLabels()) {
        for (const TaskId& task : run.tasks(label)) {
            if (!run.failure(task).isEmpty()) failures.append(withMessage(task.toJson(), "reason", run.failure(task)));
        }
    }
    const QJsonObject summary{
        {"format", RunFolder::format},
        {"name", study.name},
        {"simulated", study.simulated},
        {"main_score", study.mainScore()},
        {"classes", QJsonArray::fromStringList(study.classNames())},
        {"models", models},
        {"reference", plan.reference.isEmpty() ? QJsonValue() : plan.reference},
        {"alternative", plan.alternative},
        {"correction", plan.correction},
        {"same_people", study.testData.isEmpty() ? QJsonValue() : sharesPeople(run.outline().epochs)},
        {"seconds_between_trials", plan.secondsBetweenTrials},
        {"comparisons", compareModels(models, study)},
        {"selection_comparisons", compareSelections(models, study)},
        {"shot_comparisons", compareCounts(models, study, "shots")},
        {"people_comparisons", compareCounts(models, study, "training_people")},
        {"failures", failures},
        {"trials", run.outline().counts}};
    return withMessages(summary, "warnings", run.outline().warnings);
}

QJsonObject writeResults(const RunFolder& run) {
    const auto results = collectResults(run);
    writeFile(run.file("predictions.csv"), predictionTable(run, results));
    const Evaluation& plan = run.study().evaluation;
    if (plan.shotChoice == "random" || !plan.trainingPeople.empty()) writeFile(run.file("draws.csv"), drawTable(run));
    const QJsonObject summary = summarise(run, results);
    writeJson(run.file("results.json"), summary);
    return summary;
}

} // namespace evoke
