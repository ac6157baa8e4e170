#pragma once

#include <QMap>
#include <QString>

#include "core/base/numeric.h"

namespace evoke {

/// Area under the ROC curve, ties counting half. NaN unless both sides are present.
[[nodiscard]] double rocAuc(const Numbers& scores, const std::vector<bool>& positive);
/// For two classes the second's AUC, else the mean over those present of one against the rest.
[[nodiscard]] double multiclassAuc(const Matrix& probabilities, const Indices& labels);

struct RocCurve {
    Numbers falsePositiveRate{0};
    Numbers truePositiveRate{0};
};
[[nodiscard]] RocCurve rocCurve(const Matrix& probabilities, const Indices& labels, Index positiveClass);

/// The most probable class of each row; the first of equals.
[[nodiscard]] Indices predictedClasses(const Matrix& probabilities);
/// True class x predicted class counts.
[[nodiscard]] Matrix confusionCounts(const Matrix& probabilities, const Indices& labels);

using Scores = QMap<QString, double>;
/// auc, accuracy, balanced_accuracy, macro_f1 and kappa, defined as in scikit-learn.
[[nodiscard]] Scores classificationScores(const Matrix& probabilities, const Indices& labels);
/// What the best guess without the signal would score. For accuracy, that is the largest class's share.
[[nodiscard]] Scores chanceScores(const Indices& labels, Index classCount);

/// Wolpaw's information transfer rate in bits a minute; 0 at or below chance.
[[nodiscard]] double informationTransferRate(double accuracy, Index choices, double secondsEach);

/// Mean distance between rows of different classes over that between rows of one class.
[[nodiscard]] double separationRatio(const Matrix& distances, const Indices& labels);

} // namespace evoke
