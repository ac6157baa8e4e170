#include "models/worker/prediction.h"

#include <QElapsedTimer>
#include <map>

#include "core/base/error.h"

namespace evoke {
namespace {

/// The decoder observes the session so far whenever that has grown by an eighth, which keeps the cost linear.
Tensor predictOnline(Decoder& decoder, const Tensor& x) {
    Tensors parts;
    for (Index start = 0; start < x.size(0); start += parts.back().size(0)) {
        decoder.observe(x.slice(0, 0, start + 1));
        parts.push_back(decoder.predict(x.slice(0, start, start + 1 + start / 8)));
    }
    return at::cat(parts);
}

} // namespace

double secondsOf(const std::function<void()>& work) {
    QElapsedTimer timer;
    timer.start();
    work();
    return timer.nsecsElapsed() * 1e-9;
}

void forEachSession(Decoder& decoder, const Epochs& epochs, const Indices& trials,
                    const std::function<void(const Indices&)>& work) {
    for (const Indices& own : epochs.groups(trials, true)) {
        if (decoder.usesUnlabelled()) decoder.observe(trialTensor(epochs, own));
        work(own);
    }
}

Prediction predictPeople(Decoder& decoder, const Epochs& epochs, const Indices& test, const Indices& calibration,
                         bool online) {
    const bool followsSession = online && decoder.usesUnlabelled();
    Prediction prediction{at::empty({std::ssize(test), epochs.classes.size()}, at::kDouble)};
    const State before = decoder.state();
    const auto people = epochs.groups(test, false);
    std::map<Index, Index> rowOfTrial;
    for (const Index trial : test) rowOfTrial.emplace(trial, std::ssize(rowOfTrial));
    for (const Indices& person : people) {
        Indices shots = calibration;
        std::erase_if(shots,
                      [&](Index trial) { return epochs.trials[trial].subject != epochs.trials[person[0]].subject; });
        if (!shots.empty()) {
            const Tensor first = trialTensor(epochs, followsSession ? shots : epochs.groups(person, true)[0]);
            if (decoder.usesUnlabelled()) decoder.observe(first);
            prediction.calibrationSeconds +=
                secondsOf([&] { prediction.calibrated = decoder.calibrate(trialSet(epochs, shots)); }) / people.size();
        }
        for (const Indices& own : epochs.groups(person, true)) {
            Indices rows;
            for (const Index trial : own) rows.push_back(rowOfTrial.at(trial));
            const Tensor x = trialTensor(epochs, own);
            if (decoder.usesUnlabelled() && !online) decoder.observe(x);
            prediction.probabilities.index_copy_(0, indexTensor(rows),
                                                 followsSession ? predictOnline(decoder, x) : decoder.predict(x));
        }
        decoder.restore(before);
    }
    if (!prediction.probabilities.isfinite().all().item<bool>())
        fail("its predictions are not numbers (NaN). Lower learning_rate or adapt_rate, or reject artefacts.");
    return prediction;
}

} // namespace evoke
