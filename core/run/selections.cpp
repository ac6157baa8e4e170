#include <cmath>
#include <map>
#include <set>

#include "core/base/files.h"
#include "core/run/results.h"
#include "core/stats/scores.h"

namespace evoke {
namespace {

/// A selection that gave calibration flashes lacks them in its rounds, and its target was told to the model.
Predictions ofWholeSelections(const Epochs& epochs, const ModelResult& result) {
    const auto selectionOf = [&](Index repeat, Index trial) {
        return std::tuple(repeat, epochs.trials[trial].subject, epochs.trials[trial].selection);
    };
    std::set<std::tuple<Index, QString, Index>> spent;
    for (const auto& [repeat, trial] : result.calibration) spent.insert(selectionOf(repeat, trial));
    const Predictions& all = result.predictions;
    Indices rows = sequence(std::ssize(all.trials));
    std::erase_if(rows, [&](Index row) { return spent.contains(selectionOf(all.repeats[row], all.trials[row])); });
    return all.rows(rows);
}

QJsonValue finiteOrNull(double value) { return std::isfinite(value) ? value : QJsonValue(); }

} // namespace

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

QJsonObject spellerSummary(const RunFolder& run, const ModelResult& result) {
    const Epochs& epochs = run.outline().epochs;
    const Selection& speller = run.study().selection;
    const Index rounds = std::ranges::max(epochs.trials, {}, &Trial::round).round + 1;
    const Index items = speller.items().size();
    const double pause = speller.secondsBetweenSelections.value_or(0);
    const Predictions whole = ofWholeSelections(epochs, result);
    std::vector<Numbers> accuracies(rounds);
    std::vector<Numbers> rates(rounds);
    QJsonObject accuracyOf;
    QJsonObject rateOf;
    QJsonArray unscored;
    for (const QString& subject : epochs.subjects()) {
        const Predictions own = whole.of(epochs, subject);
        if (own.trials.empty()) {
            if (!result.predictions.of(epochs, subject).trials.empty()) unscored.append(subject);
            continue;
        }
        const Numbers accuracy = selectionAccuracy(speller, epochs, own, rounds);
        Numbers rate(rounds, NAN);
        for (Index r = 0; r < rounds; ++r) {
            if (speller.secondsPerRound)
                rate[r] = informationTransferRate(accuracy[r], items, (r + 1) * *speller.secondsPerRound + pause);
            accuracies[r].push_back(accuracy[r]);
            rates[r].push_back(rate[r]);
        }
        accuracyOf[subject] = toJson(accuracy);
        if (speller.secondsPerRound) rateOf[subject] = toJson(rate);
    }
    const auto byRounds = [&](double (*reduce)(const Numbers&)) {
        QJsonArray rows;
        for (Index r = 0; r < rounds && !accuracyOf.isEmpty(); ++r) {
            rows.append(QJsonObject{{"rounds", r + 1.0},
                                    {"accuracy", finiteOrNull(reduce(accuracies[r]))},
                                    {"itr", finiteOrNull(reduce(rates[r]))}});
        }
        return rows;
    };
    return {{"by_rounds", byRounds(mean)},
            {"sd_by_rounds", byRounds(standardDeviation)},
            {"subjects", accuracyOf},
            {"subjects_itr", rateOf},
            {"unscored", unscored},
            {"chance", 1.0 / items},
            {"seconds_per_round", finiteOrNull(speller.secondsPerRound.value_or(NAN))},
            {"seconds_between_selections", pause}};
}

} // namespace evoke
