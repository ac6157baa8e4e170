#pragma once

#include "core/recording/recording.h"

namespace evoke {

/// One spelling for each electrode: `Fc5.`, `EEG FC5-Ref` and `fc5` are all FC5, T3 is T7, and `P08` is PO8.
[[nodiscard]] QString canonicalName(const QString& name);

/// The electrode that ends every name of the form `Fpz-CPz`; empty if there is none, as in a bipolar montage.
[[nodiscard]] QString commonReference(const QStringList& names);

/// Canonical names, by what the whole list shows too: a common reference goes, and beside `F03`, `P03` is P3.
[[nodiscard]] QStringList electrodeNames(const QStringList& names);

/// The channel of this name, spelt exactly or else canonically; -1 if there is none, or several.
[[nodiscard]] Index findChannel(const QStringList& names, const QString& wanted);
[[nodiscard]] Indices findChannels(const QStringList& names, const QStringList& wanted);

/// The 10-05 position on a sphere whose equator passes through the nasion, the ears and the inion.
[[nodiscard]] std::optional<Position> standardPosition(const QString& name);

/// Brings positions from a file onto the unit sphere, and takes the 10-05 ones where the file gave none.
/// Returns warnings, which list the EEG channels that stay without a position.
[[nodiscard]] Messages completePositions(std::vector<Channel>& channels);

/// For each channel, the one at the mirror-image place: C4 for C3, itself on the midline, -1 if there is none.
[[nodiscard]] Indices mirrorChannels(const QStringList& names);

/// Seen from above with the nose up; distance from the centre is the angle from the vertex, 1 at the equator.
[[nodiscard]] Eigen::Vector2d flatten(const Position& position);
[[nodiscard]] Position unflatten(const Eigen::Vector2d& point);

/// Targets x sources weights that interpolate by spherical splines (Perrin and colleagues 1989).
[[nodiscard]] Matrix splineWeights(const std::vector<Position>& sources, const std::vector<Position>& targets);

} // namespace evoke
