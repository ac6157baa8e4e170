#pragma once

#include "core/io/stored_trials.h"
#include "core/run/run_folder.h"
#include "core/signal/row_scale.h"

namespace evoke {

/// What `Segments` holds, value for value, but made from the run's file for one trial at a time.
class StreamedTrials {
public:
    StreamedTrials(const RunFolder& run, double windowSeconds);

    /// The windows without their samples.
    [[nodiscard]] const Epochs& outline() const { return outline_; }
    [[nodiscard]] Index each() const { return outline_.count() / storedCount_; }
    void copyWindow(Index window, float* values) const;

    /// Whether the run's epochs are too large for each worker to hold. EVOKE_HELD_MB sets the limit.
    [[nodiscard]] static bool areNeeded(const Epochs& outline);

private:
    [[nodiscard]] Signal cut(Index window) const;

    StoredTrials stored_;
    Index storedCount_;
    bool standardises_;
    Epochs outline_;
    /// With alignment: each session's whitening, and each window's session.
    std::vector<Matrix> whitenings_;
    Indices sessions_;
    /// With standardising: those of each window's channels, from when it is first read.
    mutable std::vector<RowScale> scales_;
};

} // namespace evoke
