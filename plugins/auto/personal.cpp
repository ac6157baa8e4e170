#include "plugins/auto/personal.h"

#include "models/classical/discriminant.h"

namespace evoke {
namespace {

double spreadOf(const Tensor& scores) {
    return (scores - scores.mean(0)).square().mean().sqrt().item<double>() + 1e-30;
}

Tensor sizesOf(const Tensor& x) { return x.square().mean({1, 2}, true).sqrt().to(at::kDouble) + 1e-30; }

} // namespace

PersonalCorrection::PersonalCorrection(ModelContext context) : context_(std::move(context)) {}

void PersonalCorrection::begin(const Tensor& x) {
    size_.fill_(sizesOf(x).median());
    kept_.fill_(1);
    weights_ = at::zeros({1, context_.classes()}, at::kDouble);
    bias_ = at::zeros({context_.classes()}, at::kDouble);
}

Tensor PersonalCorrection::features(const Tensor& x) const {
    if (context_.paradigm == "erp")
        return binMeans(x, std::max(context_.samplesIn(0.035), x.size(1) * x.size(2) / 1200 + 1)).to(at::kDouble);
    const bool splits = context_.layout.sfreq > 60;
    return inChunks(x, [&](const Tensor& some) {
        const Tensor bands =
            splits ? filterBands(some, {{8, 14}, {14, 30}}, context_.layout.sfreq) : some.unsqueeze(1).to(at::kDouble);
        return (bands.square().mean(3) + 1e-6).log().mT();
    });
}

Tensor PersonalCorrection::covarianceOf(const Tensor& centred) const {
    if (context_.paradigm == "erp") return shrunk(blockToeplitz(centred), 0.1);
    const Tensor rows = centred.flatten(1);
    return shrunk(rows.t().mm(rows) / rows.size(0), std::max(0.1, rows.size(1) / (rows.size(1) + 1.0 * rows.size(0))));
}

Tensor PersonalCorrection::dampingOf(const Tensor& x) const {
    if (context_.paradigm != "erp") return at::ones({x.size(0), 1, 1}, at::kDouble);
    return (size_ / sizesOf(x)).clamp_max(1);
}

void PersonalCorrection::mixIn(double kept, const Tensor& weights, const Tensor& bias) {
    kept_.mul_(kept);
    weights_ = weights_ * kept + weights;
    bias_ = bias_ * kept + bias;
}

void PersonalCorrection::learnShots(const TrialSet& shots, const Tensor& noise) {
    const Tensor all = features(noise) * dampingOf(noise);
    const Tensor root = at::linalg_cholesky(covarianceOf(all - all.mean(0)));
    const Tensor means =
        classMeans(features(shots.x) * dampingOf(shots.x), shots.labels, context_.classes()).flatten(1);
    const Tensor centre = means.mean(0);
    const Tensor weights = at::cholesky_solve((means - centre).t(), root);
    // The noise of class means grows with the number of features, and the weight must keep it below people's
    // differences.
    const double each = 1.0 * shots.count() / context_.classes();
    const double trust = each / (each + std::max<Index>(30, means.size(1)));
    const Tensor bias = -(weights.t() * (means + centre)).sum(1) / 2;
    mixIn(1 - trust, weights * trust, (bias - bias.mean()) * trust);
}

void PersonalCorrection::teachItself(const Tensor& x, const Tensor& scores, const Tensor& shares, double weight) {
    const Tensor damped = features(x) * dampingOf(x);
    const Tensor centred = damped - damped.mean(0);
    const Tensor rows = centred.flatten(1);
    const Tensor root = at::linalg_cholesky(covarianceOf(centred));
    const Tensor given = corrected(x, scores);
    const double size = spreadOf(given);
    const Tensor first = (given - given.mean(0)) / size;
    Tensor guesses = first;
    Tensor weights;
    for (int round = 0; round < 8; ++round) {
        const Tensor beliefs = (guesses * (0.75 / spreadOf(guesses)) + 1.3 * shares.log()).softmax(1);
        weights = at::cholesky_solve(centredRows(rows.t().mm(beliefs) / beliefs.sum(0)), root);
        weights = weights / spreadOf(rows.mm(weights));
        guesses = at::lerp(first, rows.mm(weights), weight);
    }
    // The scores keep their mean and their spread, so the boundary takes nothing from the classes' shares.
    const double gain = 1 / spreadOf(guesses);
    weights = weights * (weight * gain * size);
    const double kept = (1 - weight) * gain;
    mixIn(kept, weights, given.mean(0) * (1 - kept) - damped.mean(0).flatten().matmul(weights));
}

Tensor PersonalCorrection::corrected(const Tensor& x, const Tensor& scores) const {
    if (!weights_.any().item<bool>()) return scores * kept_ + bias_;
    return scores * kept_ + (features(x) * dampingOf(x)).flatten(1).mm(weights_) + bias_;
}

} // namespace evoke
