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

std::unique_ptr<Decoder> makeDecoder(const ModelContext& context) {
    at::manual_seed(context.seed);
    if (installedModels().model(context.spec.name).kind() == "decoder") return makePluginDecoder(context);
    return std::make_unique<NetworkDecoder>(context);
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
    train(trainer);
}

bool NetworkDecoder::streams() const {
    const Method& method = *method_;
    return typeid(method) == typeid(Method) || installedModels().model(context_.spec.name).json["streams"].toBool();
}

void NetworkDecoder::fitStreamed(const Epochs& epochs, const TrainingData& indexed) {
    const auto load = [&](const Tensor& indices) {
        const Tensor own = indices.contiguous();
        return trialTensor(epochs, {own.data_ptr<Index>(), own.data_ptr<Index>() + own.numel()});
    };
    // The very values that `typicalSize` would take from all of them.
    const Index size = epochs.valuesPerTrial();
    const Index total = indexed.train.count() * size;
    Numbers values;
    Tensor trial;
    for (Index i = 0, held = -1; i < total; i += total / 4096 + 1) {
        if (std::exchange(held, i / size) != i / size) trial = load(indexed.train.x.narrow(0, held, 1));
        values.push_back(trial.data_ptr<float>()[i % size]);
    }
    const double spread = (quantile(values, 0.75) - quantile(values, 0.25)) / 1.349;
    gain_.fill_(spread > 0 ? 1 / spread : 1);
    Trainer trainer(
        context_, network_,
        {indexed.train, indexed.validation, indexed.unlabelled.defined() ? scaled(indexed.unlabelled) : Tensor()});
    trainer.streamWith([&](const Tensor& indices) { return scaled(load(indices)); });
    train(trainer);
}

void NetworkDecoder::train(Trainer& trainer) {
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
