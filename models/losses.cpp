#include "models/losses.h"

namespace evoke {
namespace {

/// The mean over pairs of subjects of the squared distance between their embeddings, from the inner products of rows.
Tensor meanPairGap(const Tensor& products, Index subjects) {
    const Tensor blocks = products.view({subjects, products.size(0) / subjects, subjects, -1}).sum({1, 3});
    return (blocks.diagonal().sum() * subjects - blocks.sum()) * (2.0 / (subjects * (subjects - 1)));
}

/// Marsaglia and Tsang's method, as a logarithm because small shapes give tiny values.
double logGammaDraw(Random& random, double shape) {
    const double d = shape + 2.0 / 3;
    while (true) {
        const double normal = random.normal();
        const double v = std::pow(1 + normal / std::sqrt(9 * d), 3);
        if (v > 0 && std::log(random.uniform()) < normal * normal / 2 + d - d * v + d * std::log(v)) {
            return std::log(d * v) + std::log(1 - random.uniform()) / shape;
        }
    }
}

} // namespace

Tensor squaredDistances(const Tensor& a, const Tensor& b) {
    return (a.square().sum(1, true) + b.square().sum(1)).addmm(a, b.t(), 1, -2).clamp_min(0);
}

Tensor unitRows(const Tensor& rows) { return rows * (rows.square().sum(1, true) + 1e-12).rsqrt(); }

Tensor coralLoss(const Tensor& features) {
    const Index subjects = features.size(0);
    if (subjects < 2) return at::zeros({}, features.options());
    const Index rows = features.size(1);
    const Index width = features.size(2);
    const Tensor flat = features.flatten(0, 1);
    const Tensor gram = flat.mm(flat.t());
    Tensor centred = gram.view({subjects, rows, subjects, rows});
    centred = centred - centred.mean(1, true);
    centred = centred - centred.mean(3, true);
    const double covarianceScale = std::pow(std::max<Index>(1, rows - 1) * width, 2);
    return meanPairGap(gram / (rows * rows * width) + centred.square().view_as(gram) / covarianceScale, subjects);
}

Tensor mmdLoss(const Tensor& features) {
    if (features.size(0) < 2) return at::zeros({}, features.options());
    const Tensor flat = features.flatten(0, 1);
    // Rounding would leave a row at a distance from itself, which the narrowest kernel magnifies.
    const Tensor distances = squaredDistances(flat, flat) * (1 - at::eye(flat.size(0), flat.options()));
    const Tensor kernel = (distances.unsqueeze(2) * -at::logspace(-3, 3, 7, 10, flat.options())).exp().sum(2);
    return meanPairGap(kernel / (features.size(1) * features.size(1)), features.size(0));
}

Tensor contrastiveLoss(const Tensor& rows, const Tensor& labels, const Tensor& subjects, bool acrossSubjects,
                       double temperature) {
    return contrastiveLoss(rows, labels, subjects, acrossSubjects, temperature,
                           at::zeros({1, 1}, labels.options().dtype(at::kBool)));
}

Tensor contrastiveLoss(const Tensor& rows, const Tensor& labels, const Tensor& subjects, bool acrossSubjects,
                       double temperature, const Tensor& ignored) {
    const Tensor others = acrossSubjects ? subjects : at::arange(labels.size(0), labels.options());
    const Tensor positives =
        ((labels == labels.unsqueeze(1)) & (others != others.unsqueeze(1)) & ~ignored).to(rows.dtype());
    const Tensor logShares = (rows.mm(rows.t()) / temperature).masked_fill(ignored, -1e4).log_softmax(1);
    return -(logShares * (positives / positives.sum(1, true).clamp_min(1))).sum() / rows.size(0);
}

double symmetricBeta(Random& random, double alpha) {
    const double first = logGammaDraw(random, alpha);
    return 1 / (1 + std::exp(logGammaDraw(random, alpha) - first));
}

} // namespace evoke
