#include "plugins/generalization/methods.h"

namespace evoke {
namespace {

/// Blends each subject's trials with the next subject's, in a shuffled ring.
class Mixup final : public Method {
public:
    using Method::Method;

    Losses step(const Batch& batch) override {
        Indices ring = sequence(batch.subjectCount);
        random.shuffle(ring);
        const Index each = batch.rowsEach();
        Indices mates(batch.x.size(0));
        Numbers shares(mates.size());
        for (Index i = 0; i < batch.subjectCount; ++i) {
            std::fill_n(shares.begin() + ring[i] * each, each, symmetricBeta(random, context.number("alpha")));
            for (Index row = 0; row < each; ++row)
                mates[ring[i] * each + row] = ring[(i + 1) % batch.subjectCount] * each + (row + 1) % each;
        }
        const Tensor places = indexTensor(mates, batch.x.device());
        const Tensor share = at::tensor(shares, at::kDouble).to(batch.x.options());
        const Tensor logShares =
            network.logits(at::lerp(batch.x, batch.x.index_select(0, places), share.view({-1, 1, 1}))).log_softmax(1);
        const auto surprise = [&](const Tensor& labels) {
            return -logShares.gather(1, labels.unsqueeze(1)).squeeze(1);
        };
        return {{"cross-entropy",
                 at::lerp(surprise(batch.labels), surprise(batch.labels.index_select(0, places)), share).mean()}};
    }
};

/// Cross-entropy plus a gap between the subjects' features.
template <Tensor (*Gap)(const Tensor&)>
class Alignment final : public Method {
public:
    using Method::Method;

    Losses step(const Batch& batch) override {
        const Tensor features = network.features(batch.x, nullptr);
        return {{"cross-entropy", crossEntropy(network.classify(features), batch.labels)},
                {"alignment", Gap(batch.bySubject(features)) * context.number("penalty")}};
    }
};

/// Penalises each subject's gradient with respect to a unit scale on the logits.
class InvariantRisk final : public Method {
public:
    using Method::Method;

    void train(Trainer& trainer) override {
        trainer_ = &trainer;
        Method::train(trainer);
    }

    Losses step(const Batch& batch) override {
        // A count of epochs, because a fixed count of steps would never be reached on a small study.
        const Index warmUp = context.integer("warm_up_epochs") * (trainer_->data().train.count() / batch.x.size(0) + 1);
        if (++steps_ == warmUp) trainer_->resetOptimiser();
        const Tensor logits = network.logits(batch.x);
        const Tensor slopes = batch.bySubject((logits.softmax(1) * logits).sum(1) -
                                              logits.gather(1, batch.labels.unsqueeze(1)).squeeze(1));
        const Tensors halves = slopes.chunk(2, 1);
        const double strength = steps_ >= warmUp ? context.number("penalty") : 1;
        return {{"cross-entropy", crossEntropy(logits, batch.labels)},
                {"invariance", (halves[0].mean(1) * halves[1].mean(1)).mean() * strength}};
    }

private:
    Trainer* trainer_ = nullptr;
    Index steps_ = 0;
};

/// Pulls logits and features towards those of random trials of the same class.
class SelfReg final : public Method {
public:
    SelfReg(const ModelContext& context, Network& network)
        : Method(context, network), project_(add<Sequence>("project")) {
        const Index width = network.featureCount();
        const Index hidden = std::min<Index>(2 * width, 512);
        project_.perceptron({width, hidden, hidden, width}, true).then<BatchNorm>(width);
    }

    Losses step(const Batch& batch) override {
        const Tensor features = network.features(batch.x, nullptr);
        const Tensor logits = network.classify(features);
        const Tensor entropy = crossEntropy(logits, batch.labels);
        const Tensor first = classMates(batch);
        const Tensor second = classMates(batch);
        const double blend = symmetricBeta(random, 0.5);
        const auto pull = [&](const Tensor& own, const Tensor& targets) {
            const Tensor mate = targets.index_select(0, first);
            return at::mse_loss(own, mate) * blend +
                   at::mse_loss(own, at::lerp(targets.index_select(0, second), mate, blend)) * (1 - blend);
        };
        return {{"cross-entropy", entropy},
                {"self-contrast",
                 (pull(logits, logits) + pull(features, project_(features)) * 0.3) * entropy.detach().clamp_max(1)}};
    }

private:
    Tensor classMates(const Batch& batch) {
        Indices mates(batch.hostLabels.size());
        for (const Indices& members : rowsBy(batch.hostLabels)) {
            Indices shuffled = members;
            random.shuffle(shuffled);
            for (std::size_t i = 0; i < members.size(); ++i) mates[members[i]] = shuffled[i];
        }
        return indexTensor(mates, batch.x.device());
    }

    Sequence& project_;
};

/// Weights each subject by the exponential of its accumulated loss.
class GroupDro final : public Method {
public:
    using Method::Method;

    void train(Trainer& trainer) override {
        logWeights_ = at::zeros({trainer.subjectCount()}, context.device);
        Method::train(trainer);
    }

    Losses step(const Batch& batch) override {
        const Tensor losses =
            batch.bySubject(at::cross_entropy_loss(network.logits(batch.x), batch.labels, {}, at::Reduction::None))
                .mean(1);
        const Tensor present = batch.bySubject(batch.subjects).select(1, 0);
        // Centred, so that a subject gains nothing from merely being drawn.
        logWeights_.index_add_(0, present, (losses - losses.mean()).detach() * context.number("eta"));
        return {{"cross-entropy", losses.dot(logWeights_.index_select(0, present).softmax(0))}};
    }

private:
    Tensor logWeights_;
};

} // namespace

void registerInvarianceMethods(Registry& registry) {
    registry.method<Mixup>("mixup");
    registry.method<Alignment<mmdLoss>>("mmd");
    registry.method<Alignment<coralLoss>>("coral");
    registry.method<InvariantRisk>("irm");
    registry.method<SelfReg>("selfreg");
    registry.method<GroupDro>("groupdro");
}

} // namespace evoke
