#pragma once

#include "core/interpret/stated.h"

namespace evoke {

/// Turns a time from any source into a place among the stored samples.
class Clock {
public:
    /// Settles the recording's rate, and its boundaries where time was lost.
    Clock(const StatedFacts& facts, const ReadOptions& options, Recording& recording);

    struct Place {
        /// For a time that was not recorded, the first sample after it.
        double sample = 0;
        bool recorded = false;
    };

    [[nodiscard]] Place place(double at, Timing timing, double date = 0) const;
    /// Whether the recording says enough for times of this kind.
    [[nodiscard]] bool knows(Timing timing) const { return timing != Timing::Date || date_.has_value(); }
    /// By how many seconds the time stamps and the rate disagree at the end of a recording that has no gap.
    [[nodiscard]] double drift() const;

private:
    /// Samples [begin, end), the first of them at `start` seconds.
    struct Stretch {
        Index begin;
        Index end;
        double start;
        double period;
    };

    void followRecords(const StatedFacts& facts, Recording& recording);
    void followStamps(const StatedFacts& facts, const ReadOptions& options, Recording& recording);
    [[nodiscard]] Place ofSample(double sample) const;
    [[nodiscard]] Place ofStamp(double stamp) const;
    [[nodiscard]] Place ofSeconds(double seconds) const;

    Index length_;
    Index firstSample_;
    double statedRate_;
    double rate_ = 0;
    /// The time stamps' seconds in one true second: 1 unless the rate contradicts them.
    double pace_ = 1;
    std::optional<double> date_;
    std::vector<Stretch> stretches_;
    bool runsForward_ = true;
};

} // namespace evoke
