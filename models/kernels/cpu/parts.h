#pragma once

#include <functional>

#include "models/kernels/cpu.h"

// How a kernel shares its work among threads. `cost` is what one item takes, in multiply-adds.
namespace evoke::cpu {

/// The cost of taking one value through an exponential or a hash.
inline constexpr Size valueCost = 24;

/// Calls `work(first, end)` for ranges that cover `count` items. No item's result may depend on its range.
void inParts(Size count, Size cost, const std::function<void(Size, Size)>& work);

/// Sets `sums` to the total of what `work(first, end, part)` adds to the `size` zeros at `part`. The ranges and the
/// order of adding follow from the sizes alone, so that rounding is the same on any number of threads.
void sumInParts(Size count, Size cost, float* sums, Size size, const std::function<void(Size, Size, float*)>& work);

} // namespace evoke::cpu
