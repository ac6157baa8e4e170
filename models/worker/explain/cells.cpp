#include "models/worker/explain/cells.h"

#include "models/network_decoder.h"

namespace evoke {
namespace {

/// The centres of this many equal stretches.
Numbers evenCentres(Index count, Index samples) {
    Numbers centres;
    for (Index i = 0; i < count; ++i) centres.push_back((i + 0.5) * samples / count - 0.5);
    return centres;
}

/// The trials' shape, with one row each on its electrode.
Tensor onElectrodes(const Tensor& x, const Tensor& electrodes, const Tensor& rows) {
    return at::one_hot(electrodes, x.size(1)).unsqueeze(2) * rows.unsqueeze(1);
}

class WaveformCells final : public Cells {
public:
    explicit WaveformCells(const EpochLayout& layout) {
        constexpr double probeSeconds = 0.03;
        constexpr double smoothingSeconds = 0.02;
        constexpr double stepsPerSecond = 125;
        const Index count = std::clamp<Index>(std::llround(layout.durationSeconds() / probeSeconds), 1, layout.length);
        probes = hats(evenCentres(count, layout.length), layout.length);
        const Index stride = std::max<Index>(1, static_cast<Index>(layout.sfreq / stepsPerSecond));
        const Tensor steps = at::arange(0, layout.length, stride, at::kFloat);
        const Tensor lags = (at::arange(layout.length).unsqueeze(1) - steps) / (smoothingSeconds * layout.sfreq);
        smoother = (-lags.square() / 2).exp();
        // The same for all steps, so that one at the epoch's edge is not noisier than the others.
        smoother /= smoother.sum(0).max();
        centres = valuesOf(steps);
        columnsPerSecond = layout.sfreq;
    }

    [[nodiscard]] Tensor measure(const Tensor& x) const override {
        // An artefact counts as if it were three times the usual trial's size.
        const Tensor sizes = (x - x.mean(0)).square().mean({1, 2}, true).sqrt() + 1e-30;
        return x * (3 * sizes.median() / sizes).clamp_max(1);
    }
    [[nodiscard]] Tensor pullBack(const Tensor& /*x*/, const Tensor& gradient) const override {
        return gradient.sum(0);
    }
    [[nodiscard]] Tensor nudges(const Tensor& x, const Tensor& rows, const Tensor& which) const override {
        return onElectrodes(x, rows, probes.index_select(0, which));
    }
    [[nodiscard]] double nudgeSize(const Tensor& x) const override { return 0.1 * typicalSize(x); }
};

class RhythmCells final : public Cells {
public:
    RhythmCells(const Study& study, const EpochLayout& layout) {
        // Flicker needs narrow bands, which need long stretches.
        const bool flickers = study.paradigm == "ssvep";
        const double seconds = layout.durationSeconds();
        const double spacing = std::max(flickers ? 1.0 : 2.0, std::round(1 / seconds));
        const Interval passed = study.preprocess.bandpass.value_or(Interval{0, INFINITY});
        double top = 44;
        for (const double frequency : study.frequencies) top = std::max(top, frequency + 1);
        top = std::min({top, passed.to, layout.sfreq / 2});
        const auto first = static_cast<Index>(std::max(1.0, std::round(std::max(passed.from, 4.0) / spacing)));
        for (Index i = first; i == first || i * spacing <= top; ++i) hertz.push_back(i * spacing);
        for (const double centre : flickers ? hertz : Numbers()) {
            Indices& classes = flickering.emplace_back();
            for (Index k = 0; k < layout.classes.size(); ++k) {
                const double own = study.frequencies.value(layout.classes[k], INFINITY);
                if (std::abs(std::max(1.0, std::round(centre / own)) * own - centre) <= spacing / 2)
                    classes.push_back(k);
            }
        }
        const Tensor bins = at::arange(layout.length / 2 + 1, at::kFloat) / seconds;
        bands_ = (1 - (bins - at::tensor(hertz, at::kDouble).to(at::kFloat).unsqueeze(1)).abs() / spacing).relu();
        const Index count = std::clamp<Index>(std::llround(seconds * spacing * (flickers ? 1 : 1.5)), 1, 12);
        centres = evenCentres(count, layout.length);
        stretches_ = hats(centres, layout.length);
        probes = smoother = at::eye(count);
        columnsPerSecond = count / seconds;
        reportedUnit = 20 / std::numbers::ln10;
    }

    [[nodiscard]] Tensor measure(const Tensor& x) const override {
        Tensors parts;
        for (const Tensor& some : x.split(8)) parts.push_back(split(some).square().matmul(stretches_.t()));
        const Tensor power = at::cat(parts) / stretches_.sum(1);
        // The floor keeps a flat electrode finite.
        return (power + 1e-6 * power.mean() + 1e-30).log().flatten(1, 2) / 2;
    }
    [[nodiscard]] Tensor pullBack(const Tensor& x, const Tensor& gradient) const override {
        return (split(x) * gradient.unsqueeze(1)).sum(0).matmul(stretches_.t()).flatten(0, 1);
    }
    [[nodiscard]] Tensor nudges(const Tensor& x, const Tensor& rows, const Tensor& which) const override {
        const Tensor electrodes = rows % x.size(1);
        const Tensor own = x.flatten(0, 1).index_select(0, at::arange(x.size(0)) * x.size(1) + electrodes);
        const Tensor band = bands_.index_select(0, rows.floor_divide(x.size(1)));
        return onElectrodes(x, electrodes,
                            at::fft_irfft(at::fft_rfft(own) * band, x.size(2)) * stretches_.index_select(0, which));
    }
    [[nodiscard]] double nudgeSize(const Tensor& /*x*/) const override { return 0.05; }

private:
    /// [trials, bands, electrodes, time].
    [[nodiscard]] Tensor split(const Tensor& x) const {
        return at::fft_irfft(at::fft_rfft(x).unsqueeze(1) * bands_.unsqueeze(1), x.size(2));
    }

    /// [bands, frequency bins] and [columns, samples].
    Tensor bands_;
    Tensor stretches_;
};

} // namespace

std::unique_ptr<Cells> Cells::of(const Study& study, const EpochLayout& layout) {
    if (study.paradigm == "erp") return std::make_unique<WaveformCells>(layout);
    return std::make_unique<RhythmCells>(study, layout);
}

Tensor hats(const Numbers& centres, Index samples) {
    if (centres.size() == 1) return at::ones({1, samples});
    const Tensor places = at::arange(samples, at::kDouble).clamp(centres.front(), centres.back());
    const Tensor lags = (places - at::tensor(centres, at::kDouble).unsqueeze(1)).abs();
    return (1 - lags / (centres[1] - centres[0])).relu().to(at::kFloat);
}

} // namespace evoke
