#pragma once

#include "core/signal/epochs.h"
#include "core/stats/clusters.h"

namespace evoke {

/// The edges of the Delaunay triangulation of the flattened scalp, less those longer than a sixth of the way round
/// the head. An electrode without a position has no neighbours.
[[nodiscard]] Neighbours electrodeNeighbours(const EpochLayout& layout);

} // namespace evoke
