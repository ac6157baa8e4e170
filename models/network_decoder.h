#pragma once

#include "models/decoder.h"
#include "models/method.h"

namespace evoke {

/// A network with the method that trains it.
class NetworkDecoder final : public Decoder {
public:
    explicit NetworkDecoder(ModelContext context);

    void fit(const TrainingData& data) override;
    /// Whether its method sees trials only in batches, as the plain one does and as a plugin's `streams` declares.
    [[nodiscard]] bool streams() const;
    /// As `fit`, for sets that hold indices into these epochs.
    void fitStreamed(const Epochs& epochs, const TrainingData& indexed);
    Tensor predict(const Tensor& x) override;
    Tensor features(const Tensor& x) override;
    [[nodiscard]] bool usesUnlabelled() const override { return method_->usesUnlabelled(); }
    bool calibrate(const TrialSet& shots) override;
    Tensor logits(const Tensor& x, Trace* trace) override { return network_.logits(scaled(x), trace); }
    Tensor mirrored(const Tensor& x) override { return method_->mirrored(x); }
    [[nodiscard]] QJsonObject account() const override { return account_; }

private:
    void train(Trainer& trainer);
    [[nodiscard]] Tensor scaled(const Tensor& x) const { return x.to(context_.device) * gain_; }

    ModelContext context_;
    /// One factor that brings the training trials to unit size, so that their unit does not matter.
    Tensor& gain_;
    Network& network_;
    std::unique_ptr<Method> method_;
    QJsonObject account_;
};

/// A standard deviation that artefacts barely move; 1 for data that is all zero.
[[nodiscard]] double typicalSize(const Tensor& x);

} // namespace evoke
