#include "core/run/comparisons.h"

#include <cmath>
#include <functional>

#include "core/base/files.h"
#include "core/stats/paired.h"

namespace evoke {
namespace {

/// Entries that differ in one key alone.
using Family = std::vector<QJsonObject>;
/// One person's score in an entry; NaN if there is none.
using ScoreOf = std::function<double(const QJsonObject&, const QString&)>;

const std::array<QString, 4> settingKeys{"label", "shots", "window", "training_people"};

QJsonObject settingsBut(const QString& key, const QJsonObject& model) {
    QJsonObject settings;
    for (const QString& other : settingKeys) {
        if (other != key) settings[other] = model[other];
    }
    return settings;
}

std::vector<Family> familiesOver(const QString& key, const QJsonArray& models) {
    std::vector<Family> families;
    for (const QJsonValue entry : models) {
        const QJsonObject model = entry.toObject();
        if (!model["complete"].toBool()) continue;
        const auto found = std::ranges::find(families, settingsBut(key, model),
                                             [&](const Family& family) { return settingsBut(key, family[0]); });
        (found == families.end() ? families.emplace_back() : *found).push_back(model);
    }
    return families;
}

QJsonValue intervalToJson(Interval interval) {
    return std::isfinite(interval.from) ? toJson({interval.from, interval.to}) : QJsonValue();
}

void addCorrections(std::vector<QJsonObject>& rows) {
    for (const QString name : {"p_t", "p_wilcoxon", "p_permutation"}) {
        Numbers values;
        for (const QJsonObject& row : rows) values.push_back(row[name].toDouble());
        const Numbers stepwise = holm(values);
        const Numbers flat = bonferroni(values);
        for (std::size_t i = 0; i < rows.size(); ++i) {
            rows[i][name + "_holm"] = stepwise[i];
            rows[i][name + "_bonferroni"] = flat[i];
        }
    }
}

/// Tests each of the family's first `leaders` against those after it, and corrects over just those tests.
void testFamily(const Family& family, std::size_t leaders, const QString& key, const ScoreOf& scoreOf,
                const QJsonObject& facts, Alternative alternative, QJsonArray& comparisons) {
    std::vector<QJsonObject> rows;
    for (std::size_t a = 0; a < leaders; ++a) {
        for (std::size_t b = a + 1; b < family.size(); ++b) {
            Numbers differences;
            for (const QString& subject : family[a]["subjects"].toObject().keys()) {
                const double difference = scoreOf(family[a], subject) - scoreOf(family[b], subject);
                if (std::isfinite(difference)) differences.push_back(difference);
            }
            if (differences.size() < 2) continue;
            const PairedTests tests = pairedTests(differences, alternative);
            QJsonObject& row =
                rows.emplace_back(QJsonObject{{"a", family[a][key]},
                                              {"b", family[b][key]},
                                              {"n", static_cast<qint64>(differences.size())},
                                              {"mean_difference", tests.meanDifference},
                                              {"ci95", intervalToJson(tests.interval95)},
                                              {"effect_size", tests.effectSize},
                                              {"effect_size_ci95", intervalToJson(tests.effectInterval95)},
                                              {"t", tests.t},
                                              {"p_t", tests.pT},
                                              {"p_wilcoxon", tests.pWilcoxon},
                                              {"p_permutation", tests.pPermutation}});
            for (const QJsonObject& more : {settingsBut(key, family[a]), facts}) {
                for (const QString& name : more.keys()) row[name] = more[name];
            }
        }
    }
    addCorrections(rows);
    for (const QJsonObject& row : rows) comparisons.append(row);
}

void testModels(Family family, const Evaluation& plan, const ScoreOf& scoreOf, QJsonObject facts,
                QJsonArray& comparisons) {
    const auto isReference = [&](const QJsonObject& model) { return model["label"] == plan.reference; };
    std::ranges::stable_partition(family, isReference);
    const Alternative alternative = plan.alternative == "greater" ? Alternative::Greater
                                    : plan.alternative == "less"  ? Alternative::Less
                                                                  : Alternative::TwoSided;
    facts["alternative"] = plan.alternative;
    testFamily(family, plan.reference.isEmpty() ? family.size() : std::ranges::count_if(family, isReference), "label",
               scoreOf, facts, alternative, comparisons);
}

ScoreOf mainScoreOf(const Study& study) {
    return [score = study.mainScore()](const QJsonObject& model, const QString& subject) {
        return model["subjects"][subject][score].toDouble(NAN);
    };
}

} // namespace

QJsonArray compareModels(const QJsonArray& models, const Study& study) {
    QJsonArray comparisons;
    for (const Family& family : familiesOver("label", models))
        testModels(family, study.evaluation, mainScoreOf(study), {{"score", study.mainScore()}}, comparisons);
    return comparisons;
}

QJsonArray compareSelections(const QJsonArray& models, const Study& study) {
    QJsonArray comparisons;
    for (const Family& family : familiesOver("label", models)) {
        for (Index r = 0; r < family[0]["selection"]["by_rounds"].toArray().size(); ++r) {
            for (const QString score : {"accuracy", "itr"}) {
                const auto scoreOf = [&](const QJsonObject& model, const QString& subject) {
                    return model["selection"][score == "itr" ? "subjects_itr" : "subjects"][subject][r].toDouble(NAN);
                };
                testModels(family, study.evaluation, scoreOf, {{"score", score}, {"rounds", r + 1.0}}, comparisons);
            }
        }
    }
    return comparisons;
}

QJsonArray compareCounts(const QJsonArray& models, const Study& study, const QString& key) {
    QJsonArray comparisons;
    for (Family& family : familiesOver(key, models)) {
        std::ranges::sort(family, std::greater(), [&](const QJsonObject& model) { return model[key].toInt(); });
        testFamily(family, family.size(), key, mainScoreOf(study),
                   {{"score", study.mainScore()}, {"alternative", "two-sided"}}, Alternative::TwoSided, comparisons);
    }
    return comparisons;
}

} // namespace evoke
