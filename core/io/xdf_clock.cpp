#include "core/io/xdf_clock.h"

#include <cmath>
#include <span>

#include "core/base/error.h"

namespace evoke {
namespace {

using Offsets = std::vector<ClockOffset>;

struct OffsetLine {
    Interval times;
    double firstOffset;
    double drift;

    [[nodiscard]] double at(double time) const { return firstOffset + drift * (time - times.from); }
};

std::vector<Offsets> splitAtResets(const Offsets& offsets) {
    std::vector<Offsets> stretches;
    for (const ClockOffset& own : offsets) {
        const ClockOffset* last = stretches.empty() ? nullptr : &stretches.back().back();
        if (last == nullptr || own.time < last->time || std::abs(own.offset - last->offset) >= 1)
            stretches.emplace_back();
        stretches.back().push_back(own);
    }
    return stretches;
}

/// A lone measurement far from the others, which agree, is a bad one and no reset. So are several, if the clock is as
/// before after them.
Offsets withoutLoneOffsets(const Offsets& offsets) {
    const std::vector<Offsets> stretches = splitAtResets(offsets);
    const bool hasLongOne = std::ranges::any_of(stretches, [](const Offsets& own) { return own.size() > 2; });
    Offsets sound;
    for (const Offsets& own : stretches) {
        const auto others = [&](double within) {
            return std::ranges::count_if(
                       offsets,
                       [&](const ClockOffset& other) { return std::abs(other.offset - own[0].offset) < within; }) -
                   1;
        };
        // A clock that was reset differs by the time that its computer had been up.
        const bool isBad = own.size() == 1 && (hasLongOne || (offsets.size() < 10 && others(1) == 0 && others(60) > 1));
        const auto isAsBefore = [&](const ClockOffset& later) {
            return std::abs(later.offset - sound.back().offset) < 1;
        };
        const bool isUndone =
            !sound.empty() && !isAsBefore(own[0]) && 2 * own.size() < offsets.size() &&
            std::ranges::any_of(
                std::span(&own + 1, stretches.data() + stretches.size()),
                [&](const Offsets& later) { return later[0].time > sound.back().time && isAsBefore(later[0]); });
        if (!isBad && !isUndone) sound.insert(sound.end(), own.begin(), own.end());
    }
    return sound.empty() ? offsets : sound;
}

/// Siegel's repeated medians find the measurements that a busy network spoilt; least squares fits the others.
OffsetLine fitOffsets(const Offsets& offsets) {
    const std::size_t stride = offsets.size() / 200 + 1;
    Numbers slopes;
    for (std::size_t a = 0; a < offsets.size(); a += stride) {
        Numbers own;
        for (std::size_t b = 0; b < offsets.size(); b += stride) {
            const double slope = (offsets[b].offset - offsets[a].offset) / (offsets[b].time - offsets[a].time);
            if (std::isfinite(slope)) own.push_back(slope);
        }
        if (!own.empty()) slopes.push_back(quantile(own, 0.5));
    }
    OffsetLine line{{offsets.front().time, offsets.back().time}, 0, slopes.empty() ? 0 : quantile(slopes, 0.5)};
    // No quartz is off by a thousandth, so a steeper line through a handful of points follows a bad one. So does one
    // through three points that lie on none.
    const auto missesOf = [&] {
        Numbers all;
        for (const ClockOffset& own : offsets) all.push_back(own.offset - line.at(own.time));
        return all;
    };
    const auto [lowest, highest] = std::ranges::minmax(missesOf());
    const bool isLevel =
        (offsets.size() < 5 && std::abs(line.drift) > 1e-3) || (offsets.size() == 3 && highest - lowest > 2e-3);
    if (isLevel) line.drift = 0;
    Numbers misses = missesOf();
    line.firstOffset = quantile(misses, 0.5);
    if (isLevel) return line;
    for (double& miss : misses) miss = std::abs(miss - line.firstOffset);
    const double limit = 5 * quantile(misses, 0.5) + 1e-4;
    Numbers times;
    Numbers values;
    for (std::size_t i = 0; i < offsets.size(); ++i) {
        if (!(misses[i] <= limit)) continue;
        times.push_back(offsets[i].time - line.times.from);
        values.push_back(offsets[i].offset);
    }
    const Vector centred = toVector(times).array() - mean(times);
    const Vector deviations = toVector(values).array() - mean(values);
    line.drift = centred.squaredNorm() > 0 ? centred.dot(deviations) / centred.squaredNorm() : 0;
    line.firstOffset = mean(values) - line.drift * mean(times);
    return line;
}

} // namespace

void correctClock(const Offsets& offsets, Numbers& stamps) {
    if (offsets.empty()) return;
    if (std::ranges::any_of(offsets,
                            [](const ClockOffset& own) { return !(std::abs(own.time) + std::abs(own.offset) < 1e15); }))
        refuse("a clock offset is damaged. Copy the file again.");
    const std::vector<Offsets> stretches = splitAtResets(withoutLoneOffsets(offsets));
    std::vector<OffsetLine> lines;
    for (const Offsets& own : stretches) lines.push_back(fitOffsets(own));
    std::size_t current = 0;
    double previous = stamps[0];
    for (double& stamp : stamps) {
        const auto distance = [&](std::size_t i) {
            return std::max({0.0, lines[i].times.from - stamp, stamp - lines[i].times.to});
        };
        if (current + 1 < lines.size() && stamp < previous - 1 && distance(current + 1) <= distance(current)) ++current;
        while (current + 1 < lines.size() && distance(current + 1) < distance(current)) ++current;
        previous = stamp;
        stamp += lines[current].at(stamp);
        if (!std::isfinite(stamp)) refuse("a clock offset is damaged. Copy the file again.");
    }
}

} // namespace evoke
