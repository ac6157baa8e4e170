#include "models/worker/explain/checks.h"

#include <set>

#include "core/stats/clusters.h"
#include "core/stats/scores.h"

namespace evoke {
namespace {

constexpr Index randomMasks = 20;
constexpr double maskedShare = 0.15;
/// A smaller loss of AUC means nothing, however little other masks cost.
constexpr double leastDrop = 0.005;

} // namespace

void SessionScores::add(const Tensor& probabilities, const Indices& labels) {
    const auto total = static_cast<double>(labels.size());
    for (Index k = 0; k < std::ssize(scores_); ++k) {
        std::vector<bool> members;
        for (const Index label : labels) members.push_back(label == k);
        const auto count = static_cast<double>(std::ranges::count(labels, k));
        if (count == 0 || count == total) continue;
        scores_[k].push_back(rocAuc(valuesOf(probabilities.select(1, k)), members));
        chanceVariances_[k] += (total + 1) / (12 * count * (total - count));
    }
}

QJsonObject SessionScores::check(Index label) const {
    const double limit = 0.5 + 3 * std::sqrt(chanceVariances_[label]) / scores_[label].size();
    return {{"auc", auc(label)}, {"auc_limit", limit}, {"above_chance", auc(label) > limit}};
}

MaskingChecks::MaskingChecks(const EpochLayout& layout, const Indices& samples, const std::vector<Indices>& electrodes,
                             Random& random)
    : classes_(std::ssize(samples)) {
    addMask(at::zeros({1}, at::kBool));
    const Index width = std::max<Index>(1, std::llround(maskedShare * layout.length));
    const auto around = [&](Index centre) {
        const Tensor places =
            at::arange(layout.length) - std::clamp<Index>(centre - width / 2, 0, layout.length - width);
        return addMask((places >= 0) & (places < width));
    };
    const Index count = layout.channels.size();
    const auto firstOf = [&](Indices order) {
        order.resize(std::max<Index>(1, std::llround(maskedShare * count)));
        return addMask(at::zeros({count, 1}, at::kBool).index_fill(0, indexTensor(order), true));
    };
    std::set<Index> times;
    std::set<Index> sets;
    for (Index i = 0; i < randomMasks; ++i) {
        // One from each stretch of the epoch, which covers it better than independent draws.
        times.insert(around(static_cast<Index>((i + random.uniform()) * layout.length / randomMasks)));
        Indices order = sequence(count);
        random.shuffle(order);
        if (count > 1) sets.insert(firstOf(order));
    }
    for (Index k = 0; k < classes_; ++k) {
        const Index own = time_.own.emplace_back(around(samples[k]));
        std::ranges::copy_if(times, std::back_inserter(time_.elsewhere.emplace_back()),
                             [&](Index mask) { return !(masks_[mask] & masks_[own]).any().item<bool>(); });
        electrodes_.own.push_back(count > 1 ? firstOf(electrodes[k]) : 0);
        std::ranges::copy_if(sets, std::back_inserter(electrodes_.elsewhere.emplace_back()),
                             [&](Index mask) { return !masks_[mask][electrodes[k][0]].item<bool>(); });
    }
}

Index MaskingChecks::addMask(const Tensor& mask) {
    const Index known =
        std::ranges::find_if(masks_, [&](const Tensor& other) { return other.equal(mask); }) - masks_.begin();
    if (known == std::ssize(masks_)) {
        masks_.push_back(mask);
        scores_.emplace_back(classes_);
    }
    return known;
}

void MaskingChecks::addSession(const Indices& labels, const std::function<Tensor(const Tensor&)>& predict) {
    for (std::size_t m = 0; m < masks_.size(); ++m) scores_[m].add(predict(masks_[m]), labels);
}

QJsonObject MaskingChecks::check(const Family& family, Index label) const {
    const auto dropOf = [&](Index mask) { return scores_[0].auc(label) - scores_[mask].auc(label); };
    Numbers drops;
    for (const Index mask : family.elsewhere[label]) drops.push_back(dropOf(mask));
    // With nothing else to mask it cannot fail, and a script that reads only `passed` is told so.
    if (drops.empty()) return {{"applies", false}, {"drop", 0}, {"random_drop", 0}, {"passed", true}};
    const double drop = dropOf(family.own[label]);
    const double limit = std::max(leastDrop, quantile(drops, 1 - significance));
    return {{"applies", true},
            {"drop", drop},
            {"random_drop", mean(drops)},
            {"limit", limit},
            {"passed", scores_[0].check(label).value("above_chance").toBool() && drop > limit}};
}

QJsonObject MaskingChecks::of(Index label) const {
    QJsonObject checks = scores_[0].check(label);
    checks["time"] = check(time_, label);
    checks["electrodes"] = check(electrodes_, label);
    return checks;
}

QJsonObject randomisationCheck(const Vector& trained, const std::vector<Vector>& shuffled) {
    Numbers aligned;
    Numbers moved;
    for (Vector map : shuffled) {
        aligned.push_back(correlation(trained, map));
        for (Index shift = 1; shift < map.size(); ++shift) {
            std::rotate(map.begin(), map.begin() + 1, map.end());
            // A small shift leaves a smooth map as it was.
            if (std::min(shift, map.size() - shift) >= maskedShare * map.size() / 2)
                moved.push_back(correlation(trained, map));
        }
    }
    const double likeness = quantile(aligned, 0.5);
    const double limit = quantile(moved, 1 - significance);
    return {{"correlation", likeness}, {"limit", limit}, {"passed", likeness <= limit}};
}

} // namespace evoke
