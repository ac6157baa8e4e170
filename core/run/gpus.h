#pragma once

#include "core/base/message.h"
#include "core/base/numeric.h"

// What can be known of the GPUs without starting CUDA.
namespace evoke {

struct Gpu {
    QString uuid;
    QString name;
    /// As 7.5; 0 if the driver is too old to say.
    double capability = 0;
    QString driver;
    /// NaN if it is not shown.
    double freeBytes = 0;
    /// "Default", "Exclusive_Process" or "Prohibited".
    QString mode;

    /// Why a libtorch for this major version of CUDA cannot use it; empty if it can.
    [[nodiscard]] Message obstacle(int cuda) const;
    /// How many workers may share it.
    [[nodiscard]] Index workers() const;
};

/// The major version of CUDA that this Evoke's libtorch was built for; 0 if it has none.
[[nodiscard]] int libtorchCuda();

struct GpuSurvey {
    /// NVIDIA's cards, as far as CUDA_VISIBLE_DEVICES leaves them.
    std::vector<Gpu> visible;
    /// Why none is visible, though one may be there. CUDA may still find it.
    Message doubt;
    /// Those that can be used, and for each of the others why not.
    std::vector<Gpu> usable;
    Messages obstacles;
};
[[nodiscard]] GpuSurvey surveyGpus();

} // namespace evoke
