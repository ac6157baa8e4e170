#include "models/method.h"

namespace evoke {

Tensor crossEntropy(const Tensor& logits, const Tensor& labels) { return at::cross_entropy_loss(logits, labels); }

Losses Method::step(const Batch& batch) {
    return {{"cross-entropy", crossEntropy(network.logits(batch.x), batch.labels)}};
}

void Method::calibrate(const TrialSet& shots) {
    const at::AutoGradMode withGradients(true);
    const Tensors weights = network.weights();
    const Tensor labels = shots.y();
    for (Index i = 0; i < context.integer("adapt_steps"); ++i) {
        const Tensors slopes = gradients(crossEntropy(network.logits(shots.x), labels), weights);
        const at::NoGradGuard noGradients;
        at::_foreach_add_(weights, slopes, -context.number("adapt_rate"));
    }
}

Tensor Method::predict(const Tensor& x) { return network.logits(x).softmax(1, at::kDouble); }

Tensor Method::predictValidation(const TrialSet& validation) {
    return inChunks(validation.x, [&](const Tensor& x) { return predict(x); });
}

} // namespace evoke
