#pragma once

#include "core/signal/epochs.h"
#include "core/study/study.h"

namespace evoke {

/// Indices of trials. No trial has two roles, and none overlaps in time with one of another role.
struct Fold {
    Indices train;
    Indices validation;
    /// Each test person's trials for the largest shot count; a smaller count takes the first of each class.
    Indices calibration;
    Indices test;
};

/// The folds of the study's protocol. They depend on the trials and the seed alone, so all models share them.
[[nodiscard]] std::vector<Fold> makeFolds(const Epochs& epochs, const Study& study);

/// A fold of `makeFolds` with what the study draws anew for each seed: random calibration trials, which come out of
/// its test trials, and `people` of its training and validation people, or all if that is 0. With one seed, fewer
/// people are among the more.
[[nodiscard]] Fold drawnFold(const Epochs& epochs, const Study& study, Fold fold, Index people, Index seed);

/// The seed of every model on one fold in one repeat.
[[nodiscard]] Index foldSeed(const Study& study, Index fold, Index repeat);

/// Every trial for training or validation, for a model that is to be saved.
[[nodiscard]] Fold trainingFold(const Epochs& epochs, Index seed);

/// The first `shots` of each class among these trials.
[[nodiscard]] Indices firstOfEachClass(const Epochs& epochs, const Indices& trials, Index shots);

} // namespace evoke
