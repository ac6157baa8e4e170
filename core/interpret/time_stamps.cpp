#include "core/interpret/time_stamps.h"

#include <cmath>
#include <deque>

namespace evoke {
namespace {

/// A stall must last this long to be taken for a loss.
constexpr double lastingSeconds = 4;
constexpr double pauseSeconds = 1.001;
constexpr double resetSeconds = 0.5;

/// Rounding to milliseconds, with a little drift, also leaves lasting steps.
double smallestGap(double period) { return std::max(1.5 * period, 0.003); }

double sampledQuantile(const Numbers& values, double fraction) {
    // An odd stride does not lock to packets, whose sizes are even.
    Numbers some;
    for (std::size_t i = 0; i < values.size(); i += values.size() / 20'000 * 2 + 1) some.push_back(values[i]);
    return quantile(some, fraction);
}

/// For each value, the least of it and the `width - 1` after it.
Numbers leastAhead(const Numbers& values, Index width) {
    Numbers least(values.size());
    std::deque<Index> rising;
    for (Index i = std::ssize(values) - 1; i >= 0; --i) {
        while (!rising.empty() && values[rising.back()] >= values[i]) rising.pop_back();
        rising.push_back(i);
        if (rising.front() >= i + width) rising.pop_front();
        least[i] = values[rising.front()];
    }
    return least;
}

/// Appends the lasting rises within samples [begin, end).
void addLastingRises(const Numbers& seconds, Index begin, Index end, double period, Indices& gaps) {
    const Index count = end - begin;
    const auto half = static_cast<Index>(std::clamp(lastingSeconds / 2 / period, 4.0, 1e6));
    Numbers delays(count);
    for (Index i = 0; i < count; ++i) delays[i] = seconds[begin + i] - seconds[begin] - i * period;
    const Numbers low = leastAhead(delays, half);
    const auto ahead = [&](Index i) { return i + half < count ? std::min(low[i], low[i + half]) : low[i]; };
    Numbers fallsBack(count);
    for (Index i = 0; i < count; ++i) fallsBack[i] = delays[i] - ahead(i);
    Numbers wander;
    for (Index i = half; i + half <= count; i += half) wander.push_back(std::abs(low[i] - low[i - half]));
    // How far delays fall back is blind to losses. In a long recording, the edge's own steadiness is a finer measure.
    const double jitter = 1.5 * sampledQuantile(fallsBack, 0.9);
    const double noise = wander.size() >= 10 ? std::min(jitter, 5 * quantile(wander, 0.9)) : jitter;

    double earliest = delays[0];
    Index lastGap = -1;
    for (Index i = 1; i < count; earliest = std::min(earliest, delays[i++])) {
        const double least = std::max(smallestGap(period), i < half || i + half > count ? 2 * jitter : noise);
        const double step = delays[i] - delays[i - 1];
        if (step < least / 2) continue;
        // The higher of two halves, so that one stamp that is too early does not lower the edge.
        double before = i < half ? earliest : std::max(low[i - half], i >= 2 * half ? low[i - 2 * half] : earliest);
        if (lastGap >= 0 && i - lastGap < half) before = std::max(before, ahead(lastGap));
        const double rise = ahead(i) - before;
        if (rise < least || step < rise / 2) continue;
        // Just before a larger step, too few samples are left to fall back.
        bool isLargest = true;
        for (Index next = i + 1; rise < 2 * jitter && next < std::min(count, i + half); ++next)
            isLargest = isLargest && delays[next] - delays[next - 1] < 3 * step;
        if (!isLargest) continue;
        gaps.push_back(begin + i);
        lastGap = i;
    }
}

/// The period that keeps the lower edge level in most parts of the recording, from a first guess.
double levelPeriod(const Numbers& seconds, double period) {
    const auto block = static_cast<Index>(std::min(lastingSeconds / 2 / period, seconds.size() / 8.0));
    for (int pass = 0; pass < 3 && block >= 2; ++pass) {
        Numbers rises;
        double before = NAN;
        for (Index begin = 0; begin + block <= std::ssize(seconds); begin += block) {
            double edge = INFINITY;
            for (Index i = begin; i < begin + block; ++i) edge = std::min(edge, seconds[i] - seconds[0] - i * period);
            if (begin > 0) rises.push_back(edge - before);
            before = edge;
        }
        period += quantile(rises, 0.5) / block;
    }
    return period;
}

/// Where samples are lost all the time, only the usual step shows the period. But a clock that keeps catching up looks
/// alike, so that step must fit the stated rate, or else be steady and fit a whole rate.
double firstPeriod(const Numbers& steps, double median, double level, double rate) {
    Numbers distances;
    for (const double step : steps) distances.push_back(std::abs(step - median));
    const double limit = std::max(median / 2, 3 * sampledQuantile(distances, 0.95));
    Numbers usual;
    std::ranges::copy_if(steps, std::back_inserter(usual),
                         [&](double step) { return std::abs(step - median) <= limit; });
    const double step = mean(usual);
    const double nominal = rate > 0 ? rate : std::round(1 / step);
    const auto miss = [&](double period) { return std::abs(period * nominal - 1); };
    // Samples that are stamped as they arrive, in bursts, have steady steps too, but far shorter ones.
    const bool isSteady =
        2 * step > level && std::ranges::all_of(steps, [&](double own) { return own > step - 0.0011; });
    return miss(step) < 2e-3 && miss(level) > 5e-3 && (rate > 0 || isSteady) ? step : level;
}

/// Stamps that run fast and then catch up look like losses, but leave the stated rate true of the whole.
bool merelyCatchesUp(const Numbers& seconds, const Indices& gaps, double rate) {
    if (gaps.size() < 3 || !(rate > 0)) return false;
    const auto miss = [&](const Indices& at) { return std::abs(fittedPeriod(seconds, at) * rate - 1); };
    return 4 * miss({}) < miss(gaps) &&
           std::ranges::all_of(gaps, [&](Index i) { return std::abs(seconds[i] - seconds[i - 1]) < 0.05; });
}

} // namespace

double fittedPeriod(std::span<const double> seconds, const Indices& gaps) {
    double products = 0;
    double squares = 0;
    for (std::size_t g = 0; g <= gaps.size(); ++g) {
        const Index begin = g == 0 ? 0 : gaps[g - 1];
        const Index end = g < gaps.size() ? gaps[g] : std::ssize(seconds);
        for (Index i = begin; i < end; ++i) {
            const double centred = i - (begin + end - 1) / 2.0;
            products += centred * (seconds[i] - seconds[begin]);
            squares += centred * centred;
        }
    }
    return squares > 0 ? products / squares : 0;
}

Indices findGaps(const Numbers& seconds, double rate) {
    Numbers steps;
    for (std::size_t i = 1; i < seconds.size(); ++i) steps.push_back(seconds[i] - seconds[i - 1]);
    if (steps.empty()) return {};
    const double median = sampledQuantile(steps, 0.5);
    const auto [shortest, longest] = std::ranges::minmax(steps);
    if (shortest >= 0 && longest < 1.7 * median) return {};

    Indices breaks;
    for (Index i = 1; i < std::ssize(seconds); ++i) {
        const Index start = breaks.empty() ? 0 : breaks.back();
        const bool restarts =
            i - start >= 8 && median > 0 && seconds[i] == seconds[start] && steps[i - 1] < -4 * median;
        if (restarts || steps[i - 1] < -resetSeconds || steps[i - 1] > std::max(pauseSeconds, 5 * median))
            breaks.push_back(i);
    }
    const double slope = fittedPeriod(seconds, breaks);
    if (!(slope > 0)) return breaks;
    double period = firstPeriod(steps, median, levelPeriod(seconds, slope), rate);
    Indices gaps = breaks;
    for (int pass = 0; pass < 3 && period > 0; ++pass) {
        Indices found;
        for (std::size_t b = 0; b <= breaks.size(); ++b) {
            if (b > 0) found.push_back(breaks[b - 1]);
            addLastingRises(seconds, b == 0 ? 0 : breaks[b - 1], b < breaks.size() ? breaks[b] : std::ssize(seconds),
                            period, found);
        }
        if (pass > 0 && found == gaps) break;
        gaps = std::move(found);
        period = fittedPeriod(seconds, gaps);
    }
    return merelyCatchesUp(seconds, gaps, rate) ? Indices() : gaps;
}

} // namespace evoke
