#include "core/stats/paired.h"

#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/non_central_t.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <numeric>

#include "core/base/random.h"

namespace evoke {
namespace {

/// Scores that are equal but for rounding count as ties.
constexpr double tie = 1e-12;

// Each test is of a mean above zero or, with `bothSides`, of any other than zero.

double wilcoxon(Numbers differences, bool bothSides) {
    std::erase_if(differences, [](double value) { return std::abs(value) < tie; });
    Indices doubledRanks;
    Index observed = 0;
    for (const double value : differences) {
        Index rank = 1;
        for (const double other : differences) {
            const double gap = std::abs(value) - std::abs(other);
            rank += gap > tie ? 2 : gap >= -tie ? 1 : 0;
        }
        doubledRanks.push_back(rank);
        observed += value > 0 ? rank : 0;
    }
    const Index count = std::ssize(differences);
    const Index total = count * (count + 1);
    const double sides = bothSides ? 2 : 1;
    observed = bothSides ? std::min(observed, total - observed) : total - observed;
    if (count > 50) {
        double variance = 0;
        for (const Index rank : doubledRanks) variance += rank * rank / 4.0;
        return sides / 2 * std::erfc((total / 2.0 - observed) / std::sqrt(2 * variance));
    }
    Vector chances = Vector::Unit(observed + 1, 0);
    for (const Index rank : doubledRanks) {
        for (Index sum = observed; sum >= 0; --sum)
            chances[sum] = (chances[sum] + (sum >= rank ? chances[sum - rank] : 0)) / 2;
    }
    return std::min(1.0, sides * chances.sum());
}

double signFlipTest(const Numbers& differences, bool bothSides) {
    const bool exact = differences.size() <= 20;
    const Index draws = exact ? Index{1} << differences.size() : 100'000;
    const auto size = [&](double sum) { return bothSides ? std::abs(sum) : sum; };
    const double observed = size(toVector(differences).sum());
    Random random(1);
    Index extreme = 0;
    for (Index draw = 0; draw < draws; ++draw) {
        double sum = 0;
        for (std::size_t i = 0; i < differences.size(); ++i)
            sum += (exact ? (draw >> i) & 1 : random.below(2)) == 0 ? differences[i] : -differences[i];
        extreme += size(sum) >= observed - tie ? 1 : 0;
    }
    return exact ? 1.0 * extreme / draws : (extreme + 1.0) / (draws + 1);
}

/// The non-centrality under which a t of this size or less has the given probability.
double nonCentrality(double t, double freedom, double probability) {
    if (t < 0) return -nonCentrality(-t, freedom, 1 - probability);
    // So far out, the spread of the sample's deviation is all that matters, and Boost's series converge slowly.
    const double limit =
        t * std::sqrt(boost::math::quantile(boost::math::chi_squared(freedom), 1 - probability) / freedom);
    if (t > 1000) return limit;
    Interval bounds{limit - 6, limit + 6};
    while (bounds.to - bounds.from > 1e-9) {
        const double middle = std::midpoint(bounds.from, bounds.to);
        const bool above = boost::math::cdf(boost::math::non_central_t(freedom, middle), t) > probability;
        (above ? bounds.from : bounds.to) = middle;
    }
    return bounds.from;
}

} // namespace

double tFactor95(Index count) {
    return count < 2 ? NAN : boost::math::quantile(boost::math::students_t(count - 1.0), 0.975);
}

PairedTests pairedTests(const Numbers& differences, Alternative alternative) {
    const Index count = std::ssize(differences);
    const double centre = mean(differences);
    const double deviation = standardDeviation(differences);
    const double error = deviation / std::sqrt(count);
    const double t = centre == 0 ? 0 : centre / error;
    const bool bothSides = alternative == Alternative::TwoSided;
    const double sign = alternative == Alternative::Less ? -1 : 1;
    const Numbers turned = toNumbers(Vector(sign * toVector(differences)));
    const double permutation = signFlipTest(turned, bothSides);
    // Equal differences leave t undefined, and a p of zero would claim too much.
    const bool hasSpread = deviation > 1e-9 * std::abs(centre);
    PairedTests tests{.meanDifference = centre,
                      .interval95 = {centre - tFactor95(count) * error, centre + tFactor95(count) * error},
                      .effectSize = centre == 0 ? 0 : centre / deviation,
                      .t = t,
                      .pT = permutation,
                      .pWilcoxon = wilcoxon(turned, bothSides),
                      .pPermutation = permutation,
                      .effectInterval95 = {NAN, NAN}};
    if (!hasSpread) return tests;
    const boost::math::students_t distribution(count - 1.0);
    tests.pT = bothSides ? 2 * boost::math::cdf(distribution, -std::abs(t)) : boost::math::cdf(distribution, -sign * t);
    tests.effectInterval95 = {nonCentrality(t, count - 1.0, 0.975) / std::sqrt(count),
                              nonCentrality(t, count - 1.0, 0.025) / std::sqrt(count)};
    return tests;
}

Numbers holm(const Numbers& pValues) {
    Indices order = descendingOrder(pValues);
    std::ranges::reverse(order);
    Numbers adjusted(pValues.size());
    double highest = 0;
    for (std::size_t n = 0; n < order.size(); ++n) {
        highest = std::max(highest, (order.size() - n) * pValues[order[n]]);
        adjusted[order[n]] = std::min(1.0, highest);
    }
    return adjusted;
}

Numbers bonferroni(Numbers pValues) {
    for (double& p : pValues) p = std::min(1.0, p * pValues.size());
    return pValues;
}

} // namespace evoke
