#pragma once

#include <QString>

#include "models/tensor.h"

namespace evoke {

/// Where a layer's steps lie in the epoch: step i is centred on sample `first + i * stride`.
struct TimeAxis {
    double first = 0;
    double stride = 1;

    /// The axis after a convolution or pooling.
    [[nodiscard]] TimeAxis after(Index kernel, Index step = 1, Index leftPadding = 0) const {
        return {first + stride * ((kernel - 1) / 2.0 - leftPadding), stride * step};
    }
};

/// Collects the activations of the layers that are worth explaining.
struct Trace {
    struct Record {
        /// "temporal" and "spatial" are the ones that Eigen-CAM takes by default.
        QString layer;
        /// [batch, maps, time], or [batch, maps, electrodes, time]. Records of one layer are joined along the maps.
        Tensor activation;
        TimeAxis axis;
        /// For a layer whose steps are not moments: [steps, samples], how much each step draws on each sample.
        Tensor spread;
    };
    std::vector<Record> records;
};

/// Notes the activation if there is a trace, and passes it on.
inline Tensor traced(Trace* trace, const char* layer, const Tensor& activation, TimeAxis axis) {
    if (trace != nullptr) trace->records.push_back({layer, activation, axis, {}});
    return activation;
}

} // namespace evoke
