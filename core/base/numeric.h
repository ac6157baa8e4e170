#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <numbers>
#include <span>
#include <vector>

namespace evoke {

using Index = std::int64_t;
using Indices = std::vector<Index>;
using Numbers = std::vector<double>;
using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Vector = Eigen::VectorXd;
/// Channel x time, in microvolts.
using Signal = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

inline constexpr double pi = std::numbers::pi;

struct Interval {
    double from = 0;
    double to = 0;
};

struct Eigensystem {
    Vector values;  ///< Largest first.
    Matrix vectors; ///< One a column.
};

[[nodiscard]] Eigensystem symmetricEigen(const Matrix& symmetric);
[[nodiscard]] double largestEigenvalue(const Eigen::Map<const Matrix>& symmetric);
/// Raises a positive semi-definite matrix to a power; its null space stays null.
[[nodiscard]] Matrix symmetricPower(const Matrix& symmetric, double exponent);
[[nodiscard]] Matrix solve(const Matrix& square, const Matrix& rightHandSides);
/// a b', compiled once because Eigen's products are slow to compile.
[[nodiscard]] Matrix timesTransposed(const Matrix& a, const Matrix& b);
[[nodiscard]] Matrix times(const Matrix& a, const Matrix& b);

/// 0, 1, ..., count - 1.
[[nodiscard]] Indices sequence(Index count);
[[nodiscard]] double mean(const Numbers& values);
/// With n - 1 in the denominator; NaN for fewer than two values.
[[nodiscard]] double standardDeviation(const Numbers& values);
/// With n in the denominator.
[[nodiscard]] double populationDeviation(std::span<const float> values);
/// Interpolates linearly, as NumPy does. NaN for no values.
[[nodiscard]] double quantile(Numbers values, double fraction);
/// Pearson's r; 0 when either side is constant.
[[nodiscard]] double correlation(const Vector& a, const Vector& b);
/// Indices of the values, largest first.
[[nodiscard]] Indices descendingOrder(const Numbers& values);

template <typename Dense>
[[nodiscard]] Numbers toNumbers(const Dense& values) {
    Numbers numbers(values.size());
    for (Index i = 0; i < values.size(); ++i) numbers[i] = values(i);
    return numbers;
}

[[nodiscard]] inline Vector toVector(const Numbers& values) {
    return Eigen::Map<const Vector>(values.data(), std::ssize(values));
}

template <typename Rows>
[[nodiscard]] auto rowOf(Rows& rows, Index row) {
    return std::span(rows.data() + row * rows.cols(), rows.cols());
}

} // namespace evoke
