#include "core/io/xdf_clock.h"

#include <cmath>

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
    // No quartz is off by a thousandth, so a steeper line through a handful of points follows a bad one.
    const bool isLevel = offsets.size() < 5 && std::abs(line.drift) > 1e-3;
    if (isLevel) line.drift = 0;
    Numbers misses;
    for (const ClockOffset& own : offsets) misses.push_back(own.offset - line.at(own.time));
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
    // A lone measurement far from those before and after it is a bad one, not two resets.
    std::vector<Offsets> stretches = splitAtResets(offsets);
    if (std::ranges::any_of(stretches, [](const Offsets& own) { return own.size() > 2; })) {
        Offsets sound;
        for (const Offsets& own : stretches) {
            if (own.size() > 1) sound.insert(sound.end(), own.begin(), own.end());
        }
        stretches = splitAtResets(sound);
    }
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
