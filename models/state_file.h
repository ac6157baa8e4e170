#pragma once

#include "core/base/hdf5_file.h"
#include "models/module.h"

namespace evoke {

/// Each tensor is a plain array under "weights/".
void writeState(Hdf5File& file, const State& state);
[[nodiscard]] State readState(const Hdf5File& file);

} // namespace evoke
