#include "models/network_decoder.h"

#include "core/signal/quality.h"
#include "models/pretraining.h"
#include "models/registry.h"
#include "models/trainer.h"

namespace evoke {

double typicalSize(const Tensor& x) {
    const Tensor values = x.to(at::kFloat).contiguous();
    const double size = robustDeviation({values.data_ptr<float>(), static_cast<std::size_t>(values.numel())});
    return size > 0 ? size : 1;
}

NetworkDecoder::NetworkDecoder(ModelContext context)
    : context_(std::move(context)),
      gain_(buffer("gain", at::ones({1}))),
      network_(adopt("network", makeNetwork(context_))),
      method_(makeMethod(context_, network_)) {
    adopt("method", method_->takeKept());
    moveTo(context_.device);
}

void NetworkDecoder::fit(const TrainingData& data) {
    gain_.fill_(1 / typicalSize(data.train.x));
    Trainer trainer(context_, network_,
                    {data.train.with(scaled(data.train.x)), data.validation.with(scaled(data.validation.x)),
                     data.unlabelled.defined() ? scaled(data.unlabelled) : Tensor()});
    method_->train(trainer);
    if (context_.spec.network.isEmpty()) storePretraining(context_, network_, trainer);
    account_ = trainer.account();
}

Tensor NetworkDecoder::predict(const Tensor& x) {
    const at::NoGradGuard noGradients;
    return inChunks(x, [&](const Tensor& chunk) { return method_->predict(scaled(chunk)); }).cpu();
}

Tensor NetworkDecoder::features(const Tensor& x) {
    const at::NoGradGuard noGradients;
    return inChunks(x, [&](const Tensor& chunk) { return network_.features(scaled(chunk), nullptr); }).cpu();
}

bool NetworkDecoder::calibrate(const TrialSet& shots) {
    if (context_.integer("adapt_steps") == 0) return false;
    method_->calibrate(shots.with(scaled(shots.x)));
    return true;
}

} // namespace evoke
