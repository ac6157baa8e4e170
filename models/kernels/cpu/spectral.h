#pragma once

#include "models/kernels/cpu.h"

// Convolution by overlap-save: in each block's spectrum, a whole filter is one complex weight for each frequency. The
// transforms are matrix products too, which cost little beside the mixing of many maps.
namespace evoke::cpu {

/// The outputs in a block at which this way is cheapest; 0 if the direct way is about as cheap.
[[nodiscard]] Size spectralHop(const Convolving& job);

void convolveSpectra(const Convolving& job, Size hop, const Strided& x, const float* weights, const float* bias,
                     const Strided& y);
void convolveWeightSpectra(const Convolving& job, Size hop, const Strided& x, const Strided& y, float* weights);

} // namespace evoke::cpu
