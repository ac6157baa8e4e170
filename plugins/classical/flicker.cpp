#include "core/base/error.h"
#include "models/classical/filter_bank.h"
#include "plugins/classical/decoders.h"

namespace evoke {
namespace {

/// Pearson's r along the last axis.
Tensor pearson(const Tensor& a, const Tensor& b) {
    return at::cosine_similarity(a - a.mean(-1, true), b - b.mean(-1, true), -1);
}

/// Correlates a trial with each class in sub-bands, and sums over them.
class CorrelationDecoder : public ClassicalDecoder {
public:
    explicit CorrelationDecoder(const ModelContext& context) : ClassicalDecoder(context) {
        if (context.spec.parameters.contains("bands"))
            bank_ = &add<FilterBank>("bank", context, context.integer("bands"),
                                     context.spec.parameters["harmonics"].toInt(5));
    }

    Tensor features(const Tensor& x) final {
        return inChunks(x, [&](const Tensor& chunk) { return weighBands(correlations(split(chunk))); });
    }

    /// Ranks the classes rightly, but is not calibrated.
    Tensor predict(const Tensor& x) final { return (features(x) * 10).softmax(1); }

protected:
    void learn(const TrialSet& trials) final {
        if (bank_ != nullptr) bank_->fit(trials.x);
        learnTemplates(trials);
    }
    virtual void learnTemplates(const TrialSet& /*trials*/) {}

    /// [trials, bands, electrodes, time], with zero mean in time.
    [[nodiscard]] Tensor split(const Tensor& x) const {
        const Tensor bands = bank_ == nullptr ? x.unsqueeze(1).to(at::kDouble) : bank_->split(x);
        return bands - bands.mean(-1, true);
    }

    /// [trials, bands, classes].
    virtual Tensor correlations(const Tensor& bands) = 0;

private:
    FilterBank* bank_ = nullptr;
};

/// CCA, and with sub-bands FBCCA.
class Cca final : public CorrelationDecoder {
public:
    explicit Cca(const ModelContext& context)
        : CorrelationDecoder(context), bases_(flickerBases(context, context.integer("harmonics"))) {}
    [[nodiscard]] bool learns() const override { return false; }

private:
    Tensor correlations(const Tensor& bands) override {
        return canonicalCorrelations(bands, bases_).pow(context.spec.parameters.value("squared").toBool() ? 2 : 1);
    }

    Tensor bases_;
};

class EnsembleTrca final : public CorrelationDecoder {
public:
    using CorrelationDecoder::CorrelationDecoder;

private:
    void learnTemplates(const TrialSet& trials) override {
        Tensors filters;
        Tensors averages;
        for (const Indices& members : rowsBy(trials.labels)) {
            const Tensor bands = split(trials.rows(members).x);
            const Tensor& average = averages.emplace_back(bands.mean(0));
            // The covariance between trials is that of their sum less each one's own, so the best filter is the same.
            filters.push_back(bestFilters(average.matmul(average.mT()), bands.matmul(bands.mT()).mean(0)).select(1, 0));
        }
        filters_ = at::stack(filters, 1);
        templates_ = filters_.matmul(at::stack(averages)).flatten(2);
    }

    Tensor correlations(const Tensor& bands) override {
        const Tensor filtered = filters_.matmul(bands).flatten(2);
        Tensors scores;
        for (const Tensor& own : templates_.unbind()) scores.push_back(pearson(filtered, own));
        return at::stack(scores, 2);
    }

    Tensor& filters_ = fitted("filters");
    Tensor& templates_ = fitted("templates");
};

class Tdca final : public CorrelationDecoder {
public:
    explicit Tdca(const ModelContext& context)
        : CorrelationDecoder(context), bases_(flickerBases(context, context.integer("harmonics"))) {}

private:
    /// Stacks advanced copies as further electrodes, with zeros beyond the epoch.
    [[nodiscard]] Tensor delayed(const Tensor& bands) const {
        Tensors copies;
        for (Index lag = 0; lag <= context.integer("delays"); ++lag)
            copies.push_back(at::constant_pad_nd(bands, {0, lag}).narrow(-1, lag, bands.size(-1)));
        return at::cat(copies, -2);
    }

    /// Appends in time the projection on the class's sines and cosines.
    [[nodiscard]] Tensor withProjection(const Tensor& x, Index label) const {
        return at::cat({x, x.matmul(bases_[label]).matmul(bases_[label].t())}, -1);
    }

    void learnTemplates(const TrialSet& trials) override {
        Tensors averages;
        Tensors scatters;
        for (const Indices& members : rowsBy(trials.labels)) {
            const Tensor augmented = withProjection(delayed(split(trials.rows(members).x)), trials.labels[members[0]]);
            const Tensor residuals = augmented - averages.emplace_back(augmented.mean(0));
            scatters.push_back(residuals.matmul(residuals.mT()).mean(0));
        }
        const Tensor means = at::stack(averages);
        const Tensor between = means - means.mean(0);
        filters_ = bestFilters(between.matmul(between.mT()).mean(0), at::stack(scatters).mean(0))
                       .slice(1, 0, context.integer("components"));
        templates_ = filters_.matmul(means).flatten(2);
    }

    Tensor correlations(const Tensor& bands) override {
        const Tensor filtered = filters_.matmul(delayed(bands));
        Tensors scores;
        for (Index k = 0; k < context.classes(); ++k)
            scores.push_back(pearson(withProjection(filtered, k).flatten(2), templates_[k]));
        return at::stack(scores, 2);
    }

    Tensor bases_;
    Tensor& filters_ = fitted("filters");
    Tensor& templates_ = fitted("templates");
};

} // namespace

void registerFlickerDecoders(Registry& registry) {
    registry.decoder<Cca>("cca");
    registry.decoder<Cca>("fbcca");
    registry.decoder<EnsembleTrca>("etrca");
    registry.decoder<Tdca>("tdca");
}

} // namespace evoke
