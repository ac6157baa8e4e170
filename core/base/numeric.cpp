#include "core/base/numeric.h"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace evoke {

Eigensystem symmetricEigen(const Matrix& symmetric) {
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver{Eigen::MatrixXd(symmetric)};
    return {solver.eigenvalues().reverse(), solver.eigenvectors().rowwise().reverse()};
}

double largestEigenvalue(const Eigen::Map<const Matrix>& symmetric) {
    if (!(symmetric.trace() > 0)) return 0;
    // Repeated squaring leaves only the largest eigenvalue's direction, at which point the power's norm is one.
    thread_local Matrix power;
    thread_local Matrix square;
    power = symmetric / symmetric.trace();
    for (int round = 0; round < 40 && power.squaredNorm() < 1 - 1e-12; ++round) {
        square = power.lazyProduct(power);
        power = square / square.trace();
    }
    return power.cwiseProduct(symmetric).sum();
}

Matrix symmetricPower(const Matrix& symmetric, double exponent) {
    const auto [values, vectors] = symmetricEigen(symmetric);
    Matrix scaled = vectors;
    for (Index i = 0; i < values.size(); ++i) {
        scaled.col(i) *= values[i] > 1e-12 * values[0] ? std::pow(values[i], exponent) : 0.0;
    }
    return timesTransposed(scaled, vectors);
}

Matrix solve(const Matrix& square, const Matrix& rightHandSides) { return square.fullPivLu().solve(rightHandSides); }

Matrix timesTransposed(const Matrix& a, const Matrix& b) { return a * b.transpose(); }

Matrix times(const Matrix& a, const Matrix& b) { return a * b; }

Indices sequence(Index count) {
    Indices indices(count);
    std::iota(indices.begin(), indices.end(), 0);
    return indices;
}

double mean(const Numbers& values) { return std::accumulate(values.begin(), values.end(), 0.0) / values.size(); }

double standardDeviation(const Numbers& values) {
    if (values.size() < 2) return NAN;
    return std::sqrt((toVector(values).array() - mean(values)).square().sum() / (values.size() - 1));
}

double populationDeviation(std::span<const float> values) {
    const double centre = std::accumulate(values.begin(), values.end(), 0.0) / values.size();
    double squares = 0;
    for (const double value : values) squares += (value - centre) * (value - centre);
    return std::sqrt(squares / values.size());
}

double quantile(Numbers values, double fraction) {
    if (values.empty()) return NAN;
    const double position = fraction * (values.size() - 1);
    const auto below = values.begin() + static_cast<Index>(position);
    std::nth_element(values.begin(), below, values.end());
    if (below + 1 == values.end()) return *below;
    return std::lerp(*below, *std::min_element(below + 1, values.end()), position - std::floor(position));
}

double correlation(const Vector& a, const Vector& b) {
    const Vector x = a.array() - a.mean();
    const Vector y = b.array() - b.mean();
    const double scale = x.norm() * y.norm();
    return scale > 0 ? x.dot(y) / scale : 0;
}

Indices descendingOrder(const Numbers& values) {
    Indices order = sequence(std::ssize(values));
    std::ranges::stable_sort(order, [&](Index a, Index b) { return values[a] > values[b]; });
    return order;
}

} // namespace evoke
