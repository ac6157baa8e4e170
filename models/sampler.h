#pragma once

#include "models/method.h"

namespace evoke {

/// Draws batches with equally many trials of each class from each of several subjects, which also balances the classes.
class StratifiedSampler {
public:
    StratifiedSampler(const TrialSet& trials, Index classes, Index batchSize, Index seed);

    [[nodiscard]] Batch next();
    [[nodiscard]] Index batchSize() const { return subjectsEach_ * classes_ * trialsEach_; }

private:
    /// Deals its members without replacement, and shuffles when they run out.
    struct Deck {
        Indices members;
        std::size_t dealt = 0;
    };
    Index deal(Deck& deck);

    const TrialSet& trials_;
    Random random_;
    Index classes_;
    Index subjectsEach_;
    Index trialsEach_;
    /// For each subject, a deck for each class that it has.
    std::vector<std::vector<Deck>> decks_;
};

/// Rolls each trial in time by its own random amount, of at most `reach` samples either way.
[[nodiscard]] Tensor shiftInTime(const Tensor& x, Index reach);

} // namespace evoke
