#pragma once

#include "core/signal/epochs.h"
#include "core/study/study.h"

namespace evoke {

/// Indices of trials. No trial has two roles, and none overlaps in time with one of another role.
struct Fold {
    Indices train;
    Indices validation;
    /// Each test person's earliest trials of each class, as many as the largest shot count.
    Indices calibration;
    Indices test;
};

/// The folds of the study's protocol. They depend on the trials and the seed alone, so all models share them.
[[nodiscard]] std::vector<Fold> makeFolds(const Epochs& epochs, const Study& study);

/// Every trial for training or validation, for a model that is to be saved.
[[nodiscard]] Fold trainingFold(const Epochs& epochs, Index seed);

/// The first `shots` of each class among these trials.
[[nodiscard]] Indices firstOfEachClass(const Epochs& epochs, const Indices& trials, Index shots);

} // namespace evoke
