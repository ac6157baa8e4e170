#pragma once

#include <functional>

#include "core/base/numeric.h"

// Permutation tests of maps, corrected for all their cells at once. A map is rows x steps, stored row after row.
namespace evoke {

/// A result counts as reliable up to this p.
inline constexpr double significance = 0.05;

/// For each row of a map, the rows that it touches.
using Neighbours = std::vector<Indices>;

/// Touching cells whose statistic passes a threshold with one sign (Maris and Oostenveld 2007).
struct Cluster {
    /// Row x steps + step, ascending.
    Indices cells;
    /// The sum of their statistics.
    double mass = 0;
    /// The share of arrangements, the observed one among them, whose largest cluster is as large.
    double p = 1;
};

/// Fills in a map's statistic under an arrangement of the labels, with 0 where it is below the threshold.
/// Arrangement 0 is the observed one.
using Arrangement = std::function<void(Index arrangement, Vector& statistic)>;

/// The observed clusters, the smallest p first.
[[nodiscard]] std::vector<Cluster> permutationClusters(const Neighbours& neighbours, Index steps, Index arrangements,
                                                       const Arrangement& arrange);

inline constexpr Index usualArrangements = 2048;
enum class Tail : std::uint8_t { Both, Upper };

/// The t beyond which one cell alone would be significant.
[[nodiscard]] double clusterThreshold(Index people, Tail tail);

/// Whether the people's maps, one a row, have a mean of zero: clusters of t, with each person's sign flipped.
/// All flips are tried if there are no more than `arrangements`. Fewer than two people give no clusters.
[[nodiscard]] std::vector<Cluster> signFlipClusters(const Matrix& people, const Neighbours& neighbours, Tail tail,
                                                    Index arrangements = usualArrangements);

/// Whether classes differ, from each person's classes x cells means: clusters of the repeated-measures F, with the
/// classes shuffled within each person. Means of unequally many trials are unequally noisy and cannot change places,
/// so for those each person's deviations from their own mean are flipped instead.
[[nodiscard]] std::vector<Cluster> relabelledClusters(const std::vector<Matrix>& people, const Neighbours& neighbours,
                                                      bool areUnequal);

/// Each column's p for being large, corrected over all columns by their largest standard score.
/// Row 0 is the observed arrangement, and the others are random ones.
[[nodiscard]] Vector maximumCorrectedP(const Matrix& arrangements);

} // namespace evoke
