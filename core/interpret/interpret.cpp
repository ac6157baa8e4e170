#include "core/interpret/interpret.h"

#include <cmath>

#include "core/base/error.h"
#include "core/interpret/clock.h"
#include "core/interpret/events.h"
#include "core/interpret/roles.h"
#include "core/interpret/triggers.h"
#include "core/montage/positions.h"
#include "core/signal/quality.h"
#include "core/signal/resample.h"

namespace evoke {
namespace {

/// Moves triggers, time stamps and the target flag out of the channels, and the signals into the recording.
void separateSignals(StatedFacts& facts, const std::vector<ChannelKind>& kinds, const ReadOptions& options,
                     Recording& recording) {
    Indices kept;
    std::vector<StatedChannel> stated;
    for (Index c = 0; c < std::ssize(kinds); ++c) {
        const StatedChannel& channel = facts.channels[c];
        if (kinds[c] == ChannelKind::Trigger) {
            facts.lines.push_back(codeLineOf(facts, c, options));
        } else if (kinds[c] == ChannelKind::Target) {
            facts.targetFlag = codeLineOf(facts, c, options).values;
        } else if (kinds[c] == ChannelKind::Time) {
            if (facts.stamps.empty() && facts.epochCount == 0 && channel.valuesPerRecord == facts.samplesPerRecord)
                facts.stamps = channel.exact.empty() ? toNumbers(facts.samples.row(c)) : channel.exact;
        } else {
            kept.push_back(c);
            stated.push_back(channel);
            recording.channels.push_back(
                {channel.name, kinds[c], channel.appliedFactor, channel.position, channel.bad});
        }
    }
    facts.channels = std::move(stated);
    keepRows(facts.samples, kept);
    recording.samples = std::move(facts.samples);
}

/// A trigger may be sampled faster than any signal, but does not set the recording's rate.
void lowerToFastestSignal(StatedFacts& facts, Recording& recording) {
    const Index fastest = std::ranges::max(facts.channels, {}, &StatedChannel::valuesPerRecord).valuesPerRecord;
    if (fastest == facts.samplesPerRecord) return;
    recording.samples.conservativeResize(Eigen::NoChange, recording.samples.cols() / facts.samplesPerRecord * fastest);
    facts.sfreq = facts.sfreq * fastest / facts.samplesPerRecord;
    facts.samplesPerRecord = fastest;
    facts.stamps.clear();
}

void raiseSlowChannels(const StatedFacts& facts, Recording& recording) {
    const Index fastest = facts.samplesPerRecord;
    for (Index c = 0; c < std::ssize(facts.channels); ++c) {
        const Index own = facts.channels[c].valuesPerRecord;
        if (own == fastest) continue;
        const auto row = rowOf(recording.samples, c);
        const std::vector<float> stored(row.begin(), row.begin() + std::ssize(row) / fastest * own);
        const Resampler resampler(own, fastest);
        Index done = 0;
        for (const Segment& segment : recording.segments()) {
            if (segment.end % fastest != 0) continue;
            const Index begin = std::exchange(done, segment.end);
            resampler.apply(std::span(stored).subspan(begin / fastest * own, (done - begin) / fastest * own),
                            row.subspan(begin, done - begin));
        }
        recording.warnings << Message("Channel %1 was resampled from %2 Hz to the file's highest rate, %3 Hz.",
                                      facts.channels[c].name, recording.sfreq * own / fastest, recording.sfreq);
    }
}

void settlePositions(const StatedFacts& facts, const QStringList& allNames, Recording& recording) {
    if (facts.electrodes) {
        const ElectrodeFile& file = *facts.electrodes;
        placeChannels(file.electrodes, recording.channels);
        recording.warnings << file.warnings;
        recording.decide("positions", Message("Positions come from %1.", file.name), file.axes);
        QStringList listed;
        for (const Electrode& electrode : file.electrodes) listed << electrode.name;
        QStringList unmatched = listed;
        for (const Index found : findChannels(listed, allNames)) unmatched.removeOne(listed.value(found));
        const bool placesAll = std::ranges::none_of(
            recording.channels, [](const Channel& own) { return own.kind == ChannelKind::Eeg && !own.position; });
        // A library of positions has many spare names, and a data set's own file lists its reference and ground.
        const bool expected = placesAll && (!file.isNamed || 2 * unmatched.size() > listed.size());
        if (!unmatched.isEmpty() && expected) {
            recording.decide("positions", Message("These electrodes are not used: %1.", unmatched),
                             "No channel has their names.");
        } else if (!unmatched.isEmpty()) {
            recording.warnings << Message("These names in the electrode file match no channel: %1.", unmatched);
        }
    }
    const auto placed = [&] { return std::ranges::count_if(recording.channels, [](auto& c) { return !!c.position; }); };
    const Index given = placed();
    if (given > 0 && !facts.electrodes)
        recording.decide("positions", Message("%1 channels keep their positions.", given), "The file states them.");
    recording.warnings << completePositions(recording.channels);
    if (placed() > given) {
        const QString reference = commonReference(recording.channelNames());
        recording.decide(
            "positions", Message("%1 channels get their 10-05 positions.", placed() - given),
            reference.isEmpty()
                ? "Their names are electrodes."
                : Message("Their names are electrodes, without the reference %1 that all share.", reference));
    }
}

/// As MNE-Python builds its projector: without bad channels, and without directions that depend on the others.
void settleProjectors(const StatedFacts& facts, const ReadOptions& options, Recording& recording) {
    if (std::ranges::all_of(facts.projectors, &Projector::applied)) return;
    QStringList names;
    Matrix directions = Matrix::Zero(std::ssize(recording.channels), std::ssize(facts.projectors));
    for (Index p = 0; p < directions.cols(); ++p) {
        const Projector& projector = facts.projectors[p];
        for (Index c = 0; c < directions.rows(); ++c) {
            const Index place = projector.channels.indexOf(facts.channels[c].nameInFile);
            if (place >= 0 && !recording.channels[c].bad) directions(c, p) = projector.weights[place];
        }
        directions.col(p).normalize();
        if (!directions.col(p).isZero()) names << projector.description;
    }
    names.removeDuplicates();
    if (names.isEmpty()) return;
    if (!options.projectors.value_or(true)) {
        return recording.decide("units", Message("These projectors are not applied: %1.", names),
                                "data.projectors says so.");
    }
    if (!directions.allFinite()) refuse("its projectors are damaged. Set data.projectors = false.");
    const auto [squares, axes] = symmetricEigen(timesTransposed(directions, directions));
    const Index rank = (squares.array() > 1e-4 * squares[0]).count();
    for (Index c = 0; c < axes.rows(); ++c) recording.channels[c].projection = toNumbers(axes.row(c).head(rank));
    recording.warnings << Message(
        "The file's projectors are applied to the epochs, as in MNE-Python: %1. data.projectors = false leaves them "
        "out.",
        names);
}

} // namespace

Recording interpret(StatedFacts facts, const ReadOptions& options) {
    Recording recording{
        .unusable = facts.unusable, .warnings = facts.warnings, .sources = facts.sources, .decisions = facts.decisions};
    const auto withoutSignal = [&] {
        for (const MarkList& list : facts.marks) {
            for (const Mark& mark : list.marks) recording.events.push_back({0, mark.label});
        }
        return std::move(recording);
    };
    if (!recording.unusable.isEmpty()) return withoutSignal();
    if (facts.samples.size() == 0) refuse("it holds no samples.");

    const std::vector<ChannelKind> kinds = settleRoles(facts, options, recording);
    QStringList allNames;
    for (const StatedChannel& channel : facts.channels) allNames << channel.name;
    separateSignals(facts, kinds, options, recording);
    if (recording.channels.empty()) {
        recording.unusable = "The file holds triggers but no signal. Check data.channel_types.";
        return withoutSignal();
    }
    lowerToFastestSignal(facts, recording);
    settleUnits(facts.channels, options, recording);
    const Clock clock(facts, options, recording);
    if (!recording.unusable.isEmpty()) return withoutSignal();
    raiseSlowChannels(facts, recording);
    settleEvents(facts, clock, options, recording);
    const auto stretches = recording.segments().size();
    if (recording.epochCount == 0 && stretches > 1) {
        recording.warnings << Message(
            "The recording has %1 gaps or boundaries. Nothing is filtered or epoched across them.", stretches - 1);
    }
    settlePositions(facts, allNames, recording);
    settleProjectors(facts, options, recording);
    recording.warnings << qualityWarnings(recording, !options.unit.isEmpty());
    return recording;
}

} // namespace evoke
