#include "models/meta_learning.h"

#include "models/pretraining.h"
#include "models/registry.h"

namespace evoke {
namespace {

/// The first `shots` rows of each class, and the others.
std::array<Indices, 2> splitShots(const Indices& rows, const Indices& labels, Index shots) {
    std::array<Indices, 2> parts;
    std::map<Index, Index> taken;
    for (const Index row : rows) parts[taken[labels[row]]++ < shots ? 0 : 1].push_back(row);
    return parts;
}

} // namespace

Episode episodeOf(const Batch& batch, Index subject, Index shots) {
    Indices rows = sequence(batch.rowsEach());
    for (Index& row : rows) row += subject * batch.rowsEach();
    const Index classes = std::ssize(rowsBy(batch.hostLabels));
    const auto [support, query] =
        splitShots(rows, batch.hostLabels, std::clamp<Index>(batch.rowsEach() / classes / 2, 1, shots));
    const auto examples = [&](const Indices& chosen) {
        const Tensor places = indexTensor(chosen, batch.x.device());
        return Examples{batch.x.index_select(0, places), batch.labels.index_select(0, places)};
    };
    return {examples(support), examples(query.empty() ? support : query)};
}

Tensors adaptedWeights(Network& network, const Examples& support, const InnerLoop& loop) {
    const KernelScope kernels(loop.secondOrder ? Kernels::TwiceDifferentiable : Kernels::Fast);
    const Tensors classifier = loop.classifierShare.defined() ? network.classifier().weights() : Tensors();
    Tensors weights = network.weights();
    std::vector<bool> gated;
    for (const Tensor& own : weights)
        gated.push_back(std::ranges::any_of(classifier, [&](const Tensor& other) { return own.is_same(other); }));
    for (Index step = 0; step < loop.steps; ++step) {
        const WeightSwap swap(network, weights);
        const Tensors slopes =
            gradients(crossEntropy(network.logits(support.x), support.labels), weights, loop.secondOrder);
        for (std::size_t i = 0; i < weights.size(); ++i) {
            weights[i] = weights[i].sub(gated[i] ? slopes[i] * loop.classifierShare : slopes[i], loop.rate);
        }
    }
    return weights;
}

Tensor adaptedLoss(Network& network, const Episode& episode, const InnerLoop& loop) {
    const WeightSwap swap(network, adaptedWeights(network, episode.support, loop));
    return crossEntropy(network.logits(episode.query.x), episode.query.labels);
}

void adaptInPlace(Network& network, const Examples& support, InnerLoop loop) {
    const at::AutoGradMode withGradients(true);
    loop.secondOrder = false;
    copyInto(network.weights(), adaptedWeights(network, support, loop));
}

void MetaMethod::pretrain(Trainer& trainer) {
    if (!loadPretraining(context, network, trainer)) {
        makeOwnMethod(context, network)->train(trainer);
        storePretraining(context, network, trainer);
    }
    // What follows must not depend on which task did the pre-training.
    at::manual_seed(derivedSeed(context.seed, -1));
}

void MetaMethod::metaTrain(Trainer& trainer) {
    trainer.run(*this, {.name = "meta-training",
                        .epochs = context.integer("meta_epochs"),
                        .learningRate = context.number("meta_rate"),
                        .stepsPerEpoch = 20,
                        .trainingMode = false});
}

void MetaMethod::train(Trainer& trainer) {
    pretrain(trainer);
    metaTrain(trainer);
}

Tensor MetaMethod::predictValidation(const TrialSet& validation) {
    Tensor probabilities =
        at::empty({validation.count(), context.classes()}, validation.x.options().dtype(at::kDouble));
    Tensors changed = network.tensors();
    std::ranges::copy(keptTensors(), std::back_inserter(changed));
    const Tensors before = cloned(changed);
    for (const Indices& own : rowsBy(validation.subjects)) {
        const auto [first, rest] = splitShots(own, validation.labels, context.integer("meta_shots"));
        const Indices last =
            splitShots({rest.rbegin(), rest.rend()}, validation.labels, context.integer("meta_shots"))[0];
        // The first trials calibrate for the rest, and the last for the first.
        for (const auto& [shots, scored] : {std::pair(&first, &rest), {&last, &first}}) {
            if (scored->empty()) continue;
            const TrialSet support = validation.rows(*shots);
            if (std::ssize(rowsBy(support.labels)) == context.classes()) calibrate(support);
            probabilities.index_copy_(0, indexTensor(*scored, probabilities.device()),
                                      Method::predictValidation(validation.rows(*scored)));
            copyInto(changed, before);
        }
    }
    return probabilities;
}

} // namespace evoke
