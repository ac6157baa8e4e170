#pragma once

#include "models/context.h"
#include "models/layers.h"
#include "models/trace.h"

namespace evoke {

/// Trials to features, and features to logits.
class Network : public Module {
public:
    /// [batch, electrodes, time] to [batch, features]. Notes its explainable layers in `trace`, which may be null.
    virtual Tensor features(const Tensor& x, Trace* trace) = 0;
    Tensor classify(const Tensor& features) { return classifier_(features); }
    Tensor logits(const Tensor& x, Trace* trace = nullptr) { return classify(features(x, trace)); }

    [[nodiscard]] Index featureCount() const { return featureCount_; }

    [[nodiscard]] Sequence& classifier() { return classifier_; }

    /// Measures the features on a blank trial and adds the classifier. `makeNetwork` calls it.
    void complete(const ModelContext& context) {
        const at::NoGradGuard noGradients;
        featureCount_ = features(at::zeros({1, context.electrodes(), context.layout.length}), nullptr).size(1);
        buildClassifier(classifier_, featureCount_, context.classes());
    }

protected:
    virtual void buildClassifier(Sequence& layers, Index features, Index classes) {
        layers.then<Linear>(features, classes);
    }
    [[nodiscard]] Tensor dropout(const Tensor& x, double rate) const { return dropValues(x, isTraining() ? rate : 0); }

private:
    Sequence& classifier_ = add<Sequence>("classifier");
    Index featureCount_ = 0;
};

} // namespace evoke
