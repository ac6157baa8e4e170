#include "core/run/conclusion.h"

#include <cmath>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/base/translation.h"
#include "core/run/tables.h"
#include "core/stats/paired.h"

namespace evoke {
namespace {

using Entries = std::vector<QJsonObject>;

QString threePlaces(double value) { return QString::number(std::abs(value) < 5e-4 ? 0 : value, 'f', 3); }

QString pText(double p) { return p < 0.001 ? "p < 0.001" : "p = " + threePlaces(p); }

bool hasSameSettings(const QJsonObject& a, const QJsonObject& b) {
    return std::ranges::all_of(std::array{"shots", "window", "training_people"},
                               [&](const char* key) { return a[key].toDouble() == b[key].toDouble(); });
}

/// The best of several is above chance more easily than any one, so its p is multiplied by their number.
QString againstChance(const QJsonObject& best, const QString& score, Index candidates) {
    const double chance = best["chance"][score].toDouble();
    Numbers margins;
    for (const QJsonValue person : best["subjects"].toObject()) {
        if (person[score].isDouble()) margins.push_back(person[score].toDouble() - chance);
    }
    if (margins.size() < 2) {
        return formatted(Text::tr("Chance is %1. With one person, there is no test of whether that holds for others."),
                         threePlaces(chance));
    }
    const double p = std::min(1.0, pairedTests(margins).pT * candidates);
    return formatted(p < 0.05 && mean(margins) > 0
                         ? Text::tr("That is above chance, %1, across the %2 people (%3).")
                         : Text::tr("That is not reliably above chance, %1, across the %2 people (%3)."),
                     threePlaces(chance), margins.size(), pText(p));
}

QStringList spelling(const QJsonObject& best) {
    const QJsonArray rounds = best["selection"]["by_rounds"].toArray();
    if (rounds.isEmpty()) return {};
    const auto percent = [](const QJsonValue& share) { return QString::number(100 * share.toDouble(), 'f', 0); };
    return {formatted(
        Text::tr("It spells %1% of the symbols rightly after the last round, and %2% after the first; chance is %3%."),
        percent(rounds.last()["accuracy"]), percent(rounds.first()["accuracy"]), percent(best["selection"]["chance"]))};
}

QString inWords(const QStringList& names) {
    return names.size() < 2 ? names.value(0)
                            : formatted(Text::tr("%1 and %2"), names.first(names.size() - 1), names.last());
}

QStringList againstOthers(const QJsonObject& results, const QJsonObject& best, const Entries& rivals) {
    QStringList beaten;
    QStringList level;
    QStringList untested;
    Index people = 0;
    const QString key = "p_t_" + results["correction"].toString("holm");
    for (const QJsonObject& rival : rivals) {
        const QString label = rival["label"].toString();
        QJsonObject test;
        for (const QJsonValue pair : results["comparisons"].toArray()) {
            const QJsonArray both{pair["a"], pair["b"]};
            if (hasSameSettings(pair.toObject(), best) && both.contains(label) && both.contains(best["label"]))
                test = pair.toObject();
        }
        const double sign = test.value("a") == best["label"] ? 1 : -1;
        // A one-sided test the other way round says nothing about this direction.
        if (test.isEmpty() || test.value("alternative") == (sign > 0 ? "less" : "greater")) {
            untested << label;
            continue;
        }
        const double p = test.value(key).toDouble(test.value("p_t").toDouble(1));
        people = test.value("n").toInt();
        (p < 0.05 ? beaten : level) << formatted(
            Text::tr("%1 (by %2, %3)"), label, threePlaces(sign * test.value("mean_difference").toDouble()), pText(p));
    }
    QStringList lines;
    if (!beaten.isEmpty()) lines << formatted(Text::tr("It is reliably ahead of %1."), inWords(beaten));
    if (!level.isEmpty()) {
        lines << formatted(Text::tr("Its lead over %1 could be luck. That does not show that they are equal: %2 people "
                                    "may be too few to tell."),
                           inWords(level), people);
    }
    if (!untested.isEmpty()) lines << formatted(Text::tr("Its lead over %1 was not tested."), inWords(untested));
    return lines;
}

QStringList whatWasSeen(const Entries& models) {
    QMap<QString, QStringList> byLevel;
    for (const QJsonObject& model : models) byLevel[model["target_data"].toString()] << model["label"].toString();
    const QMap<QString, QString> sentences{
        {"none", Text::tr("%1 saw nothing of the test person.")},
        {"unlabelled", Text::tr("%1 saw the test person's trials, without their labels.")},
        {"labelled", Text::tr("%1 learnt from labelled trials of the test person.")}};
    QStringList lines;
    for (const QString& level : byLevel.keys())
        lines << formatted(sentences.value(level, "%1"), inWords(byLevel[level]));
    if (byLevel.size() > 1) lines << Text::tr("So the models were not given the same information.");
    return {lines.join(' ')};
}

QStringList bearingWarnings(const QJsonObject& results, const Entries& models, const Message::Wording& wording) {
    QStringList lines;
    for (const Message& warning : messagesIn(results, "warnings")) {
        const QString english = warning.text();
        if (english.contains("the class away") || english.contains("as a counter") ||
            english.contains("has no trials of class"))
            lines << warning.text(wording);
    }
    for (const QJsonObject& model : models) {
        for (const QString& warning : toStrings(model["warnings"])) lines << model["label"].toString() + ": " + warning;
    }
    if (const QStringList unequal = toStrings(models[0]["unequal_classes"]); !unequal.isEmpty()) {
        lines << formatted(
            Text::tr(
                "Classes are unequal for these subjects: %1. Accuracy then favours a model that names the frequent "
                "class, so compare balanced accuracy or AUC."),
            unequal);
    }
    double found = 0;
    double kept = 0;
    for (const QJsonValue row : results["trials"].toArray()) {
        found += row["found"].toInt();
        kept += row["kept"].toInt();
    }
    if (kept < 0.75 * found) lines << formatted(Text::tr("Only %1 of %2 trials were kept."), kept, found);
    if (results["simulated"].toBool()) lines << Text::tr("The data are simulated.");
    return lines;
}

} // namespace

QStringList conclusionOf(const QJsonObject& results, const Message::Wording& wording) {
    const QString score = results["main_score"].toString();
    Entries complete;
    QStringList unfinished;
    for (const QJsonValue model : results["models"].toArray()) {
        if (!model["complete"].toBool()) unfinished << model["label"].toString();
        if (model["complete"].toBool() && model["mean"][score].isDouble()) complete.push_back(model.toObject());
    }
    for (const QJsonValue failure : results["failures"].toArray()) unfinished << failure["model"].toString();
    unfinished.removeDuplicates();
    QStringList lines;
    if (!unfinished.isEmpty()) lines << formatted(Text::tr("Not finished, and left out here: %1."), unfinished);
    if (complete.empty()) return lines;

    const auto scoreOf = [&](const QJsonObject& model) { return model["mean"][score].toDouble(); };
    std::ranges::stable_sort(complete, std::greater(), scoreOf);
    const QJsonObject best = complete[0];
    Entries family = complete;
    std::erase_if(family, [&](const QJsonObject& model) { return !hasSameSettings(model, best); });
    lines << formatted(complete.size() > 1 ? Text::tr("%1 scores highest: %2 %3.") : Text::tr("%1 scores %2 %3."),
                       resultName(results, best), scoreTitle(score), threePlaces(scoreOf(best))) +
                 ' ' + againstChance(best, score, std::ssize(complete));
    lines << spelling(best) << againstOthers(results, best, {family.begin() + 1, family.end()}) << whatWasSeen(family)
          << bearingWarnings(results, family, wording);
    return lines;
}

QString meaningOf(const QString& term) {
    const QMap<QString, QString> meanings{
        {"auc",
         Text::tr(
             "How often a trial of a class is ranked above a trial of another: 0.5 is guessing, and 1 is perfect.")},
        {"accuracy", Text::tr("The share of trials that get the right class. With unequal classes, always naming the "
                              "largest scores well.")},
        {"balanced_accuracy", Text::tr("The share of right trials within each class, averaged over the classes.")},
        {"macro_f1", Text::tr("For each class, a mean of how many of its trials are found and how many finds are "
                              "right; averaged over the classes.")},
        {"kappa", Text::tr("Accuracy beyond chance: 0 is guessing, and 1 is perfect.")},
        {"itr", Text::tr("The information that the choices carry each minute, from their accuracy, their number and "
                         "the time that each takes.")},
        {"t", Text::tr("Asks whether the mean of the people's differences is further from 0 than luck would put it.")},
        {"wilcoxon", Text::tr("Asks the same from the ranks of the differences, so one extreme person counts less.")},
        {"permutation",
         Text::tr("Asks how often the mean is as large when the signs of the differences are flipped at random.")},
        {"holm", Text::tr("Raises each p value to allow for the number of comparisons that are made.")},
        {"dz", Text::tr("The mean difference, in standard deviations of the people's differences.")},
        {"epoch", Text::tr("The stretch of signal that is cut around one event; also called a trial.")},
        {"fold", Text::tr("One split of the trials into those that train a model and those that test it.")},
        {"shots",
         Text::tr("The labelled trials of each class that a model may see of the test person, to calibrate.")}};
    return meanings.value(term);
}

QList<std::pair<QString, QString>> glossaryTerms() {
    QList<std::pair<QString, QString>> terms;
    for (const char* score : {"auc", "accuracy", "balanced_accuracy", "macro_f1", "kappa", "itr"})
        terms.append({score, scoreTitle(score)});
    return terms + QList<std::pair<QString, QString>>{{"t", Text::tr("Paired t test")},
                                                      {"wilcoxon", Text::tr("Wilcoxon test")},
                                                      {"permutation", Text::tr("Permutation test")},
                                                      {"holm", Text::tr("Holm's correction")},
                                                      {"dz", "dz"},
                                                      {"epoch", Text::tr("Epoch")},
                                                      {"fold", Text::tr("Fold")},
                                                      {"shots", Text::tr("Shots")}};
}

} // namespace evoke
