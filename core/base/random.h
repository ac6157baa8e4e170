#pragma once

#include <algorithm>
#include <cmath>
#include <random>

#include "core/base/numeric.h"

namespace evoke {

/// Seeded draws that are the same with every standard library, which std's distributions are not.
class Random {
public:
    explicit Random(std::uint64_t seed) : engine_(seed) {}

    double uniform(double from = 0, double to = 1) { return from + (to - from) * (engine_() >> 11) * 0x1p-53; }

    double normal(double centre = 0, double deviation = 1) {
        const double radius = std::sqrt(-2 * std::log(1 - uniform()));
        return centre + deviation * radius * std::cos(2 * pi * uniform());
    }

    Index below(Index count) { return static_cast<Index>(engine_() % count); }

    template <typename List>
    void shuffle(List& list) {
        for (Index i = std::ssize(list) - 1; i > 0; --i) std::swap(list[i], list[below(i + 1)]);
    }

    /// At most `count` of the items, in ascending order.
    Indices sample(Indices items, Index count) {
        shuffle(items);
        items.resize(std::min(count, std::ssize(items)));
        std::ranges::sort(items);
        return items;
    }

private:
    std::mt19937_64 engine_;
};

/// A seed of its own for each part of a study, unrelated to its neighbours' (SplitMix64, cut to 31 bits).
[[nodiscard]] constexpr Index derivedSeed(Index seed, Index part) {
    auto mixed = static_cast<std::uint64_t>(seed) * 0xd1342543de82ef95U + (part + 1) * 0x9e3779b97f4a7c15U;
    mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9U;
    mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111ebU;
    return static_cast<Index>((mixed ^ (mixed >> 31)) >> 33);
}

} // namespace evoke
