#pragma once

#include <QStringList>
#include <functional>

namespace evoke {

/// Runs `walk` in a copy of this process, within time and memory that suit a file of this size once unpacked, and
/// returns its result or throws its refusal. On a damaged file, libhdf5 and matio can loop, crash or take all memory,
/// and only a process can be stopped at that. Hold the HDF5 lock. `walk` may take no lock, as threads are not copied.
QStringList rehearse(double unpackedBytes, const std::function<QStringList()>& walk);

} // namespace evoke
