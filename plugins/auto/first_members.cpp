#include "plugins/auto/first_members.h"

#include "models/classical/discriminant.h"
#include "models/classical/filter_bank.h"

namespace evoke {
namespace {

/// How far an estimate from this many of a session's trials is trusted over the training people's.
double trustIn(Index trials) { return trials / (trials + 5.0); }

class WaveAndPower final : public Discriminant {
public:
    using Discriminant::Discriminant;

private:
    Tensor extract(const Tensor& x) override {
        const Index step = std::max(context.samplesIn(0.035), x.size(1) * x.size(2) / 3000 + 1);
        const auto binned = [&](const Tensor& values, Index size) {
            return at::avg_pool1d(values, std::min(size, x.size(2)), {}, 0, true).flatten(1);
        };
        return at::cat({binned(x, step), (binned(x.square(), 5 * step) + 0.05).log()}, 1);
    }
};

class BandTangents final : public Discriminant {
public:
    explicit BandTangents(const ModelContext& context) : Discriminant(context) {
        for (const Interval band : {Interval{8, 11}, {11, 14}, {14, 20}, {20, 30}}) {
            if (band.to < context.layout.sfreq / 2) bands_.push_back(band);
        }
    }

    void observe(const Tensor& x) override {
        offset_ = at::zeros_like(usual_);
        offset_ = at::lerp(usual_, features(x).mean(0), trustIn(x.size(0)));
    }

private:
    [[nodiscard]] Tensor bands(const Tensor& x) const {
        return bands_.empty() ? x.unsqueeze(1).to(at::kDouble) : filterBands(x, bands_, context.layout.sfreq);
    }

    /// [trials, stretches, bands, components, components].
    [[nodiscard]] Tensor matrices(const Tensor& x) const {
        Tensors stretches = filters_.matmul(bands(x)).tensor_split(x.size(2) >= 1.5 * context.layout.sfreq ? 3 : 1, -1);
        for (Tensor& stretch : stretches) stretch = covariances(stretch, 1e-3);
        return at::stack(stretches, 1);
    }

    void learnFeatures(const TrialSet& trials) override {
        // Many electrodes are first reduced to common spatial patterns, which keeps the features few.
        const Tensor means =
            classMeans(inChunks(trials.x, [&](const Tensor& x) { return covariances(bands(x), 1e-3); }), trials.labels,
                       context.classes());
        const Index each = std::max<Index>(1, 8 / context.classes());
        const Tensor best = bestFilters(means, means.sum(0)).slice(2, 0, each).transpose(0, 1).flatten(1, 2);
        filters_ = best.size(1) < context.electrodes() ? best : matrixPower(means.mean(0), -0.5);
        const Tensor all = inChunks(trials.x, [&](const Tensor& x) { return matrices(x); });
        Tensors whiteners;
        for (const Tensor& band : all.unbind(2)) whiteners.push_back(riemannianWhitener(band.flatten(0, 1)));
        whiteners_ = at::stack(whiteners);
        offset_ = at::zeros({1}, at::kDouble);
    }

    Tensor trainingFeatures(const TrialSet& trials) override {
        Tensor rows = features(trials.x);
        usual_ = rows.mean(0);
        if (!context.flag("use_unlabelled")) return rows;
        for (const Indices& session : rowsBy(trials.sessions)) {
            const Tensor own = rows.index_select(0, indexTensor(session));
            rows.index_copy_(0, indexTensor(session), own - at::lerp(usual_, own.mean(0), trustIn(own.size(0))));
        }
        offset_ = usual_;
        return rows;
    }

    Tensor extract(const Tensor& x) override { return tangentVectors(matrices(x), whiteners_).flatten(1) - offset_; }

    std::vector<Interval> bands_;
    Tensor& filters_ = fitted("filters");
    Tensor& whiteners_ = buffer("whiteners");
    Tensor& usual_ = buffer("usual");
    Tensor& offset_ = buffer("offset");
};

class SelfTaughtCca final : public ClassicalDecoder {
public:
    explicit SelfTaughtCca(const ModelContext& context)
        : ClassicalDecoder(context), bases_(flickerBases(context, 3)), bank_(add<FilterBank>("bank", context, 5, 3)) {}

    void observe(const Tensor& x) override {
        filters_ = at::eye(context.electrodes(), at::kDouble).repeat({std::ssize(bank_.bands()), 1, 1});
        background_ = at::lerp(usual_, scores(x).mean(0), trustIn(x.size(0)));
        // Too few trials would teach it their own noise.
        if (x.size(0) < 2 * context.classes() + 6) return;
        const Tensor bands = bank_.split(x);
        const Tensor total = bands.matmul(bands.mT()).sum(0);
        for (int round = 0; round < 2; ++round) {
            const Tensor guesses = scores(x) - background_;
            const Tensor beliefs = (guesses / ((guesses - guesses.mean(1, true)).std() + 1e-12) * 3).softmax(1);
            Tensor signal = at::zeros_like(total);
            for (Index k = 0; k < context.classes(); ++k) {
                const Tensor projected = bands.matmul(bases_[k]);
                signal += (projected.matmul(projected.mT()) * beliefs.select(1, k).view({-1, 1, 1, 1})).sum(0);
            }
            filters_ = bestFilters(signal, total).slice(1, 0, 2);
            background_ = scores(x).mean(0);
        }
    }

    Tensor predict(const Tensor& x) override { return ((scores(x) - background_) * 10).softmax(1); }

private:
    void learn(const TrialSet& trials) override {
        bank_.fit(trials.x);
        filters_ = at::eye(context.electrodes(), at::kDouble).repeat({std::ssize(bank_.bands()), 1, 1});
        usual_ = classMeans(scores(trials.x), trials.labels, context.classes()).mean(0);
        background_ = usual_;
    }

    [[nodiscard]] Tensor scores(const Tensor& x) const {
        return inChunks(x, [&](const Tensor& some) {
            return weighBands(canonicalCorrelations(filters_.matmul(bank_.split(some)), bases_).square());
        });
    }

    Tensor bases_;
    FilterBank& bank_;
    Tensor& filters_ = buffer("filters");
    Tensor& usual_ = buffer("usual");
    Tensor& background_ = buffer("background");
};

} // namespace

std::unique_ptr<Decoder> makeWaveAndPower(const ModelContext& context) {
    return std::make_unique<WaveAndPower>(context);
}
std::unique_ptr<Decoder> makeBandTangents(const ModelContext& context) {
    return std::make_unique<BandTangents>(context);
}
std::unique_ptr<Decoder> makeSelfTaughtCca(const ModelContext& context) {
    return std::make_unique<SelfTaughtCca>(context);
}

} // namespace evoke
