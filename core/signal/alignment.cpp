#include "core/signal/alignment.h"

namespace evoke {

Matrix euclideanWhitening(const Indices& session, const std::function<Matrix(Index)>& trialAt, double shrinkage) {
    Matrix covariance;
    for (const Index i : session) {
        const Matrix trial = trialAt(i);
        if (covariance.size() == 0) covariance.setZero(trial.rows(), trial.rows());
        covariance += timesTransposed(trial, trial) / static_cast<double>(std::ssize(session) * trial.cols());
    }
    const double level = covariance.diagonal().mean();
    covariance *= 1 - shrinkage;
    covariance.diagonal().array() += shrinkage * level;
    return symmetricPower(covariance, -0.5);
}

} // namespace evoke
