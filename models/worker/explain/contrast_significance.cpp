#include "models/worker/explain/contrast_significance.h"

#include "core/base/random.h"
#include "core/stats/clusters.h"
#include "models/classical/spatial.h"

namespace evoke {
namespace {

constexpr Index arrangements = 1000;

/// [arrangements, classes, trials]: 1 where a trial has the class. The first arrangement is the true one.
Tensor memberships(Indices labels, Index classes, Random& random) {
    Indices all;
    for (Index a = 0; a < arrangements; ++a) {
        all.insert(all.end(), labels.begin(), labels.end());
        random.shuffle(labels);
    }
    return (indexTensor(all).view({arrangements, 1, -1}) == at::arange(classes).unsqueeze(1)).to(at::kFloat);
}

/// Each session at the same size, so that none outweighs the others.
Tensor unitSize(const Tensor& signal) { return signal / (signal.square().mean().sqrt() + 1e-30); }

/// Evens out the background, in which a few strong sources would drown a faint difference.
Tensor backgroundWhitener(const std::vector<ContrastBlock>& blocks) {
    Tensor covariance = at::zeros({1}, at::kDouble);
    for (const ContrastBlock& block : blocks) {
        const Tensor rows = unitSize(block.signal).transpose(0, 1).flatten(1);
        covariance = covariance + rows.mm(rows.t()).to(at::kDouble);
    }
    return matrixPower(
               shrunk(covariance / (covariance.diagonal().mean() + 1e-30) + 1e-9 * at::eye(covariance.size(0)), 0.05),
               -0.5)
        .to(at::kFloat);
}

} // namespace

Numbers contrastPValues(const std::vector<ContrastBlock>& blocks, Index classes) {
    const Index steps = blocks[0].signal.size(2);
    const Tensor whitener = backgroundWhitener(blocks);
    Tensor counts = at::full({classes, 1}, 1e-9);
    for (const ContrastBlock& block : blocks)
        counts += at::bincount(indexTensor(block.labels), {}, classes).unsqueeze(1);
    // Between classes, the sum of squares of the difference that the sessions share, and that of each one's own.
    Tensor shared = at::zeros({arrangements, classes, blocks[0].signal[0].numel()});
    Tensor own = at::zeros({arrangements, steps});
    Tensor evidence = at::zeros({arrangements, steps});
    const auto between = [&](const Tensor& sums, const Tensor& sizes) {
        return (sums.square().unflatten(2, {-1, steps}).sum(2) / sizes).sum(1);
    };
    Random random(1);
    for (const ContrastBlock& block : blocks) {
        const Tensor members = memberships(block.labels, classes, random);
        const Tensor signal = whitener.matmul(unitSize(block.signal)).flatten(1);
        const Tensor sizes = members[0].sum(1, true).clamp_min(1);
        evidence += (members / counts).flatten(1).mm(block.evidence.transpose(0, 1).flatten(0, 1));
        for (Index a = 0; a < arrangements; a += 100) {
            const Tensor sums = members.slice(0, a, a + 100).matmul(signal);
            shared.slice(0, a, a + 100) += sums;
            own.slice(0, a, a + 100) += between(sums, sizes);
        }
    }
    const Vector differs = maximumCorrectedP(toMatrix(at::cat({between(shared, counts), own}, 1)));
    return toNumbers(
        Vector(maximumCorrectedP(toMatrix(evidence)).cwiseMax(differs.head(steps).cwiseMin(differs.tail(steps)))));
}

} // namespace evoke
