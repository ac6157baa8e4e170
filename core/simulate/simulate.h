#pragma once

#include <QStringList>

#include "core/base/numeric.h"

namespace evoke {

struct SimulationSettings {
    QString kind;
    Index subjects = 6;
    /// For each subject; 0 takes the kind's usual number.
    Index trials = 0;
    Index seed = 1;
    /// Multiplies what sets the classes apart; 0 leaves nothing to decode.
    double effect = 1;
    /// Where the kind `planted` puts its one deflection.
    double plantedSeconds = 0.4;
    QString plantedChannel = "Cz";
};

[[nodiscard]] QStringList simulationKinds();

/// Writes one EDF+ file a person, `truth.json` and `study.toml`, and returns the study's path.
QString simulate(const SimulationSettings& settings, const QString& folder);

} // namespace evoke
