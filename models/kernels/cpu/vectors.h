#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <numbers>
#include <string_view>
#include <vector>

#include "models/kernels/cpu/parts.h"

// Helpers must be inlined to take on their caller's instruction set.
#define EVOKE_INLINE [[gnu::always_inline]] inline
#define EVOKE_INLINED __attribute__((always_inline))
#define EVOKE_UNROLLED _Pragma("GCC unroll 16")

// What all kernels share: vectors of the processor's own width W, and the choice of that width.
namespace evoke::cpu {

template <Size W>
struct Register;
template <>
struct Register<4> {
    using Floats [[gnu::vector_size(16)]] = float;
    using Integers [[gnu::vector_size(16)]] = std::int32_t;
    using Bits [[gnu::vector_size(16)]] = std::uint32_t;
};
template <>
struct Register<8> {
    using Floats [[gnu::vector_size(32)]] = float;
    using Integers [[gnu::vector_size(32)]] = std::int32_t;
    using Bits [[gnu::vector_size(32)]] = std::uint32_t;
};
template <>
struct Register<16> {
    using Floats [[gnu::vector_size(64)]] = float;
    using Integers [[gnu::vector_size(64)]] = std::int32_t;
    using Bits [[gnu::vector_size(64)]] = std::uint32_t;
};
template <Size W>
using Floats = Register<W>::Floats;

template <Size W>
EVOKE_INLINE Floats<W> load(const float* from) {
    Floats<W> values;
    std::memcpy(&values, from, sizeof(values));
    return values;
}

template <typename Vector>
EVOKE_INLINE void store(float* to, Vector values) {
    std::memcpy(to, &values, sizeof(values));
}

template <Size W>
EVOKE_INLINE float total(Floats<W> values) {
    if constexpr (W == 4) {
        return (values[0] + values[2]) + (values[1] + values[3]);
    } else {
        const auto halves = std::bit_cast<std::array<Floats<W / 2>, 2>>(values);
        return total<W / 2>(halves[0] + halves[1]);
    }
}

constexpr Size roundedUp(Size count, Size unit) { return (count + unit - 1) / unit * unit; }

/// Calls `work` with a number from 1 to `Most` as a constant.
template <Size Most, typename Work>
EVOKE_INLINE void withConstant(Size number, const Work& work) {
    if (number == Most) return work(std::integral_constant<Size, Most>());
    if constexpr (Most > 1) withConstant<Most - 1>(number, work);
}

/// Rows are short, so a call of memcpy would cost more than the copy.
EVOKE_INLINE void copyRow(const float* from, Size count, float* to) {
    if (count < 8) {
        for (Size t = 0; t < 7; ++t) {
            if (t < count) to[t] = from[t];
        }
        return;
    }
    for (Size t = 0; t < count; t += 8) store(to + std::min(t, count - 8), load<8>(from + std::min(t, count - 8)));
}

/// e^x for x <= 0, within 2e-7.
template <Size W>
EVOKE_INLINE Floats<W> expNegative(Floats<W> x) {
    // Adding this rounds to a whole number, which then stands in the lowest bits.
    constexpr float rounder = 12582912 + 127;
    x = x < -80 ? Floats<W>{} - 80 : x;
    const Floats<W> shifted = x * std::numbers::log2e_v<float> + rounder;
    const Floats<W> power = shifted - rounder;
    // ln 2 in two parts, of which the first multiplies exactly.
    const Floats<W> r = x - power * (355.0F / 512) + power * 2.12194440e-4F;
    // In independent parts, which the processor works on together.
    const Floats<W> square = r * r;
    const Floats<W> series =
        (1 + r) + square * ((0.5F + r * (1 / 6.0F)) + square * (1 / 24.0F + r * (1 / 120.0F) + square * (1 / 720.0F)));
    return series * std::bit_cast<Floats<W>>(std::bit_cast<typename Register<W>::Bits>(shifted) << 23);
}

/// The normal distribution and its density. Abramowitz and Stegun's 7.1.26 gives erf within 1.5e-7.
template <Size W>
EVOKE_INLINE std::array<Floats<W>, 2> normalAt(Floats<W> x) {
    const Floats<W> bell = expNegative<W>(-0.5F * x * x);
    const Floats<W> t = 1 / (1 + 0.3275911F / std::numbers::sqrt2_v<float> * (x < 0 ? -x : x));
    const Floats<W> tail =
        0.5F * bell * t *
        (0.254829592F + t * (-0.284496736F + t * (1.421413741F + t * (-1.453152027F + t * 1.061405429F))));
    return {x < 0 ? tail : 1 - tail, bell * (std::numbers::inv_sqrtpi_v<float> / std::numbers::sqrt2_v<float>)};
}

/// Dropout's factors for the W places from `first` on: 0 or 1 / (1 - rate), by a hash of the seed and the place.
template <Size W>
EVOKE_INLINE Floats<W> dropoutFactors(Size first, float rate, std::uint32_t seed) {
    typename Register<W>::Bits hash{};
    for (std::uint32_t lane = 0; lane < W; ++lane) hash[lane] = lane * 0x9e3779b9U;
    hash += static_cast<std::uint32_t>(first) * 0x9e3779b9U + seed;
    hash = (hash ^ (hash >> 16)) * 0x85ebca6bU;
    hash = (hash ^ (hash >> 13)) * 0xc2b2ae35U;
    return (hash ^ (hash >> 16)) < static_cast<std::uint32_t>(rate * 4294967295.0) ? Floats<W>{}
                                                                                   : Floats<W>{} + 1 / (1 - rate);
}

#ifdef __x86_64__
template <typename Kernel>
[[gnu::noinline, gnu::target("avx512f,avx512vl,avx512dq,fma")]] void withAvx512(const Kernel& kernel) {
    kernel(std::integral_constant<Size, 16>());
}

template <typename Kernel>
[[gnu::noinline, gnu::target("avx2,fma")]] void withAvx2(const Kernel& kernel) {
    kernel(std::integral_constant<Size, 8>());
}
#endif

/// Runs a hot loop as a function of its own. Inlined beside its variants, it would lose registers to theirs.
template <Size W, typename Loop>
EVOKE_INLINE void apart(const Loop& loop) {
    // The copy shows the compiler that the loop's stores cannot change what it has captured.
#ifdef __x86_64__
    if constexpr (W == 16) return withAvx512([&](auto) EVOKE_INLINED { Loop{loop}(); });
    if constexpr (W == 8) return withAvx2([&](auto) EVOKE_INLINED { Loop{loop}(); });
#endif
    if constexpr (W == 4) loop();
}

/// Calls `kernel` with the width of the widest vectors that the processor has and EVOKE_VECTORS allows, compiled for
/// those.
template <typename Kernel>
void dispatch(const Kernel& kernel) {
#ifdef __x86_64__
    static const char* const asked = std::getenv("EVOKE_VECTORS");
    const std::string_view limit = asked != nullptr ? asked : "avx512";
    if (limit == "avx512" && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq"))
        return withAvx512(kernel);
    if (limit != "portable" && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return withAvx2(kernel);
#endif
    kernel(std::integral_constant<Size, 4>());
}

} // namespace evoke::cpu
