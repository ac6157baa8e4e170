#pragma once

#include "core/signal/epochs.h"

namespace evoke {

/// What gives one channel of one trial a mean of 0 and a deviation of 1.
struct RowScale {
    double level = NAN;
    double factor = 0;

    [[nodiscard]] static RowScale of(const float* values, Index count) {
        const Eigen::Map<const Eigen::RowVectorXf> row(values, count);
        const double level = row.cast<double>().mean();
        const double deviation = std::sqrt((row.cast<double>().array() - level).square().mean());
        return {level, deviation > 1e-12 ? 1 / deviation : 0};
    }

    void apply(const float* values, Index count, float* scaled) const {
        for (Index t = 0; t < count; ++t) scaled[t] = static_cast<float>((values[t] - level) * factor);
    }
};

} // namespace evoke
