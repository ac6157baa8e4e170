#include "core/run/evaluation_text.h"

#include <QJsonArray>

#include "core/base/error.h"
#include "core/run/adaptation.h"
#include "core/run/tables.h"

namespace evoke {

QStringList evaluationSentences(const Study& study, const QJsonObject& results) {
    const Evaluation& plan = study.evaluation;
    QStringList sentences{!plan.refit   ? "Classical decoders without a grid also learnt from the validation trials; "
                                          "networks did not."
                          : *plan.refit ? "With those settings, every model was then trained again on the training and "
                                          "validation trials together."
                                        : "No model was trained on the validation trials."};
    if (results["same_people"].isBool()) {
        sentences << (results["same_people"].toBool() ? "Test people were among the training people."
                                                      : "The test people were not among the training people.");
    }
    if (plan.segments)
        sentences
            << "Each trial was cut into as many whole windows as fit, which shared its role and were scored singly.";
    QStringList counts;
    for (const Index count : plan.trainingPeople) counts << toText(count);
    if (!counts.isEmpty()) sentences << formatted("Models were trained on random subsets of %1 people.", counts);
    if (plan.shots.back() > 0) {
        sentences << formatted(
            "Up to %1 of each test person's trials of each class (%2) served for calibration, and were left out of all "
            "scores%3.",
            plan.shots.back(), plan.shotChoice == "random" ? "drawn at random for each seed" : "the earliest",
            study.isSpeller() ? "; the selections that they came from were not scored" : "");
    }
    for (const ModelSpec& spec : study.models) {
        if (isOnline(spec))
            sentences << formatted("%1 ran online: no prediction used a later test trial of its session.", spec.label);
    }
    sentences << itrNotes(results, false) << itrNotes(results, true);
    if (!results["comparisons"].toArray().isEmpty()) {
        sentences << formatted(
            "Models were compared %1over people on %2 by %3 paired t, Wilcoxon and permutation tests with %4's "
            "correction.",
            plan.reference.isEmpty() ? "" : formatted("with %1 ", plan.reference), scoreTitle(study.mainScore()),
            plan.alternative == "two-sided" ? "two-sided" : "one-sided",
            plan.correction == "holm" ? "Holm" : "Bonferroni");
    }
    return sentences;
}

} // namespace evoke
