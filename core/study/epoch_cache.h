#pragma once

#include "core/study/dataset.h"

namespace evoke {

/// Preprocessed epochs in the user's cache folder, reused while the settings and the inputs' content stand.
/// A cache that cannot be read or written is passed over.
class EpochCache {
public:
    EpochCache(const Study& study, const std::vector<DataFile>& files);

    [[nodiscard]] std::optional<Dataset> find() const;
    /// Also removes the least recently used entries beyond 4 GB.
    void store(const Dataset& dataset) const;

private:
    QString path_;
};

} // namespace evoke
