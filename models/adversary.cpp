#include "models/adversary.h"

namespace evoke {

void Adversary::train(Trainer& trainer) {
    if (context.number("adversary_weight") > 0) {
        const Index domains = hasOneDomain() ? 2 : trainer.subjectCount();
        discriminator_ = &add<Sequence>("discriminator").perceptron({network.featureCount(), 256, 256, domains}, true);
    }
    Method::train(trainer);
}

Losses Adversary::step(const Batch& batch) {
    const Tensor features = network.features(batch.x, nullptr);
    Losses losses{{"cross-entropy", crossEntropy(network.classify(features), batch.labels)}};
    if (discriminator_ != nullptr) {
        const Tensor guesses = (*discriminator_)(reverseGradient(features, context.number("adversary_weight")));
        losses.emplace_back("domain",
                            crossEntropy(guesses, hasOneDomain() ? at::zeros_like(batch.subjects) : batch.subjects));
    }
    return losses;
}

} // namespace evoke
