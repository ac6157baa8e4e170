#include "models/remix.h"

#include "models/sampler.h"

namespace evoke {

Tensor flickerWaves(const ModelContext& context) {
    const Tensor cycles =
        at::tensor(context.frequencies, at::kDouble).outer(at::arange(1, flickerHarmonics + 1)) / context.layout.sfreq;
    const Tensor phases = cycles.unsqueeze(2) * at::arange(context.layout.length) * (2 * pi);
    return at::stack({phases.cos(), phases.sin()}, 1) * (cycles < 0.5).view({-1, 1, flickerHarmonics, 1});
}

FlickerRemix::FlickerRemix(const ModelContext& context) : borrowedShare_(context.spec.parameters["remix"].toDouble()) {
    if (borrowedShare_ <= 0 || std::ssize(context.frequencies) != context.classes()) return;
    const Tensor waves = flickerWaves(context).flatten(1, 2);
    waves_ = waves.to(context.device, at::kFloat);
    fits_ = at::linalg_pinv(waves, 1e-3).to(context.device, at::kFloat);
}

Tensor FlickerRemix::operator()(const Batch& batch) const {
    const Index count = batch.x.size(0);
    const auto draws = [&] { return at::rand({count, 1, 1}, batch.x.options()); };
    // A person's rows are shuffled, so a neighbour is a random trial of that person.
    const auto neighbours = [&](const Tensor& rows, Index step) {
        return batch.bySubject(rows).roll(step, 1).flatten(0, 1);
    };
    const Tensor waves = waves_.index_select(0, batch.labels);
    const Tensor fits = fits_.index_select(0, batch.labels);
    const Tensor own = batch.x.bmm(fits);
    const Tensor rest = batch.x - own.bmm(waves);
    const Tensor blend = draws() * (2 * pi);
    const Tensor background = shiftInTime(neighbours(rest, 1), rest.size(2) / 2) * blend.cos() +
                              shiftInTime(neighbours(rest, 2), rest.size(2) / 2) * blend.sin();
    // A delay turns harmonic h by h times the angle.
    const Tensor turn = draws() * (2 * pi) * at::arange(1, flickerHarmonics + 1, batch.x.options());
    const Tensors parts = neighbours(own, 3).chunk(2, 2);
    const Tensor borrowed =
        at::cat({parts[0] * turn.cos() - parts[1] * turn.sin(), parts[0] * turn.sin() + parts[1] * turn.cos()}, 2);
    // A fitted response includes the noise at its frequencies, so it replaces the background there.
    return background + (at::where(draws() < borrowedShare_, borrowed, own) - background.bmm(fits)).bmm(waves);
}

} // namespace evoke
