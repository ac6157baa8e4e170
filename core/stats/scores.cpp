#include "core/stats/scores.h"

#include <cmath>

namespace evoke {
namespace {

RocCurve curveOf(const Numbers& scores, const std::vector<bool>& positive) {
    const double positives = std::ranges::count(positive, true);
    const double negatives = positive.size() - positives;
    const Indices order = descendingOrder(scores);
    RocCurve curve;
    double hits = 0;
    for (std::size_t n = 0; n < order.size(); ++n) {
        hits += positive[order[n]] ? 1 : 0;
        if (n + 1 < order.size() && scores[order[n + 1]] == scores[order[n]]) continue;
        curve.falsePositiveRate.push_back((n + 1 - hits) / negatives);
        curve.truePositiveRate.push_back(hits / positives);
    }
    return curve;
}

std::vector<bool> isClass(const Indices& labels, Index wanted) {
    std::vector<bool> flags;
    for (const Index label : labels) flags.push_back(label == wanted);
    return flags;
}

double finiteMean(const Vector& values) {
    Numbers finite = toNumbers(values);
    std::erase_if(finite, [](double value) { return !std::isfinite(value); });
    return mean(finite);
}

} // namespace

double rocAuc(const Numbers& scores, const std::vector<bool>& positive) {
    const auto [x, y] = curveOf(scores, positive);
    double area = scores.empty() ? NAN : 0;
    for (std::size_t i = 1; i < x.size(); ++i) area += (x[i] - x[i - 1]) * (y[i] + y[i - 1]) / 2;
    return area;
}

RocCurve rocCurve(const Matrix& probabilities, const Indices& labels, Index positiveClass) {
    return curveOf(toNumbers(probabilities.col(positiveClass)), isClass(labels, positiveClass));
}

double multiclassAuc(const Matrix& probabilities, const Indices& labels) {
    Vector areas(probabilities.cols());
    for (Index k = 0; k < areas.size(); ++k) areas[k] = rocAuc(toNumbers(probabilities.col(k)), isClass(labels, k));
    return areas.size() == 2 ? areas[1] : finiteMean(areas);
}

Indices predictedClasses(const Matrix& probabilities) {
    Indices classes(probabilities.rows());
    for (Index i = 0; i < probabilities.rows(); ++i) {
        const auto row = rowOf(probabilities, i);
        classes[i] = std::ranges::max_element(row) - row.begin();
    }
    return classes;
}

Matrix confusionCounts(const Matrix& probabilities, const Indices& labels) {
    Matrix counts = Matrix::Zero(probabilities.cols(), probabilities.cols());
    const Indices predicted = predictedClasses(probabilities);
    for (std::size_t i = 0; i < labels.size(); ++i) ++counts(labels[i], predicted[i]);
    return counts;
}

Scores classificationScores(const Matrix& probabilities, const Indices& labels) {
    const Matrix shares = confusionCounts(probabilities, labels) / static_cast<double>(labels.size());
    const Vector actual = shares.rowwise().sum();
    const Vector predicted = shares.colwise().sum();
    const double expected = actual.dot(predicted);
    return {{"auc", multiclassAuc(probabilities, labels)},
            {"accuracy", shares.trace()},
            {"balanced_accuracy", finiteMean(shares.diagonal().cwiseQuotient(actual))},
            {"macro_f1", finiteMean(2 * shares.diagonal().cwiseQuotient(actual + predicted))},
            {"kappa", (shares.trace() - expected) / (1 - expected)}};
}

Scores chanceScores(const Indices& labels, Index classCount) {
    Vector shares = Vector::Zero(classCount);
    for (const Index label : labels) shares[label] += 1.0 / labels.size();
    return {{"auc", 0.5},
            {"accuracy", shares.maxCoeff()},
            {"balanced_accuracy", 1.0 / classCount},
            {"macro_f1", 1.0 / classCount},
            {"kappa", 0}};
}

double informationTransferRate(double accuracy, Index choices, double secondsEach) {
    if (accuracy <= 1.0 / choices) return 0;
    const double missed = accuracy < 1 ? (1 - accuracy) * std::log2((1 - accuracy) / (choices - 1)) : 0;
    return (std::log2(choices) + accuracy * std::log2(accuracy) + missed) * 60 / secondsEach;
}

double separationRatio(const Matrix& distances, const Indices& labels) {
    Eigen::Array2d sums(0, 0);
    Eigen::Array2d counts(0, 0);
    for (Index i = 0; i < distances.rows(); ++i) {
        for (Index j = 0; j < i; ++j) {
            const int between = labels[i] == labels[j] ? 0 : 1;
            sums[between] += distances(i, j);
            ++counts[between];
        }
    }
    return (sums[1] / counts[1]) / (sums[0] / counts[0]);
}

} // namespace evoke
