#include "core/base/error.h"
#include "core/base/files.h"
#include "models/classical/spatial.h"
#include "models/mirror.h"
#include "models/network_decoder.h"
#include "models/registry.h"
#include "models/trainer.h"
#include "plugins/auto/first_members.h"
#include "plugins/auto/recipes.h"

namespace evoke {
namespace {

Tensor centredLogOdds(const Tensor& probabilities) {
    const Tensor logShares = probabilities.clamp_min(1e-12).log();
    return logShares - logShares.mean(1, true);
}

/// One recipe a paradigm: align the sessions, train a few unlike decoders, and blend them by their validation AUC.
class FirstRecipe final : public Decoder {
public:
    explicit FirstRecipe(ModelContext context)
        : context_(std::move(context)), flickers_(!context_.frequencies.empty()) {
        const QString wanted = context_.choice("members");
        if (wanted != "network") addClassicalMembers();
        if (wanted == "network" || (wanted == "all" && !flickers_ && context_.layout.length >= 32)) {
            // Mirror trials double the length of a pass.
            const int epochs = (context_.parameter("epochs").toInt() - 1) / (mirrors() ? 2 : 1) + 1;
            const QJsonObject settings{{"epochs", epochs}, {"time_shift", context_.paradigm == "mi" ? 0.25 : 0}};
            ModelContext inner = innerContext(context_, "eegnet", settings);
            inner.setHint("settled", context_.hint("settled")["network"]);
            network_ = &addMember("EEGNet", makeDecoder(inner));
        }
    }

    [[nodiscard]] bool usesUnlabelled() const override { return context_.flag("use_unlabelled"); }

    void fit(const TrainingData& data) override {
        const bool aligns = usesUnlabelled() && !flickers_;
        whitener_ = at::eye(context_.electrodes(), at::kDouble) / typicalSize(data.train.x);
        const TrialSet validation =
            aligns ? aligned(data.validation) : data.validation.with(prepared(data.validation.x));
        const TrialSet own = aligns ? aligned(data.train) : data.train.with(prepared(data.train.x));
        const auto augmented = [&](const TrialSet& set) {
            return mirrors() ? Mirror(context_.layout).doubled(set) : set;
        };
        if (const QJsonValue settled = context_.hint("settled"); settled.isObject()) {
            for (const auto& [name, member] : members_) member->fit({augmented(own), validation, {}});
            blend_ = at::tensor(numbersIn(settled["blend"]), at::kDouble);
            return;
        }
        const TrialSet& judged = validation.count() > 0 ? validation : own;
        Tensors opinions;
        Numbers shares;
        for (const auto& [name, member] : members_) {
            member->fit({augmented(own), member == network_ ? validation : validation.rows({}), {}});
            const Tensor probabilities = predictSessions(*member, judged);
            const double auc = validation.count() > 0 ? Fitness(probabilities, judged.labels).auc : NAN;
            // The constant keeps a small validation set's luck from silencing a member.
            shares.push_back(
                std::isnan(auc) ? 1
                                : std::pow(std::clamp(std::log(auc / (1 - auc)), 0.0, 6.0) + (flickers_ ? 0.1 : 1), 2));
            opinions.push_back(centredLogOdds(probabilities));
            // With its worth known, a classical member learns from the validation trials too.
            if (member != network_ && validation.count() > 0 && !context_.reservesValidation())
                member->fit({augmented(own.joined(validation)), validation.rows({}), {}});
        }
        const Tensor share = at::tensor(shares, at::kDouble) / toVector(shares).sum();
        const Tensor stacked = at::stack(opinions, 2);
        blend_ = share / (stacked.square().mean({0, 1}).sqrt() + 1e-9);
        blend_ = blend_ * bestTemperature(stacked.matmul(blend_), judged.labels);
        describe(valuesOf(share), aligns);
    }

    void observe(const Tensor& x) override {
        if (!flickers_) whitener_ = whitenerOf(x);
        for (const auto& [name, member] : members_) member->observe(prepared(x));
    }

    Tensor predict(const Tensor& x) override { return opinionsOf(x).matmul(blend_).softmax(1); }
    Tensor features(const Tensor& x) override {
        return network_ != nullptr ? network_->features(prepared(x)) : opinionsOf(x).flatten(1);
    }
    Tensor logits(const Tensor& x, Trace* trace) override {
        return network_ != nullptr ? network_->logits(prepared(x), trace) : Tensor();
    }
    [[nodiscard]] QJsonObject account() const override {
        const QJsonObject inner = network_ != nullptr ? network_->account() : QJsonObject();
        return {{"choice", choice_},
                {"assumes_balance", usesUnlabelled() && context_.paradigm != "erp"},
                {"history", inner["history"].toArray()},
                {"settled", QJsonObject{{"blend", toJson(valuesOf(blend_))}, {"network", inner["settled"].toArray()}}},
                {"learnt_from_validation", members_[0].second != network_ && !context_.reservesValidation()}};
    }

    bool calibrate(const TrialSet& shots) override {
        bool used = false;
        for (const auto& [name, member] : members_) used = member->calibrate(shots.with(prepared(shots.x))) || used;
        return used;
    }

private:
    [[nodiscard]] bool mirrors() const {
        return context_.paradigm == "mi" && context_.flag("mirror") && Mirror::suits(context_.layout);
    }

    Decoder& addMember(const QString& name, std::unique_ptr<Decoder> member) {
        return *members_.emplace_back(name, &adopt("member" + QString::number(members_.size()), std::move(member)))
                    .second;
    }

    void addClassicalMembers() {
        if (flickers_) {
            addMember(usesUnlabelled() ? "FBCCA through filters learnt on the session" : "FBCCA less its background",
                      makeSelfTaughtCca(context_));
            addMember("TDCA", makeDecoder(innerContext(context_, "tdca", {{"fit_bands", context_.flag("fit_bands")}})));
        } else if (context_.paradigm == "erp") {
            addMember("LDA on amplitude and power", makeWaveAndPower(context_));
            addMember("xDAWN covariances", makeDecoder(innerContext(context_, "xdawn-riemann")));
        } else {
            addMember("band covariances", makeBandTangents(context_));
        }
    }

    [[nodiscard]] Tensor whitenerOf(const Tensor& x) const {
        // Whitening in full would magnify the faint directions, in which an ERP has little.
        return matrixPower(shrunk(robustCovariance(x), context_.paradigm == "erp" ? 0.3 : 1e-3), -0.5);
    }

    [[nodiscard]] Tensor prepared(const Tensor& x) const { return whitener_.to(at::kFloat).matmul(x); }

    [[nodiscard]] TrialSet aligned(const TrialSet& set) const {
        const Tensor x = at::empty_like(set.x);
        for (const Indices& session : rowsBy(set.sessions)) {
            const Tensor own = set.rows(session).x;
            x.index_copy_(0, indexTensor(session), whitenerOf(own).to(at::kFloat).matmul(own));
        }
        return set.with(x);
    }

    [[nodiscard]] Tensor predictSessions(Decoder& member, const TrialSet& set) const {
        Tensor probabilities = at::empty({set.count(), context_.classes()}, at::kDouble);
        for (const Indices& session : rowsBy(set.sessions)) {
            const Tensor own = set.rows(session).x;
            if (usesUnlabelled()) member.observe(own);
            probabilities.index_copy_(0, indexTensor(session), member.predict(own));
        }
        return probabilities;
    }

    /// [trials, classes, members].
    Tensor opinionsOf(const Tensor& x) {
        Tensors opinions;
        for (const auto& [name, member] : members_) opinions.push_back(centredLogOdds(member->predict(prepared(x))));
        return at::stack(opinions, 2);
    }

    /// The factor that makes the blend's probabilities best calibrated.
    static double bestTemperature(const Tensor& scores, const Indices& labels) {
        const Numbers factors = valuesOf(at::logspace(-1, 1, 21));
        return std::ranges::min(factors, {},
                                [&](double factor) { return Fitness((scores * factor).softmax(1), labels).loss; });
    }

    void describe(const Numbers& shares, bool aligns) {
        QStringList parts;
        for (std::size_t i = 0; i < shares.size(); ++i)
            parts << formatted("%1 (%2%)", members_[i].first, std::lround(100 * shares[i]));
        choice_ = formatted("%1%2Blended by validation AUC: %3.",
                            aligns ? "Each session was aligned by its unlabelled trials. " : "",
                            mirrors() ? "Mirror trials doubled the training set. " : "", parts);
    }

    ModelContext context_;
    bool flickers_;
    std::vector<std::pair<QString, Decoder*>> members_;
    Decoder* network_ = nullptr;
    Tensor& whitener_ = buffer("whitener");
    Tensor& blend_ = buffer("blend");
    QString choice_;
};

} // namespace

std::unique_ptr<Decoder> makeFirstRecipe(const ModelContext& context) { return std::make_unique<FirstRecipe>(context); }

} // namespace evoke
