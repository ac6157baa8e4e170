#include "core/run/adaptation.h"

#include <cmath>
#include <map>
#include <ranges>

#include "core/base/error.h"
#include "core/base/translation.h"
#include "core/stats/scores.h"

namespace evoke {
namespace {

/// The rows of each session as a model met it: that is, within one fold and repeat, and in recorded order.
std::vector<Indices> testedSessions(const Epochs& epochs, const Predictions& all) {
    std::map<std::tuple<Index, Index, QString, QString>, Indices> found;
    for (Index row = 0; row < std::ssize(all.trials); ++row) {
        const Trial& trial = epochs.trials[all.trials[row]];
        found[{all.folds[row], all.repeats[row], trial.subject, trial.session}].push_back(row);
    }
    std::vector<Indices> sessions;
    sessions.reserve(found.size());
    for (auto& [key, rows] : found) sessions.push_back(std::move(rows));
    return sessions;
}

} // namespace

QJsonArray scoreByTrials(const RunFolder& run, const ModelResult& result) {
    const Epochs& epochs = run.outline().epochs;
    const Predictions& all = result.predictions;
    const std::vector<Indices> sessions = testedSessions(epochs, all);
    Index longest = 0;
    for (const Indices& rows : sessions) longest = std::max(longest, std::ssize(rows));
    const QString score = run.study().mainScore();
    const Index points = std::min<Index>(10, longest);
    QJsonArray curve;
    for (Index point = 1; point <= points; ++point) {
        const Index count = longest * point / points;
        std::map<QString, std::map<Index, Indices>> people;
        for (const Indices& rows : sessions) {
            std::ranges::copy(
                rows | std::views::take(count),
                std::back_inserter(people[epochs.trials[all.trials[rows[0]]].subject][all.repeats[rows[0]]]));
        }
        Numbers means;
        for (const auto& [subject, repeats] : people) {
            Numbers values;
            for (const auto& [repeat, rows] : repeats) {
                const Predictions own = all.rows(rows);
                const double value = classificationScores(own.probabilities, own.labels)[score];
                if (std::isfinite(value)) values.push_back(value);
            }
            if (!values.empty()) means.push_back(mean(values));
        }
        if (!means.empty()) curve.append(QJsonObject{{"trials", static_cast<qint64>(count)}, {score, mean(means)}});
    }
    return curve;
}

bool isUnbalanced(const Indices& labels, Index classes) {
    const double share = 1.0 / classes;
    const auto count = static_cast<double>(labels.size());
    for (Index k = 0; k < classes; ++k) {
        const double gap = std::abs(std::ranges::count(labels, k) / count - share);
        if (gap > std::max(0.1, 2.5 * std::sqrt(share * (1 - share) / count))) return true;
    }
    return false;
}

QStringList balanceWarnings(const RunFolder& run, const ModelResult& result) {
    const Epochs& epochs = run.outline().epochs;
    const Predictions& all = result.predictions;
    if (!result.tasks[0]["assumes_balance"].toBool()) return {};
    QStringList subjects;
    for (const Indices& rows : testedSessions(epochs, all)) {
        if (isUnbalanced(all.rows(rows).labels, epochs.classes.size()))
            subjects << epochs.trials[all.trials[rows[0]]].subject;
    }
    subjects.removeDuplicates();
    QStringList warnings;
    if (!subjects.isEmpty()) {
        warnings << formatted(Text::tr("Its adaptation assumes that a session's classes are about equally frequent, "
                                       "but they are unbalanced for "
                                       "these subjects: %1. Read their AUC, or turn its parameter use_unlabelled off."),
                              subjects);
    }
    return warnings;
}

} // namespace evoke
