#include "core/run/sliding_decoder.h"

#include <Eigen/Cholesky>

#include "core/base/random.h"
#include "core/stats/scores.h"

namespace evoke {
namespace {

Matrix shrunk(Matrix covariance, Index trials) {
    const double share = 1.0 * covariance.rows() / (covariance.rows() + trials);
    const double level = covariance.diagonal().mean();
    covariance *= 1 - share;
    // The constant keeps a sample at which all channels are flat solvable.
    covariance.diagonal().array() += share * level + 1e-30;
    return covariance;
}

/// As `rocAuc` for class 1 against 0. A generalisation matrix needs it thousands of times a person.
double quickAuc(std::span<const double> scores, const Indices& labels) {
    thread_local std::array<Numbers, 2> sides;
    for (Numbers& side : sides) side.clear();
    for (std::size_t i = 0; i < scores.size(); ++i) sides[labels[i]].push_back(scores[i]);
    for (Numbers& side : sides) std::ranges::sort(side);
    const auto& [others, members] = sides;
    std::size_t below = 0;
    std::size_t notAbove = 0;
    double wins = 0;
    for (const double score : members) {
        while (below < others.size() && others[below] < score) ++below;
        while (notAbove < others.size() && others[notAbove] <= score) ++notAbove;
        wins += (below + notAbove) / 2.0;
    }
    return wins / others.size() / members.size();
}

/// Some of one person's trials, whose classes are shuffled together.
struct Part {
    Index test = 0;
    /// For each class; none is empty.
    std::vector<Indices> trials;
};

/// Each class's trials are cut into stretches. Someone who lacks a class has no parts.
std::vector<Part> partsOf(Index test, const Indices& trials, const Indices& labels, Index classes, Index count) {
    std::vector<Indices> members(classes);
    for (std::size_t i = 0; i < trials.size(); ++i) members[labels[i]].push_back(trials[i]);
    for (const Indices& own : members) count = std::min(count, std::ssize(own));
    std::vector<Part> parts(count, {test, std::vector<Indices>(classes)});
    for (Index k = 0; k < classes && count > 0; ++k) {
        for (Index i = 0; i < std::ssize(members[k]); ++i)
            parts[i * count / std::ssize(members[k])].trials[k].push_back(members[k][i]);
    }
    return parts;
}

} // namespace

SlidingDecoder::SlidingDecoder(const Epochs& epochs, const std::vector<Fold>& folds, Reporter reporter)
    : epochs_(epochs),
      folds_(folds),
      reporter_(reporter ? std::move(reporter) : [](const QJsonObject&) {}),
      slices_(epochs.length, Signal(epochs.count(), epochs.channels.size())),
      discriminants_(epochs.classes.size() == 2 ? 1 : epochs.classes.size()) {
    for (Index i = 0; i < epochs.count(); ++i) {
        for (Index t = 0; t < epochs.length; ++t) slices_[t].row(i) = epochs.trial(i).col(t);
    }
    for (Index f = 0; f < std::ssize(folds); ++f) {
        Indices& learnt = learnt_.emplace_back(folds[f].train);
        learnt.insert(learnt.end(), folds[f].validation.begin(), folds[f].validation.end());
        std::ranges::sort(learnt);
        std::ranges::set_difference(sequence(epochs.count()), learnt, std::back_inserter(unlearnt_.emplace_back()));
        weights_.emplace_back(epochs.length * discriminants_, epochs.channels.size() + 1);
        for (const Indices& trials : epochs.groups(folds[f].test, false)) {
            Indices labels;
            for (const Index trial : trials) labels.push_back(epochs.trials[trial].label);
            if (std::ranges::min(labels) == std::ranges::max(labels)) continue;
            const QString& person = epochs.trials[trials[0]].subject;
            if (!people_.contains(person)) people_ << person;
            tests_.push_back({f, people_.indexOf(person), trials, labels});
        }
    }
    for (Test& test : tests_) test.weight /= std::ranges::count(tests_, test.person, &Test::person);
    for (Index t = 0; t < epochs.length; ++t) fit(t);
}

Matrix SlidingDecoder::valuesAt(Index sample, const Indices& trials) const {
    return slices_[sample](trials, Eigen::all).cast<double>().transpose();
}

void SlidingDecoder::fit(Index sample) {
    reporter_({});
    const Index channels = epochs_.channels.size();
    const Index classes = epochs_.classes.size();
    // The channels' products, and below them each class's sums.
    const auto sumsOf = [&](const Indices& trials) {
        const Matrix values = valuesAt(sample, trials);
        Matrix sums = Matrix::Zero(channels + classes, channels);
        sums.topRows(channels) = timesTransposed(values, values);
        for (Index i = 0; i < values.cols(); ++i) sums.row(channels + epochs_.trials[trials[i]].label) += values.col(i);
        return sums;
    };
    Matrix all;
    for (std::size_t f = 0; f < folds_.size(); ++f) {
        // Where a fold learns from most trials, it is quicker to take the others away from the whole.
        const bool most = learnt_[f].size() > unlearnt_[f].size();
        if (most && all.size() == 0) all = sumsOf(sequence(epochs_.count()));
        const Matrix sums = most ? Matrix(all - sumsOf(unlearnt_[f])) : sumsOf(learnt_[f]);
        Vector counts = Vector::Zero(classes);
        for (const Index trial : learnt_[f]) ++counts[epochs_.trials[trial].label];
        const Matrix means = sums.bottomRows(classes).array().colwise() / counts.cwiseMax(1).array();
        const Matrix scatter = sums.topRows(channels) - times(means.transpose(), sums.bottomRows(classes));
        const Eigen::LLT<Eigen::MatrixXd> covariance(shrunk(scatter / counts.sum(), std::ssize(learnt_[f])));
        Matrix weights(classes, channels + 1);
        weights.leftCols(channels) = covariance.solve(Eigen::MatrixXd(means.transpose())).transpose();
        weights.col(channels) = -weights.leftCols(channels).cwiseProduct(means).rowwise().sum() / 2;
        weights_[f].middleRows(sample * discriminants_, discriminants_) =
            classes == 2 ? Matrix(weights.row(1) - weights.row(0)) : weights;
    }
}

Vector SlidingDecoder::score(const Test& test, const Matrix& discriminants, Index tested) const {
    Matrix values = Matrix::Ones(discriminants.cols(), std::ssize(test.trials));
    values.topRows(epochs_.channels.size()) = valuesAt(tested, test.trials);
    const Matrix scores = times(discriminants, values);
    Vector areas(scores.rows() / discriminants_);
    for (Index i = 0; i < areas.size(); ++i) {
        if (discriminants_ == 1) {
            areas[i] = quickAuc(rowOf(scores, i), test.labels);
            continue;
        }
        Matrix shares = scores.middleRows(i * discriminants_, discriminants_).transpose();
        for (auto row : shares.rowwise()) {
            row = (row.array() - row.maxCoeff()).exp();
            row /= row.sum();
        }
        areas[i] = multiclassAuc(shares, test.labels);
    }
    return areas;
}

Matrix SlidingDecoder::auc() const {
    Matrix areas = Matrix::Zero(people_.size(), epochs_.length);
    for (const Test& test : tests_) {
        for (Index t = 0; t < epochs_.length; ++t) {
            areas(test.person, t) +=
                test.weight * score(test, weights_[test.fold].middleRows(t * discriminants_, discriminants_), t)[0];
        }
    }
    return areas;
}

Matrix SlidingDecoder::generalisation(const Indices& samples) const {
    Indices rows;
    for (const Index t : samples) {
        for (Index k = 0; k < discriminants_; ++k) rows.push_back(t * discriminants_ + k);
    }
    Matrix areas = Matrix::Zero(std::ssize(samples), std::ssize(samples));
    for (Index done = 0; const Test& test : tests_) {
        reporter_({{"event", "progress"}, {"fraction", 1.0 * done++ / tests_.size()}});
        const Matrix discriminants = weights_[test.fold](rows, Eigen::all);
        for (Index i = 0; i < areas.cols(); ++i)
            areas.col(i) += score(test, discriminants, samples[i]) * test.weight / people_.size();
    }
    return areas;
}

bool SlidingDecoder::testsTrainEachOther() const {
    const auto teaches = [&](const Test& other) {
        return other.person != tests_[0].person && std::ranges::binary_search(learnt_[tests_[0].fold], other.trials[0]);
    };
    return std::ranges::any_of(tests_, teaches);
}

std::vector<Cluster> SlidingDecoder::clusters(const Matrix& auc) const {
    return testsTrainEachOther() ? retrainedClusters() : signFlipClusters(auc.array() - 0.5, {{}}, Tail::Upper);
}

// Where people train each other's decoders their scores are not independent, and flipping their signs finds clusters
// in noise. So the labels are shuffled and the decoders learn again, which is quick on whitened class means. A person's
// score is then the distance between their classes along the decoder's axis, of which the AUC is a rising function.
std::vector<Cluster> SlidingDecoder::retrainedClusters() const {
    const Index classes = epochs_.classes.size();
    const Index channels = epochs_.channels.size();
    const Index length = epochs_.length;
    // A few people are cut into parts, or there would be too few arrangements for a small p.
    constexpr Index fewestParts = 16;
    std::vector<Part> parts;
    for (Index i = 0; i < std::ssize(tests_); ++i) {
        std::ranges::move(
            partsOf(i, tests_[i].trials, tests_[i].labels, classes, (fewestParts - 1) / std::ssize(tests_) + 1),
            std::back_inserter(parts));
    }
    // A t over very few people mostly measures how alike they happen to be, so then it is taken over the parts.
    const bool byParts = tests_.size() < 5;
    const Index count = byParts ? std::ssize(parts) : std::ssize(tests_);
    if (count < 2) return {};
    const auto foldOf = [&](Index unit) { return tests_[byParts ? parts[unit].test : unit].fold; };
    // For each part, class and channel a row over time: whitened, and less the part's mean over classes.
    const Index size = discriminants_ * channels;
    std::vector<Signal> means(parts.size(), Signal(size, length));
    for (Index t = 0; t < length; ++t) {
        Matrix values = valuesAt(t, sequence(epochs_.count()));
        values.colwise() -= Vector(values.rowwise().mean());
        const Matrix whitener =
            symmetricPower(shrunk(timesTransposed(values, values) / values.cols(), values.cols()), -0.5);
        for (std::size_t u = 0; u < parts.size(); ++u) {
            Matrix own(classes, channels);
            for (Index k = 0; k < classes; ++k) own.row(k) = values(Eigen::all, parts[u].trials[k]).rowwise().mean();
            const Matrix white = times(own.rowwise() - own.colwise().mean(), whitener);
            means[u].col(t) = Eigen::Map<const Vector>(white.data(), size).cast<float>();
        }
    }
    const double threshold = clusterThreshold(count, Tail::Upper);
    Random random(1);
    Indices order = sequence(classes);
    std::vector<Signal> people(count, Signal(size, length));
    Signal total(size, length);
    Signal axis(size, length);
    const auto arrange = [&](Index a, Vector& statistic) {
        reporter_({});
        for (Signal& own : people) own.setZero();
        for (std::size_t u = 0; u < parts.size(); ++u) {
            if (a > 0) random.shuffle(order);
            Signal& own = people[byParts ? u : parts[u].test];
            if (classes == 2) own += means[u] * (order[0] == 0 ? 1.0F : -1.0F);
            for (Index k = 0; k < classes && classes > 2; ++k)
                own.middleRows(k * channels, channels) += means[u].middleRows(order[k] * channels, channels);
        }
        total.setZero();
        for (const Signal& own : people) total += own;
        Eigen::ArrayXf sum = Eigen::ArrayXf::Zero(length);
        Eigen::ArrayXf squares = sum;
        Eigen::ArrayXf norm = sum;
        for (Index i = 0; i < count; ++i) {
            if (i == 0 || foldOf(i) != foldOf(i - 1)) {
                axis = total;
                for (Index j = i; j < count && foldOf(j) == foldOf(i); ++j) axis -= people[j];
                norm.setConstant(1e-30F);
                for (const auto row : axis.rowwise()) norm += row.array().square().transpose();
                norm = norm.sqrt();
            }
            Eigen::ArrayXf distance = Eigen::ArrayXf::Zero(length);
            for (Index r = 0; r < size; ++r) distance += axis.row(r).cwiseProduct(people[i].row(r)).array().transpose();
            sum += distance / norm;
            squares += (distance / norm).square();
        }
        for (Index t = 0; t < length; ++t) {
            const double spread = std::max(count * squares[t] - sum[t] * sum[t], 1e-6F * squares[t]);
            const double value = sum[t] * std::sqrt((count - 1) / spread);
            if (value > threshold) statistic[t] = value;
        }
    };
    return permutationClusters({{}}, length, usualArrangements, arrange);
}

} // namespace evoke
