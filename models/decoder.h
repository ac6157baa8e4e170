#pragma once

#include "models/context.h"
#include "models/module.h"
#include "models/trace.h"

namespace evoke {

/// All that the worker knows of a model. Trials come in and results go out on the CPU.
/// Whatever `fit` learns must lie in the module's tensors, which is how a decoder is saved and loaded.
class Decoder : public Module {
public:
    virtual void fit(const TrainingData& data) = 0;
    /// [trials, classes] probabilities in double precision.
    virtual Tensor predict(const Tensor& x) = 0;
    /// [trials, features], for embeddings.
    virtual Tensor features(const Tensor& x) { return predict(x).clamp_min(1e-12).log(); }

    /// Whether it is given the test person's unlabelled trials, in `fit` and `observe`. Results declare it.
    [[nodiscard]] virtual bool usesUnlabelled() const { return false; }
    /// Shows it all of a new session's trials before it calibrates to or predicts any of them.
    virtual void observe(const Tensor& /*x*/) {}
    /// Adapts to a few labelled trials of a new person. Returns whether it made use of them.
    virtual bool calibrate(const TrialSet& /*shots*/) { return false; }
    /// False for a decoder that takes nothing from training trials.
    [[nodiscard]] virtual bool learns() const { return true; }

    /// Differentiable logits of its network, with the layers noted in `trace`; undefined if it has no network.
    virtual Tensor logits(const Tensor& /*x*/, Trace* /*trace*/) { return {}; }
    /// Whether its log-odds are linear in the trial, so that it has Haufe patterns.
    [[nodiscard]] virtual bool isLinear() const { return false; }
    /// The mirror images of trials, for a decoder that uses them; otherwise undefined.
    virtual Tensor mirrored(const Tensor& /*x*/) { return {}; }

    /// What the last `fit` has to tell: `history`, `training_parameters`, its `choice` in plain words, what it
    /// `settled` on the validation trials (see ModelContext::hint), and whether it `learnt_from_validation` too.
    [[nodiscard]] virtual QJsonObject account() const { return {}; }
};

} // namespace evoke
