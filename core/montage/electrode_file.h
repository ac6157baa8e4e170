#pragma once

#include "core/io/recording.h"

namespace evoke {

struct Electrode {
    QString name;
    /// x right, y nose, z up, at the file's own scale (metres for `.elc` and the polar formats).
    std::optional<Position> position;
};

[[nodiscard]] bool isElectrodeFile(const QString& path);
/// Reads `.loc`, `.locs`, `.ced`, `.sfp`, `.elc` or BIDS `.tsv`. Fiducials are left out.
[[nodiscard]] std::vector<Electrode> readElectrodes(const QString& path);
/// Gives channels the positions of the electrodes of their names. Follow it with completePositions.
void placeChannels(const std::vector<Electrode>& electrodes, std::vector<Channel>& channels);

} // namespace evoke
