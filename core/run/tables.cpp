#include "core/run/tables.h"

#include <cmath>
#include <functional>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/base/translation.h"

namespace evoke {
namespace {

QString fixed(const QJsonValue& value, int digits = 3) {
    if (!std::isfinite(value.toDouble(NAN))) return "n/a";
    const QString text = QString::number(value.toDouble(), 'f', digits);
    return text.toDouble() == 0 ? QString(text).remove('-') : text;
}

QStringList scoreNames(const QJsonObject& results) {
    QStringList names{"auc", "accuracy", "balanced_accuracy", "macro_f1", "kappa"};
    if (results["models"][0]["mean"].toObject().contains("itr")) names << "itr";
    return names;
}

bool isOneFamily(const QJsonValue& a, const QJsonValue& b) {
    return a["shots"] == b["shots"] && a["window"] == b["window"] &&
           a["training_people"].toInt() == b["training_people"].toInt();
}

QJsonValue correctedP(const QJsonObject& results, const QJsonValue& pair, const QString& test) {
    return pair[test + '_' + results["correction"].toString("holm")];
}

QString correctionTitle(const QJsonObject& results) {
    return results["correction"] == "bonferroni" ? "Bonferroni" : "Holm";
}

QString sidesTitle(const QJsonObject& results) {
    if (results["alternative"] == "greater") return Text::tr("one-sided, for a better reference");
    return results["alternative"] == "less" ? Text::tr("one-sided, for a worse reference") : Text::tr("two-sided");
}

/// Stars for a model that differs significantly from the reference or, without one, from the best of its family.
QString significanceMark(const QJsonObject& results, const QJsonValue& model) {
    const QString score = results["main_score"].toString();
    QJsonValue best = model;
    for (const QJsonValue other : results["models"].toArray()) {
        if (isOneFamily(other, model) && other["complete"].toBool() &&
            other["mean"][score].toDouble() > best["mean"][score].toDouble())
            best = other;
    }
    const QString against = results["reference"].toString(best["label"].toString());
    for (const QJsonValue pair : results["comparisons"].toArray()) {
        const QJsonArray both{pair["a"], pair["b"]};
        if (model["label"] == against || !isOneFamily(pair, model) || !both.contains(against) ||
            !both.contains(model["label"]))
            continue;
        const double p = correctedP(results, pair, "p_t").toDouble();
        return p < 0.001 ? " ***" : p < 0.01 ? " **" : p < 0.05 ? " *" : "";
    }
    return {};
}

/// A mean over folds, which is mostly whole.
QString roughCount(const QJsonValue& value) { return toText(std::round(value.toDouble() * 10) / 10); }

/// What a reader must know to compare the rows.
QStringList fairnessNotes(const QJsonObject& results) {
    QStringList notes;
    const QJsonArray models = results["models"].toArray();
    const auto learntMore = [&](const QJsonValue& model) {
        return std::any_of(models.begin(), models.end(), [&](const QJsonValue& other) {
            const double trials = other["trained_on"]["trials"].toDouble();
            return isOneFamily(model, other) && model["complete"].toBool() && other["complete"].toBool() &&
                   trials > 0 && trials < model["trained_on"]["trials"].toDouble();
        });
    };
    if (std::any_of(models.begin(), models.end(), learntMore)) {
        notes << Text::tr(
            "Some models also learnt from the validation trials and others did not. Set evaluation.refit to give all "
            "the same.");
    }
    if (results["same_people"].isBool()) {
        notes << (results["same_people"].toBool() ? Text::tr("Test people are among the training people.")
                                                  : Text::tr("The test people are not among the training people."));
    }
    return notes;
}

QString targetDataTitle(const QJsonValue& model) {
    const QString level = model["target_data"].toString();
    if (level == "none") return Text::tr("none");
    const QString title = level == "unlabelled" ? Text::tr("unlabelled") : Text::tr("labelled");
    return model["online"].toBool() ? formatted(Text::tr("%1, online"), title) : title;
}

TextTable scoreTable(const QJsonObject& results) {
    TextTable table{.header = {Text::tr("Model")}};
    const QStringList names = scoreNames(results);
    for (const QString& name : names) table.header << scoreTitle(name);
    table.header << Text::tr("Test person's data") << Text::tr("Training people");
    QStringList chance{Text::tr("(chance)")};
    for (const QJsonValue model : results["models"].toArray()) {
        QStringList& row = table.rows.emplace_back(QStringList{resultName(results, model.toObject())});
        for (const QString& name : names) {
            const int digits = name == "itr" ? 1 : 3;
            row << fixed(model["mean"][name], digits) +
                       (model["sd"][name].isDouble() ? " ± " + fixed(model["sd"][name], digits) : "") +
                       (name == results["main_score"].toString() ? significanceMark(results, model) : "");
            if (table.rows.size() == 1) chance << fixed(model["chance"][name].toDouble(), digits);
        }
        row << targetDataTitle(model) << roughCount(model["trained_on"]["people"]);
        for (const QString& warning : toStrings(model["warnings"])) table.notes << row[0] + ": " + warning;
    }
    if (!table.rows.isEmpty()) table.rows << (chance << "" << "");
    const QString stars =
        results["reference"].isString()
            ? formatted(
                  Text::tr("Mean ± SD over people. Stars mark a difference from %1 (paired t, %2, %3): * p < 0.05, "
                           "** p < 0.01, *** p < 0.001."),
                  results["reference"].toString(), sidesTitle(results), correctionTitle(results))
            : formatted(Text::tr("Mean ± SD over people. Stars mark a model below the best one (paired t, %1): * p < "
                                 "0.05, ** p < 0.01, *** p < 0.001."),
                        correctionTitle(results));
    table.notes = QStringList{stars} + fairnessNotes(results) + itrNotes(results, false) + table.notes;
    return table;
}

TextTable subjectTable(const QJsonObject& results) {
    TextTable table{.header = {Text::tr("Model"), Text::tr("Subject")}};
    for (const QString& name : scoreNames(results)) table.header << scoreTitle(name);
    for (const QJsonValue model : results["models"].toArray()) {
        QStringList subjects = model["subjects"].toObject().keys();
        std::ranges::sort(subjects, naturalLess);
        for (const QString& subject : subjects) {
            QStringList& row = table.rows.emplace_back(QStringList{resultName(results, model.toObject()), subject});
            for (const QString& name : scoreNames(results)) row << fixed(model["subjects"][subject][name]);
        }
    }
    table.notes = itrNotes(results, false);
    return table;
}

/// One row a test: the columns that `leading` makes, then the difference and its tests.
TextTable testTable(const QJsonObject& results, const QJsonArray& pairs, const QStringList& header,
                    const std::function<QStringList(const QJsonValue&)>& leading) {
    TextTable table{.header = header + QStringList{"A - B", Text::tr("95% interval"), "dz", "p (t)", "p (Wilcoxon)",
                                                   Text::tr("p (permutation)"), Text::tr("95% interval of dz")}};
    const bool sweepsPeople = !pairs.isEmpty() && pairs[0]["training_people"].isDouble();
    if (sweepsPeople) table.header << Text::tr("Training people");
    const auto range = [](const QJsonValue& ends, int digits) {
        return ends.isArray() ? formatted(Text::tr("%1 to %2"), fixed(ends[0], digits), fixed(ends[1], digits)) : "n/a";
    };
    for (const QJsonValue pair : pairs) {
        QStringList& row = table.rows.emplace_back(leading(pair));
        row << fixed(pair["mean_difference"]) << range(pair["ci95"], 3) << fixed(pair["effect_size"], 2);
        for (const char* test : {"p_t", "p_wilcoxon", "p_permutation"})
            row << fixed(correctedP(results, pair, test), 4);
        row << range(pair["effect_size_ci95"], 2);
        if (sweepsPeople) row << toText(pair["training_people"].toInt());
    }
    return table;
}

QString testNote(const QJsonObject& results, const QString& score, const QString& sides) {
    return formatted(Text::tr("Paired over people, on %1. The p values are %2, with %3's correction."), score, sides,
                     correctionTitle(results));
}

QStringList modelPair(const QJsonValue& pair) {
    return {pair["a"].toString(), pair["b"].toString(), toText(pair["shots"].toInt()),
            toText(pair["window"].toDouble())};
}

TextTable comparisonTable(const QJsonObject& results) {
    TextTable table = testTable(results, results["comparisons"].toArray(),
                                {"A", "B", Text::tr("Shots"), Text::tr("Window (s)")}, modelPair);
    table.notes << testNote(results, scoreTitle(results["main_score"].toString()), sidesTitle(results));
    return table;
}

TextTable selectionTestTable(const QJsonObject& results) {
    TextTable table =
        testTable(results, results["selection_comparisons"].toArray(),
                  {"A", "B", Text::tr("Shots"), Text::tr("Window (s)"), Text::tr("Rounds"), Text::tr("Score")},
                  [](const QJsonValue& pair) {
                      return modelPair(pair) << toText(pair["rounds"].toInt()) << scoreTitle(pair["score"].toString());
                  });
    table.notes << testNote(results, Text::tr("Speller selections"), sidesTitle(results)) << itrNotes(results, true);
    return table;
}

TextTable countTestTable(const QJsonObject& results, const QString& key, const QString& counted) {
    const bool overShots = key == "shot_comparisons";
    QStringList header{Text::tr("Model"), counted + " A", counted + " B", Text::tr("Window (s)")};
    if (!overShots) header << Text::tr("Shots");
    TextTable table = testTable(results, results[key].toArray(), header, [&](const QJsonValue& pair) {
        QStringList cells{pair["label"].toString(), toText(pair["a"].toInt()), toText(pair["b"].toInt()),
                          toText(pair["window"].toDouble())};
        if (!overShots) cells << toText(pair["shots"].toInt());
        return cells;
    });
    table.notes << testNote(results, scoreTitle(results["main_score"].toString()), Text::tr("two-sided"));
    return table;
}

TextTable shotTestTable(const QJsonObject& results) {
    return countTestTable(results, "shot_comparisons", Text::tr("Shots"));
}

TextTable peopleTestTable(const QJsonObject& results) {
    return countTestTable(results, "people_comparisons", Text::tr("Training people"));
}

TextTable selectionTable(const QJsonObject& results) {
    TextTable table{.header = {Text::tr("Model"), Text::tr("Rounds"), Text::tr("Selection accuracy"), scoreTitle("itr"),
                               Text::tr("SD of accuracy"), Text::tr("SD of ITR"), Text::tr("One selection (s)")},
                    .notes = itrNotes(results, true)};
    for (const QJsonValue model : results["models"].toArray()) {
        const QJsonValue speller = model["selection"];
        for (const QJsonValue row : speller["by_rounds"].toArray()) {
            const int rounds = row["rounds"].toInt();
            const QJsonValue spread = speller["sd_by_rounds"][rounds - 1];
            table.rows << QStringList{resultName(results, model.toObject()),
                                      toText(rounds),
                                      fixed(row["accuracy"]),
                                      fixed(row["itr"], 2),
                                      fixed(spread["accuracy"]),
                                      fixed(spread["itr"], 2),
                                      fixed(rounds * speller["seconds_per_round"].toDouble(NAN) +
                                                speller["seconds_between_selections"].toDouble(),
                                            2)};
        }
    }
    return table;
}

TextTable trainingTable(const QJsonObject& results) {
    TextTable table{
        .header = {Text::tr("Model"), Text::tr("Training people"), Text::tr("Training trials"),
                   Text::tr("Separation in training"), Text::tr("Separation in test"), Text::tr("Frozen share")},
        .notes = {Text::tr("Means over folds. Separation is the mean distance between the features of "
                           "different classes over that within a class. The frozen share is of DF-MAML's "
                           "tasks.")}};
    for (const QJsonValue model : results["models"].toArray()) {
        table.rows << QStringList{resultName(results, model.toObject()),     roughCount(model["trained_on"]["people"]),
                                  roughCount(model["trained_on"]["trials"]), fixed(model["training_separation_ratio"]),
                                  fixed(model["separation_ratio"]),          fixed(model["frozen_share"])};
    }
    table.notes << fairnessNotes(results);
    return table;
}

TextTable costTable(const QJsonObject& results) {
    TextTable table{.header = {Text::tr("Model"), Text::tr("Parameters in training"), Text::tr("Parameters in use"),
                               Text::tr("One trial (ms)"), Text::tr("Adaptation (s)"), Text::tr("One task (s)")}};
    for (const QJsonValue model : results["models"].toArray()) {
        table.rows << QStringList{
            resultName(results, model.toObject()),      fixed(model["parameters"]["training"], 0),
            fixed(model["parameters"]["inference"], 0), fixed(model["cost"]["latency_ms"], 2),
            fixed(model["cost"]["adaptation_s"]),       fixed(model["cost"]["seconds_per_task"], 1)};
    }
    return table;
}

TextTable trialTable(const QJsonObject& results) {
    TextTable table{.header = {Text::tr("Subject"), Text::tr("Class"), Text::tr("Found"), Text::tr("Kept"),
                               Text::tr("Dropped"), Text::tr("Reasons")}};
    for (const QJsonValue row : results["trials"].toArray()) {
        QStringList reasons;
        for (const QString& reason : row["dropped"].toObject().keys())
            reasons << formatted("%1: %2", reason, row["dropped"][reason].toInt());
        table.rows << QStringList{row["subject"].toString(),
                                  row["class"].toString(),
                                  toText(row["found"].toInt()),
                                  toText(row["kept"].toInt()),
                                  toText(row["found"].toInt() - row["kept"].toInt()),
                                  reasons.join("; ")};
    }
    return table;
}

} // namespace

QString scoreTitle(const QString& score) {
    const QMap<QString, QString> titles{{"auc", "AUC"},
                                        {"accuracy", Text::tr("Accuracy")},
                                        {"balanced_accuracy", Text::tr("Balanced accuracy")},
                                        {"macro_f1", Text::tr("Macro-F1")},
                                        {"kappa", "Kappa"},
                                        {"itr", Text::tr("ITR (bits/min)")}};
    return titles.value(score, score);
}

QStringList itrNotes(const QJsonObject& results, bool ofSelections) {
    const QJsonValue first = results["models"][0];
    if (!ofSelections) {
        if (!first["mean"].toObject().contains("itr")) return {};
        QStringList notes{formatted(Text::tr("ITR counts the window plus %1 s between trials."),
                                    results["seconds_between_trials"].toDouble())};
        if (!first["unequal_classes"].toArray().isEmpty())
            notes << Text::tr("Where a person's classes are unequal, it is computed from balanced accuracy.");
        return notes;
    }
    const QJsonValue speller = first["selection"];
    if (!speller["seconds_per_round"].isDouble()) return {};
    const double pause = speller["seconds_between_selections"].toDouble();
    return {pause > 0 ? formatted(Text::tr("ITR counts %1 s a round plus %2 s between selections."),
                                  speller["seconds_per_round"].toDouble(), pause)
                      : formatted(Text::tr("ITR counts %1 s a round and no pause between selections, so it is an upper "
                                           "limit. Set selection.seconds_between_selections."),
                                  speller["seconds_per_round"].toDouble())};
}

QString resultName(const QJsonObject& results, const QJsonObject& model) {
    const auto varies = [&](const char* key) {
        const QJsonArray all = results["models"].toArray();
        return std::any_of(all.begin(), all.end(), [&](const QJsonValue& other) { return other[key] != model[key]; });
    };
    QString name = model["label"].toString();
    if (varies("shots")) name += formatted(Text::tr(", %1-shot"), model["shots"].toInt());
    if (varies("window")) name += formatted(", %1 s", model["window"].toDouble());
    if (model["training_people"].isDouble() && varies("training_people"))
        name += formatted(model["training_people"] == 1 ? Text::tr(", from %1 person") : Text::tr(", from %1 people"),
                          model["training_people"].toInt());
    if (!model["complete"].toBool())
        name += formatted(Text::tr(" (incomplete: %1 of %2)"), model["tasks_finished"].toInt(), model["tasks"].toInt());
    return name;
}

QStringList tableKinds() {
    return {"scores", "subjects", "comparisons",     "selection",  "cost",
            "trials", "training", "selection-tests", "shot-tests", "people-tests"};
}

QString tableTitle(const QString& kind) {
    const QStringList titles{
        Text::tr("Scores"),         Text::tr("Each person"),  Text::tr("Comparisons"), Text::tr("Speller selections"),
        Text::tr("Size and speed"), Text::tr("Trials"),       Text::tr("Training"),    Text::tr("Speller tests"),
        Text::tr("Across shots"),   Text::tr("Across people")};
    return titles.value(tableKinds().indexOf(kind));
}

TextTable resultTable(const QJsonObject& results, const QString& kind) {
    const Index index = tableKinds().indexOf(kind);
    if (index < 0) refuse("there is no table '%1'. %2", kind, didYouMean(kind, tableKinds()));
    TextTable table =
        std::array{scoreTable, subjectTable,  comparisonTable,    selectionTable, costTable,
                   trialTable, trainingTable, selectionTestTable, shotTestTable,  peopleTestTable}[index](results);
    if (results["simulated"].toBool()) table.notes << Text::tr("Simulated data.");
    return table;
}

} // namespace evoke
