#include "models/classical/discriminant.h"
#include "models/mirror.h"
#include "plugins/auto/member.h"

namespace evoke {
namespace {

/// Shrinkage LDA on a subclass's features. If sessions may be used, it learns from features that are centred on theirs.
class LinearMember : public Member {
public:
    LinearMember(const ModelContext& context, double leastShrinkage)
        : context(context), leastShrinkage_(leastShrinkage) {
        if (context.paradigm == "mi" && context.flag("mirror") && Mirror::suits(context.layout))
            mirror_.emplace(context.layout);
    }

    void learn(const TrialSet& trials) final { solve(described(trials), trials); }
    Tensor scores(const Tensor& x) final { return at::linear(features(x) - offset_, weights_, bias_); }

    void observe(const Tensor& x) final {
        if (centresTests()) offset_ = centreOf(features(x));
    }

    void calibrate(const TrialSet& shots) final {
        // Shots hold each class equally often, so their centre assumes nothing.
        if (context.paradigm != "erp") offset_ = centreOf(features(shots.x));
    }

    Tensor crossValidate(const TrialSet& trials, const HeldOut& parts, Index classes, bool observes) final {
        if (featuresNeedLabels()) return Member::crossValidate(trials, parts, classes, observes);
        const Tensor rows = described(trials);
        Tensor all = at::zeros({trials.count(), classes}, at::kDouble);
        const TrialSet labelled = trials.with(rows[0]);
        for (const Indices& part : parts) {
            const Indices others = rowsOutside(part, trials.count());
            solve(rows.index_select(1, indexTensor(others)), labelled.rows(others));
            const TrialSet held = labelled.rows(part);
            const Tensor centred = observes && centresTests() ? lessCentres(held.x, held.sessions) : held.x - usual_;
            all.index_copy_(0, indexTensor(part), at::linear(centred, weights_, bias_));
        }
        solve(rows, trials);
        return all;
    }

protected:
    [[nodiscard]] virtual bool featuresNeedLabels() const { return false; }
    virtual void learnFeatures(const TrialSet& /*trials*/) {}
    /// For a few trials.
    virtual Tensor extract(const Tensor& x) = 0;

    ModelContext context;

private:
    /// An ERP's ranking of trials does not depend on the centre, and finding it would assume the classes' shares.
    [[nodiscard]] bool centresTests() const { return context.paradigm != "erp"; }

    Tensor features(const Tensor& x) {
        return inChunks(x, [&](const Tensor& some) { return extract(some); });
    }

    /// [1, trials, features], or with those of the mirror images, [2, trials, features].
    Tensor described(const TrialSet& trials) {
        if (!mirror_) {
            learnFeatures(trials);
            return features(trials.x).unsqueeze(0);
        }
        const TrialSet both = mirror_->doubled(trials);
        learnFeatures(both);
        return features(both.x).unflatten(0, {2, -1});
    }

    [[nodiscard]] Tensor centreOf(const Tensor& rows) const {
        return at::lerp(usual_, rows.mean(0), sessionTrust(rows.size(0), sessions_.item<double>() < 2));
    }

    [[nodiscard]] Tensor lessCentres(const Tensor& rows, const Indices& sessions) const {
        Tensor centred = at::empty_like(rows);
        for (const Indices& session : rowsBy(sessions)) {
            const Tensor own = rows.index_select(0, indexTensor(session));
            centred.index_copy_(0, indexTensor(session), own - centreOf(own));
        }
        return centred;
    }

    void solve(const Tensor& views, const TrialSet& trials) {
        sessions_.fill_(std::ssize(rowsBy(trials.sessions)));
        Tensors parts;
        Indices labels;
        // The mirror images go first, so that the usual centre ends as that of real trials.
        for (Index view = views.size(0) - 1; view >= 0; --view) {
            const Tensor y = view == 0 ? trials.y() : mirror_.value().labels(trials.y());
            const Indices own(y.data_ptr<Index>(), y.data_ptr<Index>() + y.numel());
            usual_ = classMeans(views[view], own, context.classes()).mean(0);
            const Tensor& part = parts.emplace_back(
                context.flag("use_unlabelled") ? lessCentres(views[view], trials.sessions) : views[view] - usual_);
            // Test trials that keep the usual centre must meet the training trials where those lay.
            if (!centresTests()) usual_ = views[view].mean(0) - part.mean(0);
            std::ranges::copy(own, std::back_inserter(labels));
        }
        offset_ = usual_;
        const Tensor rows = at::cat(parts);
        const Tensor means = classMeans(rows, labels, context.classes());
        const Tensor residuals = rows - means.index_select(0, indexTensor(labels));
        // With one trial a class, or a flat electrode, nothing varies within the classes.
        const Tensor spread = (rows - rows.mean(0)).square().mean(0).sqrt();
        const Tensor scales =
            at::maximum(residuals.square().mean(0).sqrt(), spread * 0.1 + spread.max() * 1e-6 + 1e-30);
        const Tensor standard = residuals / scales;
        const Tensor covariance =
            shrunk(standard.t().mm(standard) / rows.size(0), std::max(leastShrinkage_, ledoitWolf(standard)));
        const Tensor centre = means.mean(0);
        weights_ = at::cholesky_solve(((means - centre) / scales).t(), at::linalg_cholesky(covariance)).t() / scales;
        bias_ = -(weights_ * (means + centre)).sum(1) / 2;
        bias_ = bias_ - bias_.mean();
    }

    double leastShrinkage_;
    std::optional<Mirror> mirror_;
    Tensor& weights_ = fitted("weights");
    Tensor& bias_ = fitted("bias");
    Tensor& usual_ = buffer("usual");
    Tensor& offset_ = buffer("offset");
    Tensor& sessions_ = buffer("sessions", at::ones({1}, at::kDouble));
};

class WaveMember final : public LinearMember {
public:
    explicit WaveMember(const ModelContext& context) : LinearMember(context, 0.2) {}

private:
    Tensor extract(const Tensor& x) override {
        const Index step = std::max(context.samplesIn(0.035), x.size(1) * x.size(2) / 2000 + 1);
        const Tensor values = x.to(at::kDouble);
        return at::cat(
            {binMeans(values, step).flatten(1), (binMeans(values.square(), 5 * step) + 0.05).log().flatten(1)}, 1);
    }
};

class RhythmMember final : public LinearMember {
public:
    RhythmMember(const ModelContext& context, std::vector<Interval> bands)
        : LinearMember(context, 0.5), bands_(std::move(bands)) {}

private:
    Tensor extract(const Tensor& x) override {
        const Index count = std::clamp<Index>(std::lround(context.layout.durationSeconds() / 0.2), 1, 8);
        Tensors stretches = filterBands(x, bands_, context.layout.sfreq).square().tensor_split(count, -1);
        for (Tensor& stretch : stretches) stretch = stretch.mean(-1).flatten(1);
        return (at::cat(stretches, 1) + 1e-6).log();
    }

    std::vector<Interval> bands_;
};

class XdawnMember final : public LinearMember {
public:
    explicit XdawnMember(const ModelContext& context) : LinearMember(context, 0.05) {}

private:
    [[nodiscard]] bool featuresNeedLabels() const override { return true; }

    void learnFeatures(const TrialSet& trials) override {
        const Index each = std::min(context.electrodes(), std::clamp<Index>(16 / context.classes(), 1, 4));
        const Tensor averages = classMeans(trials.x, trials.labels, context.classes());
        const Tensor best =
            bestFilters(covariances(averages, 0), covariances(trials.x, 1e-6).mean(0)).narrow(1, 0, each);
        prototypes_ = best.matmul(averages).flatten(0, 1);
        filters_ = each * context.classes() < context.electrodes() ? best.flatten(0, 1)
                                                                   : at::eye(context.electrodes(), at::kDouble);
        whitener_ = riemannianWhitener(matrices(trials.x.slice(0, 0, trials.count(), trials.count() / 100 + 1)));
    }

    [[nodiscard]] Tensor matrices(const Tensor& x) const {
        return covariances(at::cat({prototypes_.expand({x.size(0), -1, -1}), filters_.matmul(x.to(at::kDouble))}, 1),
                           1e-3);
    }

    Tensor extract(const Tensor& x) override { return tangentVectors(matrices(x), whitener_); }

    Tensor& filters_ = fitted("filters");
    Tensor& prototypes_ = buffer("prototypes");
    Tensor& whitener_ = buffer("whitener");
};

class BandMember final : public LinearMember {
public:
    BandMember(const ModelContext& context, std::vector<Interval> bands, Index stretches)
        : LinearMember(context, stretches > 1 ? 0.5 : 0.1),
          bands_(std::move(bands)),
          stretches_(std::clamp<Index>(context.layout.durationSeconds() / 0.45, 1, stretches)),
          each_(std::max<Index>(1, 8 / context.classes())) {
        std::erase_if(bands_, [&](const Interval& band) { return band.to >= context.layout.sfreq / 2; });
    }

private:
    /// Many electrodes are first reduced to common spatial patterns, which keeps the features few.
    [[nodiscard]] bool featuresNeedLabels() const override { return context.electrodes() > each_ * context.classes(); }

    [[nodiscard]] Tensor inBands(const Tensor& x) const {
        return bands_.empty() ? x.unsqueeze(1).to(at::kDouble) : filterBands(x, bands_, context.layout.sfreq);
    }

    void learnFeatures(const TrialSet& trials) override {
        const auto bandCovariances = [&](const Tensor& x) {
            return inChunks(x, [&](const Tensor& some) { return covariances(inBands(some), 1e-3); });
        };
        if (!featuresNeedLabels()) {
            // This is only the tangent space's point of reference.
            const Tensor some = trials.x.slice(0, 0, trials.count(), trials.count() / 300 + 1);
            filters_ = matrixPower(bandCovariances(some).mean(0), -0.5);
            return;
        }
        Indices enough;
        for (const Indices& members : rowsBy(trials.labels)) {
            for (std::size_t n = 0; n < members.size(); n += members.size() / 300 + 1) enough.push_back(members[n]);
        }
        const TrialSet some = trials.rows(enough);
        const Tensor means = classMeans(bandCovariances(some.x), some.labels, context.classes());
        const Tensor best = bestFilters(means, means.sum(0)).slice(2, 0, each_).transpose(0, 1).flatten(1, 2);
        filters_ = matrixPower(shrunk(best.matmul(means.mean(0)).matmul(best.mT()), 1e-3), -0.5).matmul(best);
    }

    Tensor extract(const Tensor& x) override {
        // Mixing the electrodes first leaves fewer signals to filter.
        Tensors mixed = filters_.to(at::kFloat).matmul(x.unsqueeze(1)).split(1, 1);
        for (std::size_t b = 0; b < bands_.size(); ++b)
            mixed[b] = filterBands(mixed[b].squeeze(1), {bands_[b]}, context.layout.sfreq);
        Tensors stretches = at::cat(mixed, 1).tensor_split(stretches_, -1);
        for (Tensor& stretch : stretches) stretch = covariances(stretch, 1e-3);
        return tangentVectors(at::stack(stretches, 1), at::eye(filters_.size(1), at::kDouble)).flatten(1);
    }

    std::vector<Interval> bands_;
    Index stretches_;
    Index each_;
    Tensor& filters_ = fitted("filters");
};

} // namespace

std::unique_ptr<Member> waveMember(const ModelContext& context) { return std::make_unique<WaveMember>(context); }
std::unique_ptr<Member> rhythmMember(const ModelContext& context, const std::vector<Interval>& bands) {
    return std::make_unique<RhythmMember>(context, bands);
}
std::unique_ptr<Member> xdawnMember(const ModelContext& context) { return std::make_unique<XdawnMember>(context); }
std::unique_ptr<Member> bandMember(const ModelContext& context, const std::vector<Interval>& bands, Index stretches) {
    return std::make_unique<BandMember>(context, bands, stretches);
}

} // namespace evoke
