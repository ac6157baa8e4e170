#pragma once

#include "core/recording/recording.h"

namespace evoke {

struct Electrode {
    QString name;
    /// x right, y nose, z up, at the file's own scale (metres for `.elc` and the polar formats).
    std::optional<Position> position;
};

struct ElectrodeFile {
    QString name;
    std::vector<Electrode> electrodes;
    /// How its axes were told, in words.
    Message axes;
    Messages warnings;
    /// Every file that was read.
    QStringList sources;
    /// Whether the study asked for it.
    bool isNamed = false;
};

[[nodiscard]] bool isElectrodeFile(const QString& path);
/// Reads `.loc`, `.locs`, `.ced`, `.sfp`, `.elc` or BIDS `.tsv`. The axes follow from the nasion and the ear points,
/// which are left out, or else from a BIDS `coordsystem.json`: the given one, or the one of the file's own name.
[[nodiscard]] ElectrodeFile readElectrodeFile(const QString& path, QString coordinateSystem = {});
[[nodiscard]] std::vector<Electrode> readElectrodes(const QString& path);
/// Gives channels the positions of the electrodes of their names. Follow it with completePositions.
void placeChannels(const std::vector<Electrode>& electrodes, std::vector<Channel>& channels);

} // namespace evoke
