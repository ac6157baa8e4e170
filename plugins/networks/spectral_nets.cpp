#include <bit>

#include "core/base/error.h"
#include "core/signal/filter.h"
#include "plugins/networks/networks.h"

namespace evoke {
namespace {

/// [bands, taps]: zero-phase filters 4 Hz wide from 4 to 40 Hz, as far as the sampling rate allows.
Tensor filterBank(double sfreq) {
    Tensors bands;
    for (int low = 4; low < 40 && low + 4 < sfreq / 2; low += 4)
        bands.push_back(at::tensor(firBandpass({1.0 * low, low + 4.0}, sfreq), at::kDouble));
    if (bands.empty()) refuse("FBCNet needs a sampling rate above 16 Hz. Raise preprocess.resample.");
    const Index longest = std::ranges::max(bands, {}, [](const Tensor& taps) { return taps.numel(); }).numel();
    for (Tensor& taps : bands) taps = at::constant_pad_nd(taps, Indices(2, (longest - taps.numel()) / 2));
    return at::stack(bands).to(at::kFloat);
}

/// Mane and colleagues 2021.
class FbcNet final : public Network {
public:
    explicit FbcNet(const ModelContext& context)
        : bank_(buffer("bank", filterBank(context.layout.sfreq))),
          spatial_(weight("spatial", initialWeights({32 * bank_.size(0), context.electrodes()}), 2)),
          bias_(weight("bias", at::zeros({spatial_.size(0)}))),
          norm_(add<BatchNorm>("norm", spatial_.size(0))) {}

    Tensor features(const Tensor& x, Trace* trace) override {
        requireLength(x.size(2), 8);
        const Index taps = bank_.size(1);
        const Index size = (x.size(2) + taps / 2 + 127) / 128 * 128 + (x.size(2) < taps ? 128 * (taps / 128 + 1) : 0);
        const Tensor spectra = at::fft_rfft(x, size).unsqueeze(1) * at::fft_rfft(bank_, size).unsqueeze(1);
        const Tensor bands = traced(trace, "temporal", at::fft_irfft(spectra, size).narrow(3, taps / 2, x.size(2)), {});
        const Tensor spatial = traced(trace, "spatial", mixGroups(bands, spatial_, bias_), {});
        return norm_.activate(spatial, Activation::SwishVariance, x.size(2) / 4)
            .narrow(2, 0, 4)
            .clamp(1e-6, 1e6)
            .log()
            .flatten(1);
    }

private:
    void buildClassifier(Sequence& layers, Index features, Index classes) override {
        layers.then<Linear>(features, classes, 0.5);
    }

    Tensor& bank_;
    Tensor& spatial_;
    Tensor& bias_;
    BatchNorm& norm_;
};

/// Kim and Im 2024, with the epoch as one row.
class HiReNet final : public Network {
public:
    explicit HiReNet(const ModelContext& context) : rate_(context.number("dropout")) {
        const Index electrodes = context.electrodes();
        const Index hidden = context.integer("hidden");
        const Padding padding = Padding::same(13);
        for (Sequence* view : {&raw_, &shifted_}) {
            view->convolve({electrodes, electrodes, 13, padding}).normElu(electrodes);
            view->residual()
                .convolve({electrodes, hidden, 13, padding})
                .normElu(hidden)
                .convolve({hidden, electrodes, 1});
        }
        joined_.convolve({2 * electrodes, hidden, 13, padding})
            .normElu(hidden)
            .convolve({hidden, 2 * hidden, 1})
            .normElu(2 * hidden);
    }

    Tensor features(const Tensor& x, Trace* trace) override {
        const Tensor views = traced(trace, "spatial", at::elu(at::cat({raw_(x), shifted_(hilbert_(x))}, 1)), {});
        const Tensor pooled = averagePool(traced(trace, "joined", joined_(views), {}), 13, 2);
        return (pooled * dropout(at::ones({pooled.size(0), pooled.size(1), 1}, pooled.options()), rate_)).flatten(1);
    }

private:
    double rate_;
    Hilbert hilbert_;
    Sequence& raw_ = add<Sequence>("raw");
    Sequence& shifted_ = add<Sequence>("hilbert");
    Sequence& joined_ = add<Sequence>("joined");
};

} // namespace

void registerSpectralNets(Registry& registry) {
    registry.network<FbcNet>("fbcnet");
    registry.network<HiReNet>("hirenet");
}

} // namespace evoke
