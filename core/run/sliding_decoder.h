#pragma once

#include "core/run/process.h"
#include "core/stats/clusters.h"
#include "core/study/folds.h"

namespace evoke {

/// A linear discriminant on the channels at each sample, for each fold. It learns from the training and validation
/// trials, and shrinks their covariance by channels / (channels + trials).
class SlidingDecoder {
public:
    /// The epochs and folds must outlive it.
    SlidingDecoder(const Epochs& epochs, const std::vector<Fold>& folds, Reporter reporter = {});

    /// The people whose test trials hold more than one class.
    [[nodiscard]] const QStringList& people() const { return people_; }
    /// People x samples: each one's AUC, as the mean over the folds that test them.
    [[nodiscard]] Matrix auc() const;
    /// Trained at one of these samples (rows) and tested at another: the mean AUC over people.
    [[nodiscard]] Matrix generalisation(const Indices& samples) const;
    /// The stretches in which `auc` is above chance.
    [[nodiscard]] std::vector<Cluster> clusters(const Matrix& auc) const;
    /// Whether there are enough people for one to be significant.
    [[nodiscard]] bool canPass() const {
        return testsTrainEachOther() || std::exp2(people_.size()) * significance >= 1;
    }

private:
    struct Test {
        Index fold = 0;
        Index person = 0;
        Indices trials;
        Indices labels;
        /// Its share of the person's mean.
        double weight = 1;
    };

    void fit(Index sample);
    /// Channels x trials.
    [[nodiscard]] Matrix valuesAt(Index sample, const Indices& trials) const;
    /// The AUC of each decoder among these rows of `weights_`, on the test trials at one sample.
    [[nodiscard]] Vector score(const Test& test, const Matrix& discriminants, Index tested) const;
    [[nodiscard]] bool testsTrainEachOther() const;
    [[nodiscard]] std::vector<Cluster> retrainedClusters() const;

    const Epochs& epochs_;
    const std::vector<Fold>& folds_;
    Reporter reporter_;
    QStringList people_;
    std::vector<Test> tests_;
    /// For each fold, the trials that it learns from, and all others.
    std::vector<Indices> learnt_;
    std::vector<Indices> unlearnt_;
    /// For each sample, trials x channels.
    std::vector<Signal> slices_;
    /// For each fold, a row for each sample and discriminant: the channels' weights, then the bias.
    std::vector<Matrix> weights_;
    /// Two classes need one.
    Index discriminants_;
};

} // namespace evoke
