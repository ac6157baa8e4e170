#include "core/run/streamed_trials.h"

#include "core/signal/alignment.h"
#include "core/study/preprocess.h"
#include "core/study/segments.h"

namespace evoke {

StreamedTrials::StreamedTrials(const RunFolder& run, double windowSeconds)
    : stored_(run.file("epochs.h5"), run.outline().epochs),
      storedCount_(run.outline().epochs.count()),
      standardises_(run.study().preprocess.normalize == "trial"),
      outline_(run.outline().epochs) {
    const std::vector<Trial>& trials = run.outline().epochs.trials;
    for (Index more = segmentsPerTrial(outline_, run.study(), windowSeconds) - 1; more > 0; --more)
        outline_.trials.insert(outline_.trials.end(), trials.begin(), trials.end());
    outline_.length = windowLength(outline_, windowSeconds);
    const bool aligns = run.study().preprocess.align == "euclidean";
    if (aligns || standardises_) outline_.unit = "SD";
    if (standardises_) scales_.resize(outline_.count() * outline_.channels.size());
    if (!aligns) return;
    sessions_.resize(outline_.count());
    for (const Indices& session : outline_.groups(sequence(outline_.count()), true)) {
        for (const Index window : session) sessions_[window] = std::ssize(whitenings_);
        whitenings_.push_back(
            euclideanWhitening(session, [&](Index window) -> Matrix { return cut(window).cast<double>(); }));
    }
}

Signal StreamedTrials::cut(Index window) const {
    Signal whole = stored_.trial(window % storedCount_);
    if (whole.cols() == outline_.length) return whole;
    return whole.middleCols(window / storedCount_ * outline_.length, outline_.length);
}

void StreamedTrials::copyWindow(Index window, float* values) const {
    Signal trial = cut(window);
    if (!sessions_.empty()) trial = times(whitenings_[sessions_[window]], trial.cast<double>()).cast<float>();
    if (!standardises_) {
        std::copy_n(trial.data(), trial.size(), values);
        return;
    }
    for (Index channel = 0; channel < trial.rows(); ++channel) {
        RowScale& scale = scales_[window * trial.rows() + channel];
        if (std::isnan(scale.level)) scale = RowScale::of(&trial(channel, 0), trial.cols());
        scale.apply(&trial(channel, 0), trial.cols(), values + channel * trial.cols());
    }
}

bool StreamedTrials::areNeeded(const Epochs& outline) {
    const double limit = qEnvironmentVariable("EVOKE_HELD_MB", "16").toDouble() * 1e6;
    return 1.0 * sizeof(float) * outline.count() * outline.valuesPerTrial() > limit;
}

} // namespace evoke
