#include "models/worker/explain/sensitivity.h"

#include "core/base/random.h"

namespace evoke {
namespace {

using Contrasts = std::function<Tensor(const Tensor&)>;

Tensor predictedContrasts(Decoder& decoder, const Tensor& x) {
    return classContrasts(decoder.predict(x).clamp_min(1e-300).log());
}

/// Undefined if no gradient reaches the trials.
Tensor gradientOf(const Contrasts& contrasts, const Tensor& x, Index label) {
    const Tensor input = x.detach().requires_grad_();
    const Tensor output = contrasts(input);
    return output.defined() && output.requires_grad() ? gradients(output.select(1, label).sum(), {input})[0] : Tensor();
}

/// A blend's network is only part of it, and a decoder may leave libtorch midway, so gradients may be incomplete.
bool agreesWithPredictions(const Contrasts& contrasts, Decoder& decoder, const Tensor& trials) {
    const Tensor x = trials.slice(0, 0, 8);
    const Tensor step = 0.01 * (x.roll(1, 0).flip(2) + x.roll(1, 1));
    Tensor gradient;
    try {
        gradient = gradientOf(contrasts, x, 0);
    } catch (const c10::Error&) {
        // One of its operators has no derivative.
        return false;
    }
    if (!gradient.defined()) return false;
    const at::NoGradGuard noGradients;
    const Tensor change = (predictedContrasts(decoder, x + step) - predictedContrasts(decoder, x - step)).select(1, 0);
    return (2 * (gradient * step).sum({1, 2}) - change).norm().item<double>() < 0.05 * change.norm().item<double>();
}

Tensor byGradients(const Contrasts& contrasts, const Cells& cells, const Tensor& x, Index classes) {
    const Index count = std::max<Index>(8, 128 / (classes - 1));
    const Tensor some = x.index_select(0, indexTensor(Random(1).sample(sequence(x.size(0)), count)));
    Tensors slopes;
    for (Index k = 0; k + 1 < classes; ++k) {
        Tensors sums;
        for (const Tensor& chunk : some.split(32))
            sums.push_back(cells.pullBack(chunk, gradientOf(contrasts, chunk, k)));
        slopes.push_back(at::stack(sums).sum(0) / some.size(0));
    }
    // The contrasts add up to zero.
    slopes.push_back(-at::stack(slopes).sum(0));
    return at::stack(slopes).nan_to_num(0, 0, 0);
}

/// For each band, the trials to nudge. A decoder of phase answers to a band only in trials that flicker in it. They are
/// found by its own guesses, because labels must not reach what is tested against them.
std::vector<Indices> trialsByBand(const Cells& cells, const Tensor& contrasts) {
    const Numbers guesses = valuesOf(contrasts.argmax(1));
    std::vector<Indices> found(std::max<std::size_t>(1, cells.hertz.size()), sequence(std::ssize(guesses)));
    for (std::size_t band = 0; band < cells.flickering.size(); ++band) {
        Indices own = found[band];
        std::erase_if(
            own, [&](Index i) { return std::ranges::count(cells.flickering[band], std::lround(guesses[i])) == 0; });
        if (!own.empty()) found[band] = own;
    }
    return found;
}

/// Each cell is nudged in a few trials of its own, so that their quirks average out over neighbouring cells.
Tensor byNudging(Decoder& decoder, const Cells& cells, const Tensor& x) {
    const at::NoGradGuard noGradients;
    const Index probes = cells.probes.size(0);
    const Index rows = x.size(1) * std::max<Index>(1, std::ssize(cells.hertz));
    const Index count = rows * probes;
    const Index repeats = std::clamp<Index>(20 * std::min<Index>(x.size(0), 200) / count, 1, 8);
    const Tensor before = predictedContrasts(decoder, x);
    const double size = cells.nudgeSize(x);
    const std::vector<Indices> candidates = trialsByBand(cells, before);
    Random random(1);
    Index trial = 0;
    Tensors slopes;
    for (const Tensor& chunk : (at::arange(repeats * count) % count).split(128)) {
        Indices chosen(chunk.size(0));
        for (Index i = 0; i < chunk.size(0); ++i) {
            const Index cell = chunk.data_ptr<Index>()[i];
            const Indices& own = candidates[cell / probes / x.size(1)];
            // A spatial filter's large weights cancel only among the electrodes of one trial.
            if (cells.flickering.empty() || cell % (probes * x.size(1)) == 0)
                trial = own[random.below(std::ssize(own))];
            chosen[i] = trial;
        }
        const Tensor some = x.index_select(0, indexTensor(chosen));
        const Tensor nudged = some + size * cells.nudges(some, chunk.floor_divide(probes), chunk % probes);
        slopes.push_back((predictedContrasts(decoder, nudged) - before.index_select(0, indexTensor(chosen))) / size);
    }
    const Tensor along = at::cat(slopes).to(at::kFloat).view({repeats, rows, probes, -1}).mean(0).permute({2, 0, 1});
    return (along / cells.probes.sum(1)).matmul(cells.probes);
}

} // namespace

Tensor classContrasts(const Tensor& logShares) {
    const auto classes = static_cast<double>(logShares.size(1));
    return (logShares - logShares.mean(1, true)) * (classes / (classes - 1));
}

Tensor sensitivity(Decoder& decoder, const Cells& cells, const Tensor& x) {
    const Contrasts ofNetwork = [&](const Tensor& trials) {
        const Tensor logits = decoder.logits(trials, nullptr);
        return logits.defined() ? classContrasts(logits) : logits;
    };
    const Contrasts ofPredictions = [&](const Tensor& trials) { return predictedContrasts(decoder, trials); };
    for (const Contrasts& contrasts : {ofNetwork, ofPredictions}) {
        if (agreesWithPredictions(contrasts, decoder, x))
            return byGradients(contrasts, cells, x, decoder.predict(x.slice(0, 0, 1)).size(1));
    }
    return byNudging(decoder, cells, x);
}

} // namespace evoke
