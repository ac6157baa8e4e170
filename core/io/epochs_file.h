#pragma once

#include <QJsonObject>

#include "core/signal/epochs.h"

namespace evoke {

[[nodiscard]] QJsonObject layoutToJson(const EpochLayout& layout);
[[nodiscard]] EpochLayout layoutFromJson(const QJsonObject& json);

/// Writes the HDF5 layout of docs/files.md. `notes` is kept in the file's description.
void writeEpochs(const QString& path, const Epochs& epochs, const QJsonObject& notes = {});
[[nodiscard]] Epochs readEpochs(const QString& path, bool withSamples = true);
[[nodiscard]] QJsonObject readEpochNotes(const QString& path);

/// Writes a file that `mne.read_epochs` opens, with subject, session, trial and class as its metadata.
void writeFifEpochs(const QString& path, const Epochs& epochs);
/// What such a file cannot hold as it is.
[[nodiscard]] Messages fifExportWarnings(const EpochLayout& layout);

} // namespace evoke
