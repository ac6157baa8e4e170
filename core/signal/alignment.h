#pragma once

#include <functional>

#include "core/base/numeric.h"

namespace evoke {

/// R^(-1/2) for the shrunk mean covariance R of a session's channel x time trials, which come one at a time.
[[nodiscard]] Matrix euclideanWhitening(const Indices& session, const std::function<Matrix(Index)>& trialAt,
                                        double shrinkage = 1e-4);

} // namespace evoke
