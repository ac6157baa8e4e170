#pragma once

#include "models/classical/spatial.h"
#include "models/decoder.h"

namespace evoke {

/// The Ledoit-Wolf shrinkage intensity for the covariance of rows with zero mean.
[[nodiscard]] double ledoitWolf(const Tensor& centred);

/// The means of [..., time] in consecutive bins of `size` samples; the last may be shorter.
[[nodiscard]] Tensor binMeans(const Tensor& x, Index size);

/// The covariance of flattened [trials, electrodes, time] with zero mean, if it depends on time by the lag alone.
/// Each lag's mean is tapered linearly, which keeps the matrix positive (Sosulski and Tangermann 2022).
[[nodiscard]] Tensor blockToeplitz(const Tensor& centred);

/// A decoder without early stopping. It trains on the validation trials too, unless they are reserved.
class ClassicalDecoder : public Decoder {
public:
    explicit ClassicalDecoder(ModelContext context) : context(std::move(context)) {}
    void fit(const TrainingData& data) final {
        learn(context.reservesValidation() ? data.train : data.train.joined(data.validation));
    }

protected:
    virtual void learn(const TrialSet& trials) = 0;

    ModelContext context;
};

/// Features of a subclass's making, then shrinkage LDA with equal priors.
class Discriminant : public ClassicalDecoder {
public:
    using ClassicalDecoder::ClassicalDecoder;

    Tensor features(const Tensor& x) final;
    Tensor predict(const Tensor& x) final { return at::linear(features(x), weights_, bias_).softmax(1); }
    /// Moves the boundary towards the new person's mean; a few trials cannot say more.
    bool calibrate(const TrialSet& shots) final;

protected:
    void learn(const TrialSet& trials) final;
    virtual void learnFeatures(const TrialSet& /*trials*/) {}
    virtual Tensor trainingFeatures(const TrialSet& trials) { return features(trials.x); }
    /// For a few trials, in double precision.
    virtual Tensor extract(const Tensor& x) = 0;

private:
    Tensor& weights_ = fitted("weights");
    Tensor& bias_ = fitted("bias");
    Tensor& centre_ = buffer("centre");
};

} // namespace evoke
