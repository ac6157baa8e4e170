#pragma once

#include <QFile>

#include "core/signal/epochs.h"

namespace evoke {

/// Reads single trials from a file of epochs. All readers share the system's one cached copy of it.
class StoredTrials {
public:
    /// `outline` is that file's epochs without their samples.
    StoredTrials(const QString& path, const Epochs& outline);
    /// Channel x time.
    [[nodiscard]] Signal trial(Index i) const;

private:
    QFile file_;
    Index channels_;
    Index length_;
    Index offset_ = -1;
    /// All samples, if another program has compressed or converted the file.
    std::vector<float> held_;
};

} // namespace evoke
