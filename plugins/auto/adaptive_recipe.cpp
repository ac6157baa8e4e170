#include "core/base/error.h"
#include "models/classical/discriminant.h"
#include "models/mirror.h"
#include "models/registry.h"
#include "models/trainer.h"
#include "plugins/auto/blend.h"
#include "plugins/auto/personal.h"
#include "plugins/auto/recipes.h"

namespace evoke {
namespace {

/// Whitens each session, blends its members, and corrects the blend for the person. Flicker has only the blend.
/// What it adapts to lies in its tensors too, so that restoring them forgets a person.
class AdaptiveRecipe final : public ClassicalDecoder {
public:
    explicit AdaptiveRecipe(const ModelContext& context)
        : ClassicalDecoder(context), flickers_(!context.frequencies.empty()) {
        const auto listed = [&](const QString& name, const QJsonObject& parameters = {}) {
            return decoderMember(makeDecoder(innerContext(context, name, parameters)));
        };
        if (flickers_) {
            const QJsonObject bank{{"fit_bands", context.flag("fit_bands")}};
            enrol("the harmonics' likelihood", flickerMember(context));
            enrol("FBCCA", listed("fbcca", bank));
            enrol("eTRCA", listed("etrca", bank));
            return;
        }
        personal_ = &add<PersonalCorrection>("personal", context);
        if (context.paradigm == "erp") {
            enrol("LDA on amplitude and power", waveMember(context));
            enrol("xDAWN covariances", xdawnMember(context));
            enrol("block-Toeplitz LDA", listed("toeplitz-lda"));
            // An event also changes rhythms that keep no phase, and that the others therefore barely see.
            const double highest = std::min(30.0, 0.45 * context.layout.sfreq);
            if (highest <= 15) return;
            enrol("theta power over time", rhythmMember(context, {{4, 8}}));
            enrol("alpha and beta power over time", rhythmMember(context, {{8, 13}, {13, highest}}));
            doubted_ = 2;
            return;
        }
        const std::vector<Interval> narrow{{8, 11}, {11, 14}, {14, 20}, {20, 30}};
        enrol("covariances in four bands", bandMember(context, narrow, 1));
        enrol("those over time", bandMember(context, narrow, 5));
        enrol("mu and beta covariances over time", bandMember(context, {{8, 14}, {14, 30}}, 6));
        if (context.paradigm == "ssvep") enrol("eTRCA", listed("etrca"));
    }

    [[nodiscard]] bool usesUnlabelled() const override { return context.flag("use_unlabelled"); }

    void observe(const Tensor& x) override {
        if (personal_ != nullptr) whitener_ = whitenerOf(x);
        const Tensor own = prepared(x);
        for (Member* member : chosen()) member->observe(own);
        if (personal_ == nullptr) return;
        const TrialSet shots = keptShots();
        personal_->begin(own);
        if (shots.count() > 0) personal_->learnShots(shots, at::cat({shots.x, own}));
        if (teachingTrials_.item<double>() > 0) teach(own, blended(own));
    }

    bool calibrate(const TrialSet& shots) override {
        for (Member* member : chosen()) member->calibrate(shots.with(prepared(shots.x)));
        if (personal_ == nullptr) return blend_[0].item<double>() > 0;
        shots_ = shots.x.to(at::kDouble);
        shotLabels_ = shots.y().to(at::kDouble);
        const TrialSet own = keptShots();
        personal_->begin(own.x);
        personal_->learnShots(own, own.x);
        return true;
    }

    Tensor predict(const Tensor& x) override {
        const Tensor own = prepared(x);
        return (personal_ != nullptr ? personal_->corrected(own, blended(own)) : blended(own)).softmax(1);
    }

    Tensor features(const Tensor& x) override {
        Tensors opinions{centredRows(predict(x).clamp_min(1e-300).log())};
        for (std::size_t i = 0; i < members_.size(); ++i) {
            if (blend_[i].item<double>() > 0) opinions.push_back(members_[i]->scores(prepared(x)) * blend_[i]);
        }
        return at::cat(opinions, 1);
    }

    [[nodiscard]] QJsonObject account() const override {
        return {{"choice", choices_.join(' ')},
                {"assumes_balance", usesUnlabelled() && !flickers_ && context.paradigm != "erp"}};
    }

private:
    void enrol(const QString& name, std::unique_ptr<Member> member) {
        names_ << name;
        members_.push_back(&adopt("member" + QString::number(members_.size()), std::move(member)));
    }

    [[nodiscard]] std::vector<Member*> chosen() const {
        std::vector<Member*> kept;
        for (std::size_t i = 0; i < members_.size(); ++i) {
            if (blend_[i].item<double>() > 0) kept.push_back(members_[i]);
        }
        return kept;
    }

    void learn(const TrialSet& given) override {
        choices_.clear();
        shares_ = at::bincount(given.y(), {}, context.classes()).to(at::kDouble) / given.count();
        sessions_.fill_(std::ssize(rowsBy(given.sessions)));
        shots_ = at::zeros({1}, at::kDouble);
        shotLabels_ = at::zeros({1}, at::kDouble);
        const TrialSet trials = aligned(given);
        const HeldOut parts = heldOutParts(trials, context.classes());
        Tensors opinions;
        // Among one person's few trials, a member that has nothing to find too often looks as if it had.
        const Index resting = rowsBy(trials.subjects).size() == 1 ? doubted_ : 0;
        for (Member* member : std::span(members_).first(members_.size() - resting)) {
            const Tensor held = member->crossValidate(trials, parts, context.classes(), usesUnlabelled());
            opinions.push_back(parts.empty() ? member->scores(trials.x) : held);
        }
        opinions.resize(members_.size(), at::zeros_like(opinions[0]));
        Tensor stacked = at::stack(opinions, 2);
        // A discriminant overfits a rare class, whose new trials then fall short of the boundary.
        const Tensor leanings = classMeans(stacked, trials.labels, context.classes()).mean(0) *
                                (context.paradigm == "erp" && !parts.empty() ? 1 : 0);
        stacked = stacked - leanings;
        if (parts.empty()) {
            blend_ = 1 / (stacked.square().mean({0, 1}).sqrt() * (std::ssize(members_) - doubted_) + 1e-12);
            blend_.narrow(0, std::ssize(members_) - doubted_, doubted_).zero_();
            choices_ << formatted("Too few trials to cross-validate, so these count equally: %1.",
                                  names_.first(names_.size() - doubted_));
        } else {
            const Blend blend = chooseBlend(stacked, trials.labels, doubted_);
            blend_ = blend.weights;
            describe(blend.shares);
        }
        bias_ = -leanings.mv(blend_);
        if (personal_ == nullptr) return;
        teachingTrials_.fill_(0);
        if (context.paradigm == "erp" && usesUnlabelled() && context.flag("self_training"))
            decideTeaching(trials, stacked.matmul(blend_), parts.empty());
        personal_->begin(trials.x);
    }

    /// Turns self-training on, unless it harms the training people when they are held out.
    void decideTeaching(const TrialSet& trials, const Tensor& heldOutScores, bool unchecked) {
        const bool onePerson = rowsBy(trials.subjects).size() == 1;
        // A person's own labelled trials teach more than as many guesses.
        teachingTrials_.fill_(100 + (onePerson ? 3 * trials.count() : 0));
        Numbers gains;
        for (const Indices& session : rowsBy(trials.sessions)) {
            if (onePerson || unchecked || gains.size() == 8) break;
            const TrialSet own = trials.rows(session);
            const Tensor scores = heldOutScores.index_select(0, indexTensor(session));
            personal_->begin(own.x);
            teach(own.x, scores);
            const double gain = Fitness(personal_->corrected(own.x, scores).softmax(1), own.labels).auc -
                                Fitness(scores.softmax(1), own.labels).auc;
            if (std::isfinite(gain)) gains.push_back(gain);
        }
        const bool harms = gains.size() > 1 && mean(gains) < -standardDeviation(gains) / std::sqrt(gains.size());
        if (harms) teachingTrials_.fill_(0);
        choices_ << (harms ? "Self-training was left out, because it harmed the training people."
                           : "It trains itself on each session's unlabelled trials.");
    }

    void teach(const Tensor& x, const Tensor& scores) {
        if (x.size(0) >= 10)
            personal_->teachItself(x, scores, shares_, 0.8 * x.size(0) / (x.size(0) + teachingTrials_.item<double>()));
    }

    [[nodiscard]] Tensor blended(const Tensor& x) const {
        Tensor sum = bias_.repeat({x.size(0), 1});
        for (std::size_t i = 0; i < members_.size(); ++i) {
            if (blend_[i].item<double>() > 0) sum += members_[i]->scores(x) * blend_[i];
        }
        return sum;
    }

    [[nodiscard]] TrialSet keptShots() const {
        if (shots_.dim() == 1) return {};
        TrialSet shots{.x = prepared(shots_.to(at::kFloat))};
        for (const double label : valuesOf(shotLabels_)) shots.labels.push_back(std::lround(label));
        return shots;
    }

    [[nodiscard]] Tensor inverseRoot(const Tensor& covariance) const {
        // Whitening in full would magnify the faint directions, in which an ERP has little.
        return matrixPower(shrunk(covariance, context.paradigm == "erp" ? 0.5 : 1e-3), -0.5);
    }

    /// The shape of the session's covariance and its size each move from the training trials' as trials come in.
    [[nodiscard]] Tensor whitenerOf(const Tensor& x) const {
        const Tensor own = robustCovariance(x);
        const double trust = sessionTrust(x.size(0), sessions_.item<double>() < 2);
        const Tensor ratio = own.trace() / covariance_.trace();
        const double sizeTrust = sessions_.item<double>() < 2 ? trust : x.size(0) / (x.size(0) + 0.5);
        return inverseRoot(at::lerp(covariance_, own / ratio, trust) * ratio.pow(sizeTrust));
    }

    [[nodiscard]] Tensor prepared(const Tensor& x) const { return whitener_.to(at::kFloat).matmul(x); }

    TrialSet aligned(const TrialSet& set) {
        covariance_ = robustCovariance(set.x);
        whitener_ = flickers_ ? at::eye(context.electrodes(), at::kDouble) : inverseRoot(covariance_);
        if (flickers_ || !usesUnlabelled()) return set.with(prepared(set.x));
        choices_ << "Each session was aligned by its unlabelled trials.";
        const Tensor x = at::empty_like(set.x);
        for (const Indices& session : rowsBy(set.sessions)) {
            const Tensor own = set.rows(session).x;
            x.index_copy_(0, indexTensor(session), whitenerOf(own).to(at::kFloat).matmul(own));
        }
        return set.with(x);
    }

    void describe(const Numbers& shares) {
        if (context.paradigm == "mi" && context.flag("mirror") && Mirror::suits(context.layout))
            choices_ << "Mirror trials doubled the training set.";
        QStringList parts;
        for (std::size_t i = 0; i < shares.size(); ++i) {
            if (shares[i] > 0) parts << formatted("%1 (%2%)", names_[i], std::lround(100 * shares[i]));
        }
        choices_ << formatted("Cross-validation chose %1.", parts);
    }

    bool flickers_;
    /// The last members, which often have nothing to find.
    Index doubted_ = 0;
    QStringList names_;
    QStringList choices_;
    std::vector<Member*> members_;
    PersonalCorrection* personal_ = nullptr;
    Tensor& blend_ = buffer("blend");
    Tensor& bias_ = buffer("bias");
    Tensor& shares_ = buffer("shares");
    Tensor& covariance_ = buffer("covariance");
    Tensor& sessions_ = buffer("sessions", at::ones({1}, at::kDouble));
    /// The length of a session at which self-training has half of its weight; 0 if it is off.
    Tensor& teachingTrials_ = buffer("teaching_trials", at::zeros({1}, at::kDouble));
    Tensor& whitener_ = buffer("whitener");
    /// With one dimension until it has calibrated.
    Tensor& shots_ = buffer("shots");
    Tensor& shotLabels_ = buffer("shot_labels");
};

} // namespace

std::unique_ptr<Decoder> makeAdaptiveRecipe(const ModelContext& context) {
    return std::make_unique<AdaptiveRecipe>(context);
}

} // namespace evoke
