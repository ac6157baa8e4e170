#pragma once

#include "models/decoder.h"

namespace evoke {

/// Classical members that adapt to each session, blended by their cross-validated predictions.
[[nodiscard]] std::unique_ptr<Decoder> makeAdaptiveRecipe(const ModelContext& context);
/// The first release's recipe, which its saved models need: members and an EEGNet, blended by validation AUC.
[[nodiscard]] std::unique_ptr<Decoder> makeFirstRecipe(const ModelContext& context);

/// The mean covariance, in which trials larger than the median count as if they were its size.
[[nodiscard]] Tensor robustCovariance(const Tensor& x);
/// The context of another model, with its defaults but for `parameters`.
[[nodiscard]] ModelContext innerContext(ModelContext context, const QString& name, const QJsonObject& parameters = {});

} // namespace evoke
