#pragma once

#include "core/base/numeric.h"

namespace evoke {

/// What the mean difference is, if it is not zero.
enum class Alternative : std::uint8_t { TwoSided, Greater, Less };

/// Tests of whether paired differences have a mean of zero. The intervals are two-sided whatever the alternative.
struct PairedTests {
    double meanDifference = 0;
    Interval interval95;
    /// Cohen's dz: the mean over the standard deviation.
    double effectSize = 0;
    double t = 0;
    double pT = 1;
    /// Zeros are left out. Exact up to 50 pairs, ties included.
    double pWilcoxon = 1;
    /// Every sign flip up to 20 pairs, else 100,000 seeded ones.
    double pPermutation = 1;
    /// Of dz, from the non-central t distribution. NaN where all differences are equal.
    Interval effectInterval95;
};

/// Needs two differences or more.
[[nodiscard]] PairedTests pairedTests(const Numbers& differences, Alternative alternative = Alternative::TwoSided);
[[nodiscard]] Numbers holm(const Numbers& pValues);
[[nodiscard]] Numbers bonferroni(Numbers pValues);
/// What multiplies a standard error to give a 95% interval from `count` values.
[[nodiscard]] double tFactor95(Index count);

} // namespace evoke
