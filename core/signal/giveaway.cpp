#include "core/signal/giveaway.h"

#include <cmath>

namespace evoke {
namespace {

/// Class means four deviations apart give an AUC of 0.998. Single trials of EEG stay under two.
constexpr double tellingDistance = 4;
/// With few trials, chance must not reach it at any of thousands of places.
constexpr double tellingT = 10;
constexpr Index fewestTrials = 4;

/// For each feature, the largest distance between two classes' means in pooled deviations, where it is beyond chance.
Vector classDistances(const Matrix& features, const std::vector<Indices>& classes) {
    Matrix means(std::ssize(classes), features.cols());
    Eigen::RowVectorXd squares = Eigen::RowVectorXd::Zero(features.cols());
    for (Index k = 0; k < means.rows(); ++k) {
        means.row(k).setZero();
        for (const Index row : classes[k]) means.row(k) += features.row(row) / std::ssize(classes[k]);
        for (const Index row : classes[k]) squares += (features.row(row) - means.row(k)).cwiseAbs2();
    }
    Index freedom = 0;
    for (const Indices& members : classes) freedom += std::ssize(members) - 1;
    Vector distances = Vector::Zero(features.cols());
    for (Index f = 0; f < features.cols(); ++f) {
        Index low = 0;
        Index high = 0;
        const double gap = means.col(f).maxCoeff(&high) - means.col(f).minCoeff(&low);
        // The floor keeps rounding in a constant feature from counting as a difference.
        const double floor = 1e-6 * means.col(f).cwiseAbs().maxCoeff() + 1e-12;
        const double distance = gap / (std::sqrt(squares[f] / freedom) + floor);
        const double t = distance / std::sqrt(1.0 / classes[low].size() + 1.0 / classes[high].size());
        if (t >= tellingT * (1 + 10.0 / freedom)) distances[f] = distance;
    }
    return distances;
}

} // namespace

QStringList giveawayChannels(const Epochs& epochs) {
    Numbers clearness(epochs.channels.size());
    for (const Indices& own : epochs.groups(epochs.where([](const Trial& trial) { return trial.label >= 0; }), false)) {
        std::vector<Indices> classes(epochs.classes.size());
        for (Index row = 0; row < std::ssize(own); ++row) classes[epochs.trials[own[row]].label].push_back(row);
        std::erase_if(classes, [](const Indices& rows) { return std::ssize(rows) < fewestTrials; });
        if (classes.size() < 2) continue;
        Matrix features(std::ssize(own), epochs.length + 1);
        for (Index c = 0; c < epochs.channels.size(); ++c) {
            for (Index row = 0; row < features.rows(); ++row) {
                auto values = features.row(row).head(epochs.length);
                values = epochs.trial(own[row]).row(c).cast<double>();
                features(row, epochs.length) = std::log((values.array() - values.mean()).square().mean() + 1e-12);
            }
            clearness[c] = std::max(clearness[c], classDistances(features, classes).maxCoeff());
        }
    }
    QStringList names;
    for (const Index c : descendingOrder(clearness)) {
        if (clearness[c] >= tellingDistance) names << epochs.channels[c];
    }
    return names;
}

} // namespace evoke
