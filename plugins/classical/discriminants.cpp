#include "core/base/error.h"
#include "plugins/classical/decoders.h"

namespace evoke {
namespace {

/// [trials, electrodes, bins]: the mean amplitude in consecutive windows.
Tensor amplitudes(const Tensor& x, const ModelContext& context) {
    constexpr Index mostFeatures = 4000;
    return binMeans(
        x, std::max(context.samplesIn(context.number("bin_seconds")), x.size(1) * x.size(2) / mostFeatures + 1));
}

class AmplitudeLda final : public Discriminant {
public:
    using Discriminant::Discriminant;
    [[nodiscard]] bool isLinear() const override { return true; }

private:
    Tensor extract(const Tensor& x) override { return amplitudes(x, context).flatten(1); }
};

/// LDA on amplitudes whose noise is taken to be stationary, so that few trials suffice to learn it.
class ToeplitzLda final : public ClassicalDecoder {
public:
    using ClassicalDecoder::ClassicalDecoder;
    [[nodiscard]] bool isLinear() const override { return true; }

    Tensor features(const Tensor& x) override { return amplitudes(x.to(at::kDouble), context).flatten(1); }
    Tensor predict(const Tensor& x) override { return at::linear(features(x), weights_, bias_).softmax(1); }

private:
    void learn(const TrialSet& trials) override {
        const Tensor bins = amplitudes(trials.x, context).to(at::kDouble);
        const Tensor means = classMeans(bins, trials.labels, context.classes());
        const Tensor residuals = bins - means.index_select(0, trials.y());
        const Tensor sizes = (bins - bins.mean(0)).square().mean({0, 2}, true).sqrt();
        const Tensor scales = sizes.clamp_min(sizes.max().item<double>() * 1e-6 + 1e-30);
        const Tensor standard = residuals / scales;
        const Tensor covariance = shrunk(blockToeplitz(standard), std::max(1e-6, ledoitWolf(standard.flatten(1))));
        const Tensor centre = means.mean(0);
        const Tensor solved =
            at::cholesky_solve(((means - centre) / scales).flatten(1).t(), at::linalg_cholesky(covariance));
        weights_ = (solved.t().reshape_as(means) / scales).flatten(1);
        bias_ = -(weights_ * (means + centre).flatten(1)).sum(1) / 2;
    }

    Tensor& weights_ = fitted("weights");
    Tensor& bias_ = fitted("bias");
};

/// Covariances in the tangent space at their Riemannian mean.
class TangentSpace : public Discriminant {
public:
    using Discriminant::Discriminant;

protected:
    virtual Tensor signals(const Tensor& x) { return x; }
    void learnFeatures(const TrialSet& trials) override {
        whitener_ =
            riemannianWhitener(inChunks(trials.x, [&](const Tensor& x) { return matrices(x.to(at::kDouble)); }));
    }

private:
    Tensor matrices(const Tensor& x) { return covariances(signals(x), context.number("shrinkage")); }
    Tensor extract(const Tensor& x) override { return tangentVectors(matrices(x), whitener_); }

    Tensor& whitener_ = buffer("whitener");
};

/// Covariances of the xDAWN-filtered trial stacked with the filtered class averages.
class XdawnRiemann final : public TangentSpace {
public:
    using TangentSpace::TangentSpace;

private:
    void learnFeatures(const TrialSet& trials) override {
        const Index count =
            std::min({context.integer("filters"), context.electrodes(), std::max<Index>(1, 16 / context.classes())});
        const Tensor averages = classMeans(trials.x, trials.labels, context.classes());
        const Tensor filters =
            bestFilters(covariances(averages, 0), covariances(trials.x, 1e-6).mean(0)).narrow(1, 0, count);
        filters_ = filters.flatten(0, 1);
        prototypes_ = filters.matmul(averages).flatten(0, 1);
        TangentSpace::learnFeatures(trials);
    }

    Tensor signals(const Tensor& x) override {
        return at::cat({prototypes_.expand({x.size(0), -1, -1}), filters_.matmul(x)}, 1);
    }

    Tensor& filters_ = fitted("filters");
    Tensor& prototypes_ = buffer("prototypes");
};

/// The log-variance of common spatial patterns: both ends of the spectrum, for each class against the rest.
class CspLda : public Discriminant {
public:
    using Discriminant::Discriminant;

protected:
    /// [trials, bands, electrodes, time].
    virtual Tensor bands(const Tensor& x) { return x.unsqueeze(1); }

private:
    Tensor matrices(const Tensor& x) { return covariances(bands(x), context.number("shrinkage")); }

    void learnFeatures(const TrialSet& trials) override {
        const Tensor means = classMeans(inChunks(trials.x, [&](const Tensor& x) { return matrices(x); }), trials.labels,
                                        context.classes());
        const Tensor all = bestFilters(context.classes() == 2 ? means.narrow(0, 0, 1) : means, means.sum(0));
        const Index pairs = context.integer("pairs");
        const Tensor chosen =
            2 * pairs >= all.size(2) ? all : at::cat({all.narrow(2, 0, pairs), all.narrow(2, -pairs, pairs)}, 2);
        filters_ = chosen.transpose(0, 1).flatten(1, 2);
    }

    Tensor extract(const Tensor& x) override {
        return (filters_.matmul(matrices(x)) * filters_).sum(-1).clamp_min(1e-300).log().flatten(1);
    }

    Tensor& filters_ = fitted("filters");
};

class FilterBankCsp final : public CspLda {
public:
    explicit FilterBankCsp(const ModelContext& context) : CspLda(context) {
        for (int low = 4; low < 40 && low + 4 < context.layout.sfreq / 2; low += 4)
            bands_.push_back({1.0 * low, low + 4.0});
        if (bands_.empty()) refuse("FBCSP needs a sampling rate above 16 Hz. Raise preprocess.resample.");
    }

private:
    Tensor bands(const Tensor& x) override { return filterBands(x, bands_, context.layout.sfreq); }

    std::vector<Interval> bands_;
};

} // namespace

void registerDiscriminants(Registry& registry) {
    registry.decoder<AmplitudeLda>("lda");
    registry.decoder<ToeplitzLda>("toeplitz-lda");
    registry.decoder<TangentSpace>("riemann");
    registry.decoder<XdawnRiemann>("xdawn-riemann");
    registry.decoder<CspLda>("csp-lda");
    registry.decoder<FilterBankCsp>("fbcsp");
}

} // namespace evoke
