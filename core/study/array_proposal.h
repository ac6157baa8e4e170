#pragma once

#include "core/recording/read_options.h"

namespace evoke {

/// The likeliest variables and axes of a MAT, NumPy or HDF5 file. Where their names hold the subject that the file's
/// name gives, or number several like recordings, they get captures.
[[nodiscard]] ReadOptions proposeArrays(const QString& path, const QString& subject);

} // namespace evoke
