#include "core/study/segments.h"

#include "core/study/preprocess.h"

namespace evoke {
namespace {

Epochs cutInto(const Epochs& trials, Index each, Index length) {
    Epochs windows{static_cast<const EpochLayout&>(trials), {}, {}};
    windows.length = length;
    windows.samples.resize(each * trials.count() * windows.valuesPerTrial());
    for (Index segment = 0; segment < each; ++segment) {
        for (Index i = 0; i < trials.count(); ++i) {
            windows.trial(windows.count()) = trials.trial(i).middleCols(segment * length, length);
            windows.trials.push_back(trials.trials[i]);
        }
    }
    return windows;
}

} // namespace

Index segmentsPerTrial(const EpochLayout& layout, const Study& study, double windowSeconds) {
    return study.evaluation.segments ? layout.length / windowLength(layout, windowSeconds) : 1;
}

Segments::Segments(Epochs trials, const Study& study, double windowSeconds)
    : each(segmentsPerTrial(trials, study, windowSeconds)) {
    if (each > 1) trials = cutInto(trials, each, windowLength(trials, windowSeconds));
    epochs = finishEpochs(std::move(trials), study.preprocess, windowSeconds);
}

Indices Segments::of(const Indices& trials) const {
    Indices windows;
    for (const Index trial : trials) {
        for (Index segment = 0; segment < each; ++segment) windows.push_back(segment * epochs.count() / each + trial);
    }
    return windows;
}

Fold Segments::of(const Fold& fold) const {
    return {of(fold.train), of(fold.validation), of(fold.calibration), of(fold.test)};
}

} // namespace evoke
