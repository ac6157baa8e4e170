#pragma once

#include <QJsonArray>
#include <functional>

#include "core/signal/epochs.h"
#include "core/study/data_files.h"

namespace evoke {

/// A study's epochs before `finishEpochs`, with the account of how they came to be.
struct Dataset {
    Epochs epochs;
    /// One {subject, class, found, kept, dropped: {reason: count}} for each person and class.
    QJsonArray counts;
    Messages warnings;
    /// Path to SHA-256, for each file that was read.
    QJsonObject inputs;

    [[nodiscard]] QJsonObject notes() const;
};

/// Called before each file with the number done and the total. It may throw to cancel.
using LoadProgress = std::function<void(Index, Index)>;

/// Reads and preprocesses the study's recordings, or takes the epochs from the cache.
[[nodiscard]] Dataset loadDataset(const Study& study, const LoadProgress& progress = {});

/// Epochs of the given files, for prediction: classes may be missing, and nothing is cached.
[[nodiscard]] Dataset loadUnlabelled(const Study& study, const std::vector<DataFile>& files);

[[nodiscard]] Dataset readDataset(const QString& epochsPath, bool withSamples = true);

} // namespace evoke
