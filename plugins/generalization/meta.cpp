#include "plugins/generalization/methods.h"

namespace evoke {
namespace {

/// First-order MLDG: a step on some subjects should also help the others.
class Mldg final : public Method {
public:
    using Method::Method;

    Losses step(const Batch& batch) override {
        const Index parts = std::max<Index>(2, batch.subjectCount);
        const Index size = batch.x.size(0) / parts;
        const Index held = size * std::min<Index>(2, parts / 2);
        const Index turn = size * random.below(parts);
        const Tensor x = batch.x.roll(turn, 0);
        const Tensor labels = batch.labels.roll(turn, 0);
        const Tensor entropy = crossEntropy(network.logits(x.slice(0, held)), labels.slice(0, held));
        Tensors weights = network.weights();
        const Tensors slopes = gradients(entropy, weights);
        // A stand-in with the first loss's value and gradient, whose graph is spent.
        Tensor first = entropy.detach();
        for (std::size_t i = 0; i < weights.size(); ++i) {
            first = first + ((weights[i] - weights[i].detach()) * slopes[i]).sum();
            // The first step of a fresh Adam.
            weights[i] = weights[i].sub(slopes[i] / (slopes[i].abs() + 1e-8), context.number("learning_rate"));
        }
        const WeightSwap swap(network, weights);
        return {{"cross-entropy", first},
                {"meta-test",
                 crossEntropy(network.logits(x.slice(0, 0, held)), labels.slice(0, 0, held)) * context.number("beta")}};
    }
};

/// A meta-learner whose tasks are subjects: a few trials to learn from, and others to be tested on.
class EpisodicMethod : public MetaMethod {
public:
    using MetaMethod::MetaMethod;

    Losses step(const Batch& batch) override {
        Tensors losses;
        for (Index subject = 0; subject < batch.subjectCount; ++subject)
            losses.push_back(lossOf(episodeOf(batch, subject, context.integer("meta_shots"))));
        return {{"query", at::stack(losses).mean()}};
    }

protected:
    virtual Tensor lossOf(const Episode& episode) = 0;
};

class Maml final : public EpisodicMethod {
public:
    using EpisodicMethod::EpisodicMethod;

    void calibrate(const TrialSet& shots) override {
        if (context.choice("calibration") != "inner-loop") return EpisodicMethod::calibrate(shots);
        adaptInPlace(network, {shots.x, shots.y()}, innerLoop());
    }

private:
    [[nodiscard]] InnerLoop innerLoop() const {
        return {context.integer("inner_steps"), context.number("adapt_rate"), context.flag("second_order")};
    }

    Tensor lossOf(const Episode& episode) override { return adaptedLoss(network, episode, innerLoop()); }
};

/// Moves the weights towards where each subject's own training takes them.
class Reptile final : public EpisodicMethod {
public:
    using EpisodicMethod::EpisodicMethod;

private:
    Tensor lossOf(const Episode& episode) override {
        const Tensors weights = network.weights();
        const Examples all{at::cat({episode.support.x, episode.query.x}),
                           at::cat({episode.support.labels, episode.query.labels})};
        const Tensors adapted =
            adaptedWeights(network, all, {context.integer("adapt_steps"), context.number("adapt_rate"), false});
        Tensors distances;
        for (std::size_t i = 0; i < weights.size(); ++i)
            distances.push_back((weights[i] - adapted[i].detach()).square().sum());
        return at::stack(distances).sum() / (2 * context.number("adapt_rate") + 1e-12);
    }
};

/// Classifies by the distance to each class's mean features. The training subjects' means count as
/// `prior_trials` trials, so that it also works with no shots.
class ProtoNet final : public EpisodicMethod {
public:
    ProtoNet(const ModelContext& context, Network& network)
        : EpisodicMethod(context, network),
          prototypes_(keep("prototypes", at::zeros({context.classes(), network.featureCount()}))) {}

    void train(Trainer& trainer) override {
        sources_ = &trainer.data().train;
        pretrain(trainer);
        measurePrototypes();
        metaTrain(trainer);
        measurePrototypes();
    }

    void calibrate(const TrialSet& shots) override {
        const at::NoGradGuard noGradients;
        prototypes_.copy_(blended({shots.x, shots.y()}, context.number("prior_trials")));
    }

    Tensor predict(const Tensor& x) override { return closeness(x, prototypes_).softmax(1, at::kDouble); }

    Tensor predictValidation(const TrialSet& validation) override {
        measurePrototypes();
        return EpisodicMethod::predictValidation(validation);
    }

private:
    /// Scaled so that the logits' size does not grow with the number of features.
    Tensor closeness(const Tensor& x, const Tensor& prototypes) {
        return -squaredDistances(network.features(x, nullptr), prototypes) / std::sqrt(network.featureCount());
    }

    Tensor blended(const Examples& support, double priorTrials) {
        const Tensor members =
            (support.labels == at::arange(context.classes(), support.labels.options()).unsqueeze(1)).to(at::kFloat);
        const Tensor embeddings = inChunks(support.x, [&](const Tensor& x) { return network.features(x, nullptr); });
        return (members.mm(embeddings) + prototypes_ * priorTrials) / (members.sum(1, true) + priorTrials + 1e-9);
    }

    void measurePrototypes() {
        const at::NoGradGuard noGradients;
        prototypes_.copy_(blended({sources_->x, sources_->y()}, 0));
    }

    Tensor lossOf(const Episode& episode) override {
        return crossEntropy(closeness(episode.query.x, blended(episode.support, context.number("prior_trials"))),
                            episode.query.labels);
    }

    Tensor& prototypes_;
    const TrialSet* sources_ = nullptr;
};

} // namespace

void registerMetaMethods(Registry& registry) {
    registry.method<Mldg>("mldg");
    registry.method<Maml>("maml");
    registry.method<Reptile>("reptile");
    registry.method<ProtoNet>("protonet");
}

} // namespace evoke
