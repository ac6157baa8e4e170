#include "plugins/auto/blend.h"

namespace evoke {
namespace {

/// Logistic regression on the members' scores, with positive weights and equally likely classes.
class Stacking {
public:
    Stacking(const Tensor& opinions, const Indices& labels) : opinions_(opinions), labels_(indexTensor(labels)) {
        const Tensor counts = at::bincount(labels_).to(at::kDouble);
        // Trials of one person are not independent, so many of them count for no more than a thousand.
        const double evidence = std::min(1000.0, counts.min().item<double>() * counts.size(0));
        importance_ = evidence / counts.size(0) / counts.index_select(0, labels_);
    }

    /// Each trial's part of the negative log-likelihood.
    [[nodiscard]] Tensor losses(const Numbers& weights) const {
        const Tensor logShares = opinions_.matmul(at::tensor(weights, at::kDouble)).log_softmax(1);
        return -logShares.gather(1, labels_.unsqueeze(1)).squeeze(1) * importance_;
    }

    /// Weights of 0 stay so.
    [[nodiscard]] Numbers fitted(Numbers weights) const {
        double best = cost(weights);
        for (const double factor : {2.0, 1.3, 1.1}) {
            for (bool moved = true; moved;) {
                moved = false;
                for (Index move = 0; move < 2 * std::ssize(weights); ++move) {
                    Numbers tried = weights;
                    tried[move / 2] *= move % 2 == 0 ? factor : 1 / factor;
                    const double value = cost(tried);
                    if (!(value < best - 1e-6)) continue;
                    best = value;
                    weights = tried;
                    moved = true;
                }
            }
        }
        return weights;
    }

private:
    /// A Dirichlet prior draws the shares together, and another keeps their sum from 0 and from infinity.
    [[nodiscard]] double cost(const Numbers& weights) const {
        const double sum = toVector(weights).sum();
        double prior = sum * sum / 50 - std::log(sum);
        for (const double weight : weights) prior -= weight > 0 ? 2 * std::log(weight / sum) : 0;
        return losses(weights).sum().item<double>() + prior;
    }

    Tensor opinions_;
    Tensor labels_;
    Tensor importance_;
};

/// Whether [trials, classes] scores are higher for the right class, with each class counting alike.
bool beatsChance(const Tensor& scores, const Indices& labels) {
    double sum = 0;
    double variance = 0;
    for (const Indices& members : rowsBy(labels)) {
        const Tensor own = scores.index_select(0, indexTensor(members)).select(1, labels[members[0]]);
        sum += own.mean().item<double>();
        variance += own.var(false).item<double>() / members.size();
    }
    return sum > 2 * std::sqrt(variance);
}

} // namespace

HeldOut heldOutParts(const TrialSet& trials, Index classes) {
    const auto leavesEnough = [&](const Indices& part) {
        Indices counts(classes);
        for (const Index row : rowsOutside(part, trials.count())) ++counts[trials.labels[row]];
        return std::ranges::min(counts) >= 2;
    };
    Indices places(trials.count());
    const std::vector<Indices> people = rowsBy(trials.subjects);
    for (Index person = 0; person < std::ssize(people); ++person) {
        for (const Index row : people[person]) places[row] = person % 3;
    }
    if (people.size() >= 3 && std::ranges::all_of(rowsBy(places), leavesEnough)) return rowsBy(places);
    for (const Indices& members : rowsBy(trials.labels)) {
        for (Index n = 0; n < std::ssize(members); ++n) places[members[n]] = 4 * n / std::ssize(members);
    }
    return std::ranges::all_of(rowsBy(places), leavesEnough) ? rowsBy(places) : HeldOut();
}

Blend chooseBlend(const Tensor& opinions, const Indices& labels, Index doubted) {
    const Tensor sizes = opinions.square().mean({0, 1}).sqrt() + 1e-12;
    const Stacking stacking(opinions / sizes, labels);
    const Index count = opinions.size(2);
    Numbers weights(count, 1.0 / count);
    for (Index member = count - doubted; member < count; ++member) {
        if (!beatsChance(opinions.select(2, member), labels)) weights[member] = 0;
    }
    weights = stacking.fitted(weights);
    const double least = 0.2 * std::ranges::max(weights);
    std::ranges::replace_if(weights, [&](double weight) { return weight < least; }, 0);
    weights = stacking.fitted(weights);
    for (Index member = 0; member < count; ++member) {
        if (member >= count - doubted && weights[member] == 0) continue;
        Numbers alone(count);
        alone[member] = 1;
        alone = stacking.fitted(alone);
        const Tensor gains = stacking.losses(weights) - stacking.losses(alone);
        const double error = gains.std().item<double>() * std::sqrt(gains.size(0));
        if (gains.sum().item<double>() > error) weights = alone;
    }
    const Tensor chosen = at::tensor(weights, at::kDouble);
    return {chosen / sizes, valuesOf(chosen / chosen.sum())};
}

} // namespace evoke
