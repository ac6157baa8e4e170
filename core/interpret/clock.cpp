#include "core/interpret/clock.h"

#include <cmath>

#include "core/base/error.h"
#include "core/interpret/time_stamps.h"
#include "core/interpret/vocabulary.h"

namespace evoke {
namespace {

/// Time stamps in seconds. Their unit is the stated one, or follows from the size of a date, or from a known rate.
Numbers stampsInSeconds(const StatedFacts& facts, double rate) {
    Vector stamps = toVector(facts.stamps);
    stamps *= facts.secondsPerStamp.value_or(secondsPerStampOfSize(stamps[0]));
    const Index last = std::min<Index>(stamps.size() - 1, 2000);
    const Numbers steps = toNumbers((stamps.segment(1, last) - stamps.head(last)).eval());
    const double pace = quantile(steps, 0.5) * rate;
    if (!facts.secondsPerStamp && pace > 20) {
        const double decimal = std::pow(1000, std::round(std::log10(pace) / 3));
        stamps /= std::abs(std::log(pace / decimal)) < 0.5 ? decimal : pace;
    }
    return toNumbers(stamps);
}

void takeRateFromStamps(const Numbers& seconds, const Indices& gaps, Recording& recording) {
    const double fitted = 1 / fittedPeriod(seconds, gaps);
    const double overall = (std::ssize(seconds) - 1.0) / (seconds.back() - seconds.front());
    // The two ends are exact for a steady clock, and misleading where samples are stamped in bursts.
    const double rate = gaps.empty() && !(std::abs(overall / fitted - 1) > 1e-3) ? overall : fitted;
    if (rate >= 10) {
        recording.sfreq = std::abs(rate / std::round(rate) - 1) < 2e-3 ? std::round(rate) : rate;
        recording.decide("clock", Message("The rate is %1 Hz.", recording.sfreq),
                         "The time stamps give it, without their gaps.");
        recording.warnings << Message(
            "The rate is not stated. The time stamps give %1 Hz, and %2 Hz is used; set "
            "data.sfreq to overrule it.",
            rate, recording.sfreq);
    } else {
        recording.unusable = Message(
            "The file has about %1 rows a second, too few for raw EEG: it holds summaries such as "
            "band powers. Record at the full rate, or set data.sfreq if its times are not seconds.",
            QString::number(rate, 'g', 2));
    }
}

} // namespace

Clock::Clock(const StatedFacts& facts, const ReadOptions& options, Recording& recording)
    : length_(recording.samples.cols()), firstSample_(facts.firstSample), statedRate_(facts.sfreq), date_(facts.date) {
    recording.sfreq = options.sfreq.value_or(facts.sfreq);
    if (recording.sfreq != 0) {
        recording.decide("clock", Message("The rate is %1 Hz.", recording.sfreq),
                         options.sfreq ? "data.sfreq says so." : "The file says so.");
    }
    const auto unreadable = std::ranges::find_if(facts.stamps, [](double stamp) { return !(std::abs(stamp) < 1e30); });
    if (unreadable != facts.stamps.end()) {
        const Index sample = unreadable - facts.stamps.begin() + 1;
        if (recording.sfreq == 0)
            refuse("the time of sample %1 cannot be read, so the rate is not known. Correct it, or set data.sfreq.",
                   sample);
        recording.warnings << Message("The time of sample %1 cannot be read, so gaps cannot be found.", sample);
    } else if (facts.stamps.size() > 1 && std::ssize(facts.stamps) == length_) {
        followStamps(facts, options, recording);
    }
    if (!recording.unusable.isEmpty()) return;
    if (recording.sfreq == 0)
        refuse("the sampling rate is not known: there is no readable time column. Set data.sfreq, or pass --sfreq.");
    if (!(recording.sfreq > 0 && recording.sfreq <= maxSfreq)) {
        refuse("its sampling rate, %1 Hz, is absurd. The file is damaged, or needs data.sfreq.", recording.sfreq);
    }
    rate_ = recording.sfreq;
    if (!(statedRate_ > 0)) statedRate_ = rate_;
    if (!facts.recordStamps.empty()) followRecords(facts, recording);
    runsForward_ = std::ranges::is_sorted(stretches_, {}, &Stretch::start);
    if (recording.boundaries.empty()) {
        if (!stretches_.empty()) recording.decide("clock", "No time is lost.", "The time stamps have no lasting step.");
    } else if (options.gaps.value_or(true)) {
        QStringList places;
        for (const Index gap : recording.boundaries) places << toText(gap);
        recording.decide("clock", Message("Time is lost before these samples, counted from 0: %1.", places),
                         "The time stamps have a lasting step there.");
    } else {
        recording.boundaries.clear();
        recording.decide("clock", "Filters and epochs cross the steps in the time stamps.", "data.gaps says so.");
    }
    std::ranges::copy(facts.boundaries, std::back_inserter(recording.boundaries));
    if (std::ranges::any_of(facts.boundaries, [&](Index sample) { return sample > 0 && sample < length_; }))
        recording.decide("clock", "The samples are stored in separate pieces.", "The file says so.");
}

void Clock::followRecords(const StatedFacts& facts, Recording& recording) {
    const Index size = facts.samplesPerRecord;
    pace_ = rate_ / statedRate_;
    stretches_.clear();
    for (Index record = 0; record < std::ssize(facts.recordStamps); ++record) {
        const double start = facts.recordStamps[record];
        if (record > 0 && std::abs((start - facts.recordStamps[record - 1]) * statedRate_ - size) > 0.5)
            recording.boundaries.push_back(record * size);
        stretches_.push_back({record * size, (record + 1) * size, start, 1 / statedRate_});
    }
}

void Clock::followStamps(const StatedFacts& facts, const ReadOptions& options, Recording& recording) {
    const Numbers seconds = stampsInSeconds(facts, recording.sfreq);
    const Indices gaps = findGaps(seconds, recording.sfreq);
    if (recording.sfreq == 0) takeRateFromStamps(seconds, gaps, recording);
    const double period = fittedPeriod(seconds, gaps);
    if (!(period > 0)) return;
    recording.boundaries = gaps;
    for (const auto [begin, end] : recording.segments()) {
        const auto own = std::span(seconds).subspan(begin, end - begin);
        // A short stretch tells its own slope poorly.
        const double slope = own.size() > 1000 ? fittedPeriod(own, {}) : 0;
        Stretch& stretch = stretches_.emplace_back(Stretch{begin, end, own[0], slope > 0 ? slope : period});
        for (Index i = 0; i < std::ssize(own); ++i)
            stretch.start += (own[i] - own[0] - i * stretch.period) / std::ssize(own);
    }
    if (std::abs(period * recording.sfreq - 1) <= 0.01) return;
    pace_ = period * recording.sfreq;
    if (!options.sfreq && facts.sfreq > 0 && length_ > 100) {
        recording.warnings << Message(
            "The file claims %1 Hz, but its time stamps give %2 Hz. The claim is used; "
            "set data.sfreq to overrule it.",
            facts.sfreq, 1 / period);
    }
}

double Clock::drift() const {
    return stretches_.size() == 1 ? std::abs(stretches_[0].period / pace_ - 1 / rate_) * length_ : 0;
}

Clock::Place Clock::ofSample(double sample) const {
    const Index nearest = nearestSample(sample);
    return {std::clamp<double>(std::isnan(sample) ? 0 : sample, 0, length_), nearest >= 0 && nearest < length_};
}

Clock::Place Clock::ofStamp(double stamp) const {
    if (stretches_.empty()) return ofSample(stamp * statedRate_);
    // The small addend makes a time halfway between two samples go one way, whatever the fit's rounding.
    const auto offsetIn = [&](const Stretch& stretch) { return (stamp - stretch.start) / stretch.period + 1e-6; };
    const auto isOver = [&](const Stretch& stretch) { return offsetIn(stretch) >= stretch.end - stretch.begin - 0.5; };
    const auto found = runsForward_ ? std::ranges::partition_point(stretches_, isOver)
                                    : std::ranges::find_if(stretches_, [&](const Stretch& stretch) {
                                          return !isOver(stretch) && offsetIn(stretch) > -1;
                                      });
    if (found != stretches_.end() && offsetIn(*found) > -1)
        return {found->begin + std::max(0.0, offsetIn(*found)), true};
    if (found != stretches_.begin()) {
        const Stretch& last = *(found - 1);
        if (std::abs(offsetIn(last) - (last.end - last.begin - 1)) < 1.001) return {last.end - 1.0, true};
    }
    return {1.0 * (found == stretches_.end() ? length_ : found->begin), false};
}

Clock::Place Clock::ofSeconds(double seconds) const {
    return stretches_.empty() ? ofSample(seconds * rate_) : ofStamp(stretches_[0].start + seconds * pace_);
}

Clock::Place Clock::place(double at, Timing timing, double date) const {
    switch (timing) {
        case Timing::StoredSamples:
            return ofSample(at);
        case Timing::AcquiredSamples:
            return ofSample(at - firstSample_);
        case Timing::Seconds:
            return ofSeconds(at);
        case Timing::AcquiredSeconds:
            return ofSeconds(at - firstSample_ / rate_);
        case Timing::Stamps:
            return ofStamp(at);
        case Timing::Date:
            return ofSeconds(date - date_.value_or(0) + at - firstSample_ / rate_);
    }
    return {};
}

} // namespace evoke
