#include "models/classical/spatial.h"

#include "core/base/error.h"
#include "core/signal/filter.h"
#include "models/kernels/cpu.h"

namespace evoke {
namespace {

Tensor mapEigenvalues(const Tensor& matrices, const std::function<Tensor(const Tensor&)>& map) {
    const auto [values, vectors] = at::linalg_eigh(matrices);
    return (vectors * map(values).unsqueeze(-2)).matmul(vectors.mT());
}

Tensor logarithms(const Tensor& matrices, const Tensor& whitener) {
    constexpr double least = 1e-12;
    const auto byLapack = [](const Tensor& some) {
        return mapEigenvalues(some, [](const Tensor& values) { return values.clamp_min(least).log(); });
    };
    const Tensor whitened = whitener.matmul(matrices).matmul(whitener).contiguous();
    const Index size = whitened.size(-1);
    // Small ones go side by side through our kernel, which has no gradient.
    if (size > 32 || !whitened.is_cpu() || whitened.scalar_type() != at::kDouble || whitened.requires_grad() ||
        KernelScope::current() == Kernels::Plain)
        return byLapack(whitened);
    const Tensor all = whitened.view({-1, size, size});
    Tensor found = at::empty_like(all);
    cpu::matrixLogarithms(all.data_ptr<double>(), all.size(0), size, least, found.data_ptr<double>());
    const Tensor singular = (~found.sum({1, 2}).isfinite()).nonzero().flatten();
    if (singular.numel() > 0) found.index_copy_(0, singular, byLapack(all.index_select(0, singular)));
    return found.view_as(whitened);
}

/// Of many small matrices, for which LAPACK's overhead would cost more than its work.
Tensor largestEigenvalues(const Tensor& matrices) {
    const Tensor all = matrices.contiguous();
    const Index size = all.size(-1);
    Tensor largest = at::empty(all.sizes().slice(0, all.dim() - 2), at::kDouble);
    for (Index i = 0; i < largest.numel(); ++i) {
        largest.data_ptr<double>()[i] = largestEigenvalue({all.data_ptr<double>() + i * size * size, size, size});
    }
    return largest.clamp_min(0);
}

} // namespace

Tensor shrunk(const Tensor& matrices, double shrinkage) {
    const Tensor level = matrices.diagonal(0, -2, -1).mean(-1, true).unsqueeze(-1);
    return matrices * (1 - shrinkage) +
           (at::where(level > 0, level, 1.0) * shrinkage) * at::eye(matrices.size(-1), matrices.options());
}

Tensor covariances(const Tensor& x, double shrinkage) {
    return inChunks(x, [&](const Tensor& chunk) {
        const Tensor centred = chunk.to(at::kDouble) - chunk.mean(-1, true, at::kDouble);
        return shrunk(centred.matmul(centred.mT()) / x.size(-1), shrinkage);
    });
}

Tensor matrixPower(const Tensor& matrices, double exponent) {
    return mapEigenvalues(matrices, [&](const Tensor& values) { return values.clamp_min(1e-300).pow(exponent); });
}

Tensor riemannianWhitener(const Tensor& matrices) {
    // The mean is only a point of reference, for which a thousand matrices are plenty.
    const Tensor some = matrices.slice(0, 0, matrices.size(0), matrices.size(0) / 1000 + 1);
    Tensor centre = some.mean(0);
    for (int round = 0; round < 20; ++round) {
        const Tensor step = logarithms(some, matrixPower(centre, -0.5)).mean(0);
        const Tensor root = matrixPower(centre, 0.5);
        centre = root.matmul(mapEigenvalues(step, at::exp)).matmul(root);
        if (step.norm().item<double>() < 1e-3) break;
    }
    return matrixPower(centre, -0.5);
}

Tensor tangentVectors(const Tensor& matrices, const Tensor& whitener) {
    const Index size = matrices.size(-1);
    const Tensor places = at::triu_indices(size, size);
    const Tensor scales = (2 - at::eye(size, matrices.options())).sqrt();
    return (logarithms(matrices, whitener) * scales).flatten(-2).index_select(-1, places[0] * size + places[1]);
}

Tensor bestFilters(const Tensor& signal, const Tensor& noise) {
    const Tensor whitener = matrixPower(shrunk(noise, 1e-6), -0.5);
    return std::get<1>(at::linalg_eigh(whitener.matmul(signal).matmul(whitener))).flip(-1).mT().matmul(whitener);
}

Tensor classMeans(const Tensor& rows, const Indices& labels, Index classes) {
    const Tensor members = at::one_hot(indexTensor(labels), classes).t().to(rows.dtype());
    Indices shape = rows.sizes().vec();
    shape[0] = classes;
    return (members / members.sum(1, true).clamp_min(1)).mm(rows.flatten(1)).view(shape).to(at::kDouble);
}

Tensor filterBands(const Tensor& x, const std::vector<Interval>& bands, double sfreq) {
    Tensors filtered;
    for (const Interval& band : bands) {
        const Biquads sections = butterworth(4, band, sfreq);
        const Tensor copy = x.to(at::kFloat).clone(at::MemoryFormat::Contiguous);
        filterRowsBothWays(sections, Eigen::Map<Signal>(copy.data_ptr<float>(), x.size(0) * x.size(1), x.size(2)));
        filtered.push_back(copy);
    }
    return at::stack(filtered, 1).to(at::kDouble);
}

std::vector<Interval> flickerBands(Index count, double sfreq) {
    const double top = std::min(88.0, 0.45 * sfreq);
    std::vector<Interval> bands;
    for (Index n = 1; n <= count && 8.0 * n + 4 < top; ++n) bands.push_back({8.0 * n, top});
    if (bands.empty()) refuse("a filter bank needs a sampling rate above 27 Hz. Raise preprocess.resample.");
    return bands;
}

Tensor weighBands(const Tensor& scores) {
    return (at::arange(1, scores.size(1) + 1, at::kDouble).pow(-1.25) + 0.25).matmul(scores);
}

Tensor flickerBases(const ModelContext& context, Index harmonics) {
    if (std::ssize(context.frequencies) != context.classes())
        refuse("it needs each class's flicker frequency. Add the table [ssvep.frequencies].");
    const Index length = context.layout.length;
    if (length <= 2 * harmonics + context.electrodes())
        refuse("the epoch is too short: it has %1 samples for %2 electrodes. Lengthen it.", length,
               context.electrodes());
    // Stored with time first, so that one matrix product serves all classes without a copy.
    Tensor bases = at::zeros({length, context.classes(), 2 * harmonics}, at::kDouble).transpose(0, 1);
    for (Index k = 0; k < context.classes(); ++k) {
        const double cycles = context.frequencies[k] / context.layout.sfreq;
        const Index usable = std::min(harmonics, static_cast<Index>(std::ceil(0.5 / cycles)) - 1);
        if (usable < 1)
            refuse("%1 Hz is not below the Nyquist frequency. Raise preprocess.resample.", context.frequencies[k]);
        const Tensor phases =
            at::arange(length, at::kDouble).outer(at::arange(1, usable + 1, at::kDouble)) * (2 * pi * cycles);
        const Tensor waves = at::cat({phases.sin(), phases.cos()}, 1);
        bases[k].narrow(1, 0, 2 * usable).copy_(std::get<0>(at::linalg_qr(waves - waves.mean(0))));
    }
    return bases;
}

Tensor canonicalCorrelations(const Tensor& x, const Tensor& bases) {
    const Tensor centred = x - x.mean(-1, true);
    const Tensor root = at::linalg_cholesky(shrunk(centred.matmul(centred.mT()), 1e-9));
    const Tensor projections =
        at::linalg_solve_triangular(root, centred.matmul(bases.transpose(0, 1).flatten(1)), false);
    const Tensor perClass = projections.unflatten(-1, {bases.size(0), -1}).transpose(-3, -2);
    return largestEigenvalues(perClass.mT().matmul(perClass)).sqrt();
}

} // namespace evoke
