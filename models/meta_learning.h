#pragma once

#include "models/trainer.h"

namespace evoke {

/// Inputs with their labels.
struct Examples {
    Tensor x;
    Tensor labels;
};

/// One subject's rows of a batch, split into `shots` of each class and the rest.
struct Episode {
    Examples support;
    Examples query;
};
[[nodiscard]] Episode episodeOf(const Batch& batch, Index subject, Index shots);

struct InnerLoop {
    Index steps = 1;
    double rate = 0.01;
    bool secondOrder = true;
    /// If defined, multiplies the classifier's steps: 0 freezes it.
    Tensor classifierShare;
};

/// The weights after gradient steps on the support set, as a differentiable function of the network's own.
[[nodiscard]] Tensors adaptedWeights(Network& network, const Examples& support, const InnerLoop& loop);
/// The query set's cross-entropy after adapting on the support set: MAML's objective (Finn and colleagues 2017).
[[nodiscard]] Tensor adaptedLoss(Network& network, const Episode& episode, const InnerLoop& loop);

/// Takes the inner loop's steps for good, as calibration does.
void adaptInPlace(Network& network, const Examples& support, InnerLoop loop);

/// Pre-trains with the network's own method, then runs `step` for `meta_epochs` under fixed batch statistics.
/// Checkpoints are judged after calibrating to each validation subject, and no trial after calibrating on itself.
class MetaMethod : public Method {
public:
    using Method::Method;
    void train(Trainer& trainer) override;
    Tensor predictValidation(const TrialSet& validation) override;

protected:
    void pretrain(Trainer& trainer);
    void metaTrain(Trainer& trainer);
};

} // namespace evoke
