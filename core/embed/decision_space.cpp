#include "core/embed/decision_space.h"

#include <set>

#include "core/stats/scores.h"

namespace evoke {
namespace {

/// The rows on the first principal axes of the fitted ones. Each axis's largest loading is positive.
Matrix onLeadingAxes(const Matrix& rows, const Indices& fitted, Index count) {
    const Matrix some = rows(fitted, Eigen::all).transpose();
    Matrix axes = symmetricEigen(timesTransposed(some, some)).vectors.leftCols(std::min(count, rows.cols()));
    for (auto axis : axes.colwise()) axis *= axis.maxCoeff() >= -axis.minCoeff() ? 1 : -1;
    return times(rows, axes);
}

Matrix centredOn(const Matrix& rows, const Indices& fitted) {
    return rows.rowwise() - Matrix(rows(fitted, Eigen::all)).colwise().mean();
}

} // namespace

Matrix decisionSpace(const Matrix& features, const Matrix& probabilities, const Indices& fitted) {
    // Enough to spread the points over a plane, and too little to part neighbours in the decision.
    constexpr double restSize = 0.4;
    const Matrix logShares = probabilities.array().max(1e-300).log();
    const Matrix decision = probabilities.cols() == 2
                                ? Matrix(logShares.col(1) - logShares.col(0))
                                : onLeadingAxes(centredOn(logShares.colwise() - logShares.rowwise().mean(), fitted),
                                                fitted, probabilities.cols() - 1);
    const Matrix centred = centredOn(decision, fitted);
    const Matrix causes = centred(fitted, Eigen::all).transpose();
    Matrix rest = centredOn(features, fitted);
    rest -= times(centred,
                  times(symmetricPower(timesTransposed(causes, causes), -1), times(causes, rest(fitted, Eigen::all))));
    rest = onLeadingAxes(rest, fitted, 2);
    const double size = Matrix(rest(fitted, Eigen::all)).norm();
    // Features that are the decision itself leave only rounding errors.
    rest *= size > 1e-5 * features.norm() ? restSize * causes.norm() / std::sqrt(causes.rows()) / size : 0;
    Matrix space(decision.rows(), decision.cols() + rest.cols());
    space << decision, rest;
    return space;
}

double neighbourAuc(const Matrix& points, const Indices& groups) {
    const Index kinds = std::ssize(std::set(groups.begin(), groups.end()));
    // Neighbours that outnumber a group must come from the others, wherever they lie.
    const Index count = kinds < 2 ? 0 : std::min<Index>(15, points.rows() / (2 * kinds));
    if (count < 1) return NAN;
    Matrix votes = Matrix::Zero(points.rows(), std::ranges::max(groups) + 1);
    Indices order = sequence(points.rows());
    for (Index i = 0; i < points.rows(); ++i) {
        Vector distances = (points.rowwise() - points.row(i)).rowwise().squaredNorm();
        distances[i] = INFINITY;
        std::ranges::nth_element(order, order.begin() + count, {}, [&](Index row) { return distances[row]; });
        for (Index n = 0; n < count; ++n) ++votes(i, groups[order[n]]);
    }
    return multiclassAuc(votes, groups);
}

} // namespace evoke
