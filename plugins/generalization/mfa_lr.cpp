#include "plugins/generalization/methods.h"

namespace evoke {
namespace {

/// [classes, features]: unit vectors towards the classes' means, for [rows, classes] memberships.
Tensor centroids(const Tensor& features, const Tensor& memberships) { return unitRows(memberships.t().mm(features)); }

/// How likely each distance is to come from a half-Gaussian of right labels, not from a uniform spread of wrong ones.
Tensor inlierShares(const Tensor& distances) {
    const Tensor uniform = 1 / (distances.max() + 1e-6);
    Tensor shares = (distances <= distances.mean()).to(distances.dtype());
    for (int round = 0; round < 10; ++round) {
        const Tensor variance = (shares * distances.square()).sum() / (shares.sum() + 1e-6) + 1e-9;
        const Tensor prior = shares.mean().clamp(0.05, 0.95);
        const Tensor gaussian = prior * (2 / (pi * variance)).sqrt() * (-distances.square() / (2 * variance)).exp();
        shares = gaussian / (gaussian + (1 - prior) * uniform);
    }
    return shares;
}

/// Multi-source feature alignment, then label rectification, with the test person's unlabelled trials.
class MfaLr final : public Method {
public:
    MfaLr(const ModelContext& context, Network& network)
        : Method(context, network),
          discriminator_(add<Sequence>("discriminator").perceptron({network.featureCount(), 256, 2})) {}

    [[nodiscard]] bool usesUnlabelled() const override { return true; }

    void train(Trainer& trainer) override {
        target_ = trainer.data().unlabelled;
        trainer.run(*this, {"alignment", context.integer("epochs"), context.number("learning_rate")});
        for (int round = 0; round < 2; ++round) {
            rectifyLabels();
            trainer.run(*this,
                        {"rectification", context.integer("rectify_epochs"), context.number("learning_rate") / 10});
        }
    }

    Losses step(const Batch& batch) override {
        const Index count = batch.x.size(0);
        const Tensor drawn = at::randint(target_.size(0), {count}, batch.labels.options());
        const Tensor all = network.features(at::cat({batch.x, target_.index_select(0, drawn)}), nullptr);
        const Tensors features = all.chunk(2);
        const Tensors logits = network.classify(all).chunk(2);
        const Tensor guesses = logits[1].softmax(1);
        const Tensor members = membersOf(batch.labels);
        const Tensor targetCentres = centroids(features[1], guesses.detach());
        Losses losses{{"cross-entropy", crossEntropy(logits[0], batch.labels)},
                      {"entropy", -(guesses * logits[1].log_softmax(1)).sum(1).mean() * 0.1}};
        if (!pseudoLabels_.defined()) {
            Tensors gaps;
            for (Index s = 0; s < batch.subjectCount; ++s) {
                const Tensor own = batch.bySubject(features[0])[s];
                const Tensor moments = (own.mean(0) - features[1].mean(0)).square().mean() +
                                       (own.var(0, false) - features[1].var(0, false)).square().mean();
                gaps.push_back(moments + 1 -
                               (centroids(own, batch.bySubject(members)[s]) * targetCentres).sum(1).mean());
            }
            const Tensor each = at::stack(gaps);
            losses.emplace_back("alignment", each.dot((1 / (each.detach() + 0.1)).softmax(0)) * 0.5);
            return losses;
        }
        const Tensor trusted = pseudoLabels_.index_select(0, drawn);
        const Tensor domains = at::arange(2, batch.labels.options()).unsqueeze(1).expand({2, count}).flatten();
        losses.emplace_back("pseudo-labels", (trusted * (1 - guesses)).sum() / (trusted.sum() + 1e-6));
        losses.emplace_back("domain", crossEntropy(discriminator_(reverseGradient(unitRows(all) * 10, 1)), domains));
        losses.emplace_back("centroids", (1 - (centroids(features[0], members) * targetCentres).sum(1).mean()) * 0.1);
        return losses;
    }

private:
    [[nodiscard]] Tensor membersOf(const Tensor& labels) const {
        return (labels.unsqueeze(1) == at::arange(context.classes(), labels.options())).to(at::kFloat);
    }

    void rectifyLabels() {
        const at::NoGradGuard noGradients;
        const Tensor features = inChunks(target_, [&](const Tensor& x) { return network.features(x, nullptr); });
        const Tensor members = membersOf(network.classify(features).argmax(1));
        const Tensor distances = 1 - (unitRows(features) * members.mm(centroids(features, members))).sum(1);
        const Tensor shares = inlierShares(distances - distances.min());
        pseudoLabels_ = members * (shares * (shares >= 0.5)).unsqueeze(1);
    }

    Sequence& discriminator_;
    Tensor target_;
    /// [target trials, classes]: each trial's weight under its guessed class.
    Tensor pseudoLabels_;
};

} // namespace

void registerAdaptationMethods(Registry& registry) { registry.method<MfaLr>("mfa-lr"); }

} // namespace evoke
