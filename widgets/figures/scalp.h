#pragma once

#include "widgets/figures/source.h"

namespace evoke {

/// A value for each channel, seen from above. Spherical splines fill the head if the electrodes cover it, and else
/// only the area between them. Fewer than six colour only their own places.
[[nodiscard]] Panel scalpPanel(const FigureSource& source, const Vector& values, const ColourScale& scale,
                               const QString& title, bool named = false);

/// The same map on a head that is turned to the left and tilted forwards by these angles.
[[nodiscard]] Panel headPanel(const FigureSource& source, const Vector& values, const ColourScale& scale, double turn,
                              double tilt);

/// Rings the electrodes of these channels.
void markElectrodes(Panel& panel, const Indices& channels);

/// What a reader should know about this montage's maps.
[[nodiscard]] QStringList scalpNotes(const EpochLayout& layout);

} // namespace evoke
