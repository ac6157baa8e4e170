#include "models/classical/discriminant.h"

namespace evoke {

double ledoitWolf(const Tensor& centred) {
    const auto count = static_cast<double>(centred.size(0));
    const Tensor covariance = centred.t().mm(centred) / count;
    const auto squares = covariance.square().sum().item<double>();
    const double spread = squares - std::pow(covariance.trace().item<double>(), 2) / centred.size(1);
    const double noise = (centred.square().sum(1).square().mean().item<double>() - squares) / count;
    return spread > 0 ? std::clamp(noise / spread, 0.0, 1.0) : 1;
}

Tensor binMeans(const Tensor& x, Index size) { return at::avg_pool1d(x, std::min(size, x.size(-1)), {}, 0, true); }

Tensor blockToeplitz(const Tensor& centred) {
    const Index electrodes = centred.size(1);
    const Index length = centred.size(2);
    const Tensor rows = centred.flatten(1);
    const Tensor pairs =
        (rows.t().mm(rows) / rows.size(0)).view({electrodes, length, electrodes, length}).permute({1, 3, 0, 2});
    const Tensor lags = (at::arange(length) - at::arange(length).unsqueeze(1) + length - 1).flatten();
    const Tensor byLag =
        at::zeros({2 * length - 1, electrodes, electrodes}, centred.options()).index_add(0, lags, pairs.flatten(0, 1));
    return (byLag / length).index_select(0, lags).view_as(pairs).permute({2, 0, 3, 1}).reshape({rows.size(1), -1});
}

Tensor Discriminant::features(const Tensor& x) {
    return inChunks(x, [&](const Tensor& chunk) { return extract(chunk.to(at::kDouble)); });
}

void Discriminant::learn(const TrialSet& trials) {
    learnFeatures(trials);
    const Tensor rows = trainingFeatures(trials);
    const Tensor means = classMeans(rows, trials.labels, context.classes());
    const Tensor residuals = rows - means.index_select(0, trials.y());
    const Tensor deviations = residuals.square().mean(0).sqrt();
    // A feature that only rounding moves, as from a flat electrode, must not be blown up to unit size.
    const Tensor scales = deviations.clamp_min(deviations.max().item<double>() * 1e-6 + 1e-300);
    const Tensor standard = residuals / scales;
    const Tensor covariance = shrunk(standard.t().mm(standard) / trials.count(), std::max(1e-6, ledoitWolf(standard)));
    centre_ = means.mean(0);
    weights_ = at::cholesky_solve(((means - centre_) / scales).t(), at::linalg_cholesky(covariance)).t() / scales;
    bias_ = -(weights_ * (means + centre_)).sum(1) / 2;
}

bool Discriminant::calibrate(const TrialSet& shots) {
    constexpr double priorTrials = 10;
    const Tensor shift = (features(shots.x).mean(0) - centre_) * (shots.count() / (shots.count() + priorTrials));
    bias_ = bias_ - weights_.mv(shift);
    centre_ = centre_ + shift;
    return true;
}

} // namespace evoke
