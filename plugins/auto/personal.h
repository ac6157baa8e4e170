#pragma once

#include "plugins/auto/member.h"

namespace evoke {

/// Corrects the blend's scores by a discriminant of the test person's own: one from their shots and, for ERPs, one
/// that is taught by the scores of their unlabelled trials. It is linear in a trial's amplitudes or band powers.
class PersonalCorrection final : public Module {
public:
    explicit PersonalCorrection(ModelContext context);

    /// Forgets the last session, and takes the usual size of a trial from these.
    void begin(const Tensor& x);
    /// `noise` holds the shots and any unlabelled trials, which tell the covariance.
    void learnShots(const TrialSet& shots, const Tensor& noise);
    /// `scores` are the blend's, `shares` the classes' in training, and `weight` is the most that it may count.
    void teachItself(const Tensor& x, const Tensor& scores, const Tensor& shares, double weight);
    [[nodiscard]] Tensor corrected(const Tensor& x, const Tensor& scores) const;

private:
    /// [trials, electrodes, bins or bands].
    [[nodiscard]] Tensor features(const Tensor& x) const;
    /// Of centred features.
    [[nodiscard]] Tensor covarianceOf(const Tensor& centred) const;
    /// Trials larger than usual count as if they had that size.
    [[nodiscard]] Tensor dampingOf(const Tensor& x) const;
    /// Scores become `kept` times what they were, plus features times `weights` [features, classes], plus `bias`.
    void mixIn(double kept, const Tensor& weights, const Tensor& bias);

    ModelContext context_;
    Tensor& kept_ = buffer("kept", at::ones({1}, at::kDouble));
    Tensor& size_ = buffer("size", at::ones({1}, at::kDouble));
    Tensor& weights_ = buffer("weights");
    Tensor& bias_ = buffer("bias");
};

} // namespace evoke
