#pragma once

#include "widgets/figures/source.h"

namespace evoke {

/// A value for each channel, seen from above. Spherical splines fill the scalp near electrodes; with fewer than
/// six, each one only colours its own surroundings.
[[nodiscard]] Panel scalpPanel(const FigureSource& source, const Vector& values, const ColourScale& scale,
                               const QString& title, bool named = false);

/// The same map on a head that is turned to the left and tilted forwards by these angles.
[[nodiscard]] Panel headPanel(const FigureSource& source, const Vector& values, const ColourScale& scale, double turn,
                              double tilt);

/// What a reader should know about this montage's maps.
[[nodiscard]] QStringList scalpNotes(const EpochLayout& layout);

} // namespace evoke
