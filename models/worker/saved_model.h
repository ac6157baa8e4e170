#pragma once

#include "models/decoder.h"
#include "models/state_file.h"

namespace evoke {

/// A decoder with all that is needed to apply it again.
struct TrainedModel {
    static constexpr int format = 1;

    /// Its only model is the one that was trained, with the grid decided.
    Study study;
    /// Of the trials as the decoder sees them.
    EpochLayout layout;
    std::unique_ptr<Decoder> decoder;
};

/// Writes the weights as plain arrays, and the description with `facts` added.
void writeModel(Hdf5File& file, const TrainedModel& model, QJsonObject facts);
/// Reads a file of `evoke train`, or a task's file in a run folder.
[[nodiscard]] TrainedModel readModel(const QString& path, at::Device device);

} // namespace evoke
