#include "core/study/preprocess.h"

#include <cmath>

#include "core/base/error.h"
#include "core/interpret/vocabulary.h"
#include "core/montage/positions.h"
#include "core/signal/filter.h"
#include "core/signal/quality.h"
#include "core/signal/resample.h"
#include "core/study/cleaning.h"

namespace evoke {
namespace {

Indices channelsNamed(const Recording& recording, const QStringList& wanted, const Message& key) {
    const QStringList names = recording.channelNames();
    const Indices found = findChannels(names, wanted);
    for (Index i = 0; i < wanted.size(); ++i) {
        if (found[i] >= 0) continue;
        if (kindOfName(wanted[i]) == ChannelKind::Trigger)
            refuse(
                "%1 names '%2', which is a trigger and would give the class away. If it is EEG, say so in "
                "data.channel_types.",
                key, wanted[i]);
        refuse("it has no channel '%1', which %2 needs. %3", wanted[i], key, didYouMean(wanted[i], names));
    }
    return found;
}

void requireBelowNyquist(const Preprocessing& steps, double sfreq) {
    const auto check = [&](const QString& key, double frequency, double rate, const Message& remedy) {
        if (frequency < rate / 2 || std::isinf(frequency)) return;
        refuse("%1 reaches %2 Hz, but the Nyquist frequency at %3 Hz is %4 Hz. %5", key, frequency, rate, rate / 2,
               remedy);
    };
    for (const double frequency : steps.notch) check("preprocess.notch", frequency, sfreq, "Remove that notch.");
    if (!steps.bandpass) return;
    for (const double edge : {steps.bandpass->from, steps.bandpass->to}) {
        check("preprocess.bandpass", edge, sfreq, "Lower the band.");
        if (steps.resample && edge > *steps.resample / 2)
            check("preprocess.bandpass", edge, *steps.resample, "Lower the band, or raise preprocess.resample.");
    }
}

void mendBadChannels(Recording& recording, const Preprocessing& steps, const QString& subject) {
    QStringList named;
    for (const QString& entry : steps.badChannels) {
        if (!entry.contains('/') || entry.section('/', 0, 0) == subject) named << entry.section('/', -1);
    }
    Indices bad = channelsNamed(recording, named, "preprocess.bad_channels");
    if (steps.detectBadChannels) std::ranges::copy(detectBadChannels(recording), std::back_inserter(bad));
    QStringList mended;
    QStringList leftAlone;
    Indices chosen;
    for (Index c = 0; c < recording.samples.rows(); ++c) {
        const Channel& channel = recording.channels[c];
        if (std::ranges::count(bad, c) > 0 ||
            (channel.bad && steps.detectBadChannels && channel.kind == ChannelKind::Eeg)) {
            chosen.push_back(c);
            mended << channel.name;
        } else if (channel.bad) {
            leftAlone << channel.name;
        }
    }
    interpolateChannels(recording, chosen);
    if (!mended.isEmpty()) recording.warnings << Message("These bad channels were interpolated: %1.", mended);
    if (!leftAlone.isEmpty()) {
        recording.warnings << Message("The file marks %1 as bad. Set preprocess.detect_bad_channels to interpolate.",
                                      leftAlone);
    }
}

void applyProjection(Recording& recording) {
    const Index rank = std::ssize(recording.channels[0].projection);
    for (Index k = 0; k < rank; ++k) {
        Eigen::RowVectorXd course = Eigen::RowVectorXd::Zero(recording.samples.cols());
        Indices involved = sequence(recording.samples.rows());
        std::erase_if(involved, [&](Index c) { return std::abs(recording.channels[c].projection[k]) < 1e-12; });
        for (const Index c : involved)
            course += recording.channels[c].projection[k] * recording.samples.row(c).cast<double>();
        for (const Index c : involved)
            recording.samples.row(c) -= (recording.channels[c].projection[k] * course).cast<float>();
    }
}

Indices chooseChannels(Recording& recording, const Preprocessing& steps) {
    if (!steps.channels.isEmpty()) return channelsNamed(recording, steps.channels, "the study or model");
    Indices eeg;
    QStringList others;
    for (Index c = 0; c < recording.samples.rows(); ++c) {
        recording.channels[c].kind == ChannelKind::Eeg ? eeg.push_back(c) : others.append(recording.channels[c].name);
    }
    if (eeg.empty())
        refuse("none of its channels is known to be EEG. List those to use in preprocess.channels: %1.", others);
    if (!others.isEmpty()) recording.warnings << Message("These channels are not EEG and are left out: %1.", others);
    return eeg;
}

void rereference(Recording& recording, const Indices& chosen, const QStringList& reference) {
    if (reference.isEmpty()) return;
    const Indices sources =
        reference == QStringList{"average"} ? chosen : channelsNamed(recording, reference, "preprocess.reference");
    Eigen::RowVectorXd level = Eigen::RowVectorXd::Zero(recording.samples.cols());
    for (const Index c : sources)
        level += recording.samples.row(c).cast<double>() / static_cast<double>(sources.size());
    for (const Index c : chosen)
        recording.samples.row(c) = (recording.samples.row(c).cast<double>() - level).cast<float>();
}

/// Makes each stretch with missing values a segment of its own, so that filters do not spread them.
void fenceMissingValues(Recording& recording) {
    Eigen::RowVectorXf probe = Eigen::RowVectorXf::Zero(recording.samples.cols());
    for (Index c = 0; c < recording.samples.rows(); ++c) {
        const auto row = recording.samples.row(c);
        if (std::isfinite((row * 0).sum())) continue;
        if (2 * row.array().isFinite().count() < row.size()) {
            refuse(
                "channel %1 is mostly NaN. Leave it out of preprocess.channels, or list it in preprocess.bad_channels.",
                recording.channels[c].name);
        }
        probe += row * 0;
    }
    for (Index t = 1; recording.epochCount == 0 && t < probe.size(); ++t) {
        if (std::isnan(probe[t]) != std::isnan(probe[t - 1])) recording.boundaries.push_back(t);
    }
}

void filterSegments(Recording& recording, const Preprocessing& steps) {
    std::vector<Biquads> recursive;
    Numbers taps;
    for (const double frequency : steps.notch) recursive.push_back(notch(frequency, recording.sfreq));
    if (steps.bandpass && steps.filter == "fir") taps = firBandpass(*steps.bandpass, recording.sfreq);
    if (steps.bandpass && taps.empty())
        recursive.push_back(butterworth(steps.filterOrder, *steps.bandpass, recording.sfreq));
    for (const auto [begin, end] : recording.segments()) {
        for (const Biquads& sections : recursive)
            filterRowsBothWays(sections, recording.samples.middleCols(begin, end - begin));
        for (Index c = 0; !taps.empty() && c < recording.samples.rows(); ++c)
            filterCentred(taps, rowOf(recording.samples, c).subspan(begin, end - begin));
    }
}

void resampleSegments(Recording& recording, double rate) {
    const Resampler resampler(recording.sfreq, rate);
    const auto segments = recording.segments();
    Indices starts{0};
    for (const auto [begin, end] : segments) starts.push_back(starts.back() + resampler.outputLength(end - begin));
    const Signal old = std::move(recording.samples);
    recording.allocate(starts.back());
    for (std::size_t s = 0; s < segments.size(); ++s) {
        for (Index c = 0; c < old.rows(); ++c) {
            resampler.apply(rowOf(old, c).subspan(segments[s].begin, segments[s].end - segments[s].begin),
                            rowOf(recording.samples, c).subspan(starts[s], starts[s + 1] - starts[s]));
        }
    }
    for (Event& event : recording.events) {
        const Index s = event.epoch >= 0 ? event.epoch
                                         : std::ranges::upper_bound(segments, event.sample, {}, &Segment::begin) -
                                               segments.begin() - 1;
        // Halves go to the even sample, so that rounding delays no average.
        event.sample =
            starts[s] + static_cast<Index>(std::nearbyint((event.sample - segments[s].begin) * resampler.ratio()));
        if (event.epoch < 0) event.sample = std::min(event.sample, starts[s + 1] - 1);
    }
    const auto scaled = [&](Index sample) {
        const Index s = std::ranges::upper_bound(segments, sample, {}, &Segment::begin) - segments.begin() - 1;
        return starts[s] + (sample - segments[s].begin) * resampler.ratio();
    };
    for (BadSpan& span : recording.badSpans) {
        span.begin = nearestSample(scaled(span.begin));
        span.end = std::max(span.begin + 1, nearestSample(scaled(span.end)));
    }
    recording.boundaries = starts;
    recording.sfreq = rate;
}

} // namespace

Recording filteredRecording(Recording recording, const Preprocessing& steps, const QString& subject) {
    requireBelowNyquist(steps, recording.sfreq);
    mendBadChannels(recording, steps, subject);
    applyProjection(recording);
    Indices kept = chooseChannels(recording, steps);
    rereference(recording, kept, steps.reference);
    for (Index c = 0; steps.ica && c < recording.samples.rows(); ++c) {
        if (recording.channels[c].kind == ChannelKind::Eog && std::ranges::count(kept, c) == 0) kept.push_back(c);
    }
    recording.keepChannels(kept);
    fenceMissingValues(recording);
    filterSegments(recording, steps);
    if (steps.resample && *steps.resample != recording.sfreq) resampleSegments(recording, *steps.resample);
    return recording;
}

Recording preprocessRecording(Recording recording, const Preprocessing& steps, const QString& subject) {
    return preprocessRecording(std::move(recording), steps, DataFile{.subject = subject});
}

Recording preprocessRecording(Recording recording, const Preprocessing& steps, const DataFile& file) {
    std::ranges::copy(markedSpansOf(recording, steps, file), std::back_inserter(recording.badSpans));
    const Index chosen = steps.channels.isEmpty()
                             ? std::ranges::count(recording.channels, ChannelKind::Eeg, &Channel::kind)
                             : steps.channels.size();
    recording = filteredRecording(std::move(recording), steps, file.subject);
    if (!steps.ica && !steps.icaMuscle) return recording;
    removeArtefacts(recording, reviewComponents(decomposeFor(recording, steps), steps, file));
    recording.keepChannels(sequence(chosen));
    return recording;
}

Index windowLength(const EpochLayout& layout, double windowSeconds) {
    const Index length = nearestSample(windowSeconds * layout.sfreq);
    if (length < 2 || length > layout.length) {
        refuse("a window of %1 s does not fit the epoch of %2 s. Change evaluation.windows or preprocess.epoch.",
               windowSeconds, layout.durationSeconds());
    }
    return length;
}

Epochs finishEpochs(Epochs epochs, const Preprocessing& steps, double windowSeconds) {
    const Index length = windowLength(epochs, windowSeconds);
    epochs = cropEpochs(std::move(epochs), length);
    if (steps.align == "euclidean") epochs = alignEuclidean(std::move(epochs));
    if (steps.normalize == "trial") epochs = standardiseTrials(std::move(epochs));
    return epochs;
}

bool fitsToEachPerson(const Preprocessing& steps) {
    return steps.align != "none" || steps.ica || steps.icaMuscle || steps.detectBadChannels;
}

} // namespace evoke
