#include "core/interpret/events.h"

#include <cmath>
#include <map>
#include <set>

#include "core/base/error.h"
#include "core/interpret/triggers.h"
#include "core/interpret/vocabulary.h"

namespace evoke {
namespace {

using Events = std::vector<Event>;

Message timingTitle(Timing timing) {
    return Messages{Message("stored samples"),
                    Message("samples from the start of the acquisition"),
                    Message("seconds from the first sample"),
                    Message("seconds from the start of the acquisition"),
                    Message("seconds on the recording's own clock"),
                    Message("dates and times of day")}[static_cast<int>(timing)];
}

/// The timing that data.onsets asks for, in the list's unit.
Timing statedTiming(const MarkList& list, const QString& origin) {
    const bool countsSamples = list.timings[0] == Timing::StoredSamples || list.timings[0] == Timing::AcquiredSamples;
    if (list.timings == std::vector{Timing::Date}) return Timing::Date;
    if (origin == "acquisition") return countsSamples ? Timing::AcquiredSamples : Timing::AcquiredSeconds;
    if (countsSamples) return Timing::StoredSamples;
    return origin == "stamps" ? Timing::Stamps : Timing::Seconds;
}

Indices placedSamples(const MarkList& list, Timing timing, const Clock& clock) {
    Indices samples;
    for (const Mark& mark : list.marks) {
        const Clock::Place place = clock.place(mark.at, timing, list.date);
        samples.push_back(place.recorded ? nearestSample(place.sample) : -1);
    }
    return samples;
}

/// Of the timings that the list's format allows, the one that puts most marks inside the recording.
Timing chooseTiming(const MarkList& list, const Clock& clock, Recording& recording) {
    std::vector<Timing> known;
    std::ranges::copy_if(list.timings, std::back_inserter(known), [&](Timing timing) { return clock.knows(timing); });
    if (known.empty()) {
        refuse("%1 gives its onsets as dates, but the recording does not say when it began. Save them as seconds.",
               list.source);
    }
    Timing best = known[0];
    Indices samples = placedSamples(list, best, clock);
    // Dates that fit the recording at all are no coincidence.
    if (best == Timing::Date && 2 * std::ranges::count(samples, -1) <= std::ssize(samples)) return best;
    std::optional<Timing> rival;
    for (const Timing timing : std::span(known).subspan(1)) {
        const Indices other = placedSamples(list, timing, clock);
        const Index lead = std::ranges::count(samples, -1) - std::ranges::count(other, -1);
        const auto isNear = [](Index a, Index b) { return std::abs(a - b) <= 1; };
        const bool differs = !std::ranges::equal(samples, other, isNear);
        // A mark or two beyond the end is usual, so a narrow lead settles nothing.
        if (differs && 10 * std::abs(lead) <= std::ssize(samples)) rival = lead > 0 ? best : timing;
        if (lead <= 0 || !differs) continue;
        best = timing;
        samples = other;
    }
    if (rival && std::ranges::count(samples, -1) < std::ssize(samples)) {
        recording.warnings << Message(
            "The onsets in %1 are taken as %2, but would also fit as %3. data.onsets chooses.", list.source,
            timingTitle(best), timingTitle(*rival));
    }
    return best;
}

/// Returns the list's events, and adds its boundaries and bad spans to the recording.
Events placeMarks(const MarkList& list, const Clock& clock, Recording& recording) {
    if (list.marks.empty()) return {};
    const Timing timing = chooseTiming(list, clock, recording);
    const Indices samples = placedSamples(list, timing, clock);
    if (timing == Timing::Seconds && clock.drift() > 0.02) {
        recording.warnings << Message(
            "The onsets in %1 are placed by the recording's time stamps, which drift from its rate by %2 s in all. "
            "If they were computed from sample numbers, give those in a column called sample.",
            list.source, QString::number(clock.drift(), 'g', 2));
    }
    Events events;
    QStringList cuts;
    for (std::size_t i = 0; i < samples.size(); ++i) {
        const Mark& mark = list.marks[i];
        events.push_back({samples[i], mark.label});
        const double begin = clock.place(mark.at, timing, list.date).sample;
        const bool isDescribed = !mark.description.isEmpty() &&
                                 (marksBoundary(mark.description) || marksBadSpan(mark.description, mark.duration > 0));
        const QString& sign = isDescribed ? mark.description : mark.label;
        if ((mark.isBreak || marksBoundary(sign)) && begin > 0) {
            // EEGLAB puts a cut halfway between two samples, which rounds to the later.
            recording.boundaries.push_back(nearestSample(begin));
            if (!cuts.contains(sign)) cuts << sign;
        } else if (marksBadSpan(sign, mark.duration > 0)) {
            const double end = clock.place(mark.at + std::max(0.0, mark.duration), timing, list.date).sample;
            const Index first = nearestSample(begin);
            const Index last = std::max(first + (samples[i] >= 0 ? 1 : 0), nearestSample(end));
            if (last > first) recording.badSpans.push_back({first, last, sign, mark.label});
        }
    }
    recording.decide("events", Message("%1 events come from %2.", events.size(), list.source),
                     Message("Their onsets are %1.", timingTitle(timing)));
    if (!cuts.isEmpty())
        recording.decide("clock", Message("These events are boundaries: %1.", cuts), "That is what they stand for.");
    return events;
}

QMap<QString, Index> labelCounts(const Events& events) {
    QMap<QString, Index> counts;
    for (const Event& event : events) ++counts[event.label];
    return counts;
}

/// A file often holds its events twice, and someone may have corrected one copy. So each code has one source.
void addOtherCodes(Events& events, const Events& lesser, const Message& winner, Recording& recording) {
    const auto own = labelCounts(events);
    const auto others = labelCounts(lesser);
    QStringList same;
    QStringList unequal;
    for (const QString& code : others.keys()) {
        const QString other = code.startsWith("Stimulus/") ? code.section('/', 1) : "Stimulus/" + code;
        const auto match = own.contains(code) ? own.find(code) : own.find(other);
        if (match == own.end()) continue;
        same << code;
        if (*match != others[code]) unequal << code;
    }
    std::ranges::copy_if(lesser, std::back_inserter(events), [&](const Event& e) { return !same.contains(e.label); });
    if (same.isEmpty()) return;
    recording.decide("events", Message("These codes are taken from %1 alone: %2.", winner, same),
                     "The file holds them twice.");
    if (!unequal.isEmpty()) {
        recording.warnings << Message(
            "Two sources of events disagree on how often these codes occur: %1. They are taken from %2.", unequal,
            winner);
    }
}

Events gatherEvents(StatedFacts& facts, const Clock& clock, const ReadOptions& options, Recording& recording) {
    using Replaces = MarkList::Replaces;
    const bool triggerIsNamed = std::ranges::any_of(facts.lines, &CodeLine::isNamed);
    Events codes = triggerEvents(std::move(facts.lines), clock, options, recording);
    Events marks;
    for (MarkList& list : facts.marks) {
        if (list.isNamed && !options.onsets.isEmpty()) list.timings = {statedTiming(list, options.onsets)};
        Events own = placeMarks(list, clock, recording);
        if (list.replaces != Replaces::Nothing && triggerIsNamed && !list.isNamed) {
            recording.decide("events", Message("The events of %1 are not used.", list.source),
                             "The study names a trigger channel.");
            continue;
        }
        if (list.replaces == Replaces::Triggers && !codes.empty() && !list.isNamed)
            recording.warnings << Message("The events of %1 replace the trigger channel's.", list.source);
        if (list.replaces == Replaces::Everything && !(codes.empty() && marks.empty())) {
            recording.decide("events", Message("Only the events of %1 are used.", list.source),
                             list.isNamed ? "data.events says so." : "BIDS says so.");
        }
        if (list.replaces != Replaces::Nothing) codes.clear();
        if (list.replaces == Replaces::Everything) marks.clear();
        addOtherCodes(own, marks, list.source, recording);
        marks = std::move(own);
    }
    if (triggerIsNamed) std::swap(marks, codes);
    addOtherCodes(marks, codes, triggerIsNamed ? "the trigger channel" : "the file's markers", recording);
    return marks;
}

/// In epoched data, an event at an epoch's time zero names that epoch.
void nameEpochs(const StatedFacts& facts, Events found, const ReadOptions& options, Recording& recording) {
    const double statedZero = facts.tminSeconds * (facts.sfreq > 0 ? facts.sfreq : recording.sfreq);
    const double tmin = options.tminSeconds.value_or(statedZero / recording.sfreq);
    const bool triggersName = !options.triggerChannel.isEmpty();
    recording.setEpochs(facts.epochCount, tmin, triggersName ? QStringList() : facts.epochLabels);
    if (!facts.epochLabels.isEmpty() && !triggersName) return;
    // The file's own marks lie at the zero that it states; a file that states none has them at the study's.
    const Index shift = facts.marks.empty() ? 0 : nearestSample(tmin * recording.sfreq) - nearestSample(statedZero);
    std::multimap<Index, Event*> bySample;
    for (Event& event : found) bySample.emplace(event.sample, &event);
    for (const Event& zero : std::exchange(recording.events, {})) {
        const Index at = zero.sample + shift;
        const std::array near{at, at - 1, at + 1};
        const auto matched = std::ranges::find_if(near, [&](Index i) { return i >= 0 && bySample.contains(i); });
        if (matched == near.end()) {
            recording.events.push_back(zero);
            continue;
        }
        for (auto [own, end] = bySample.equal_range(*matched); own != end; ++own)
            *own->second = {zero.sample, own->second->label, zero.epoch, own->second->aliases};
        bySample.erase(*matched);
    }
    std::ranges::copy(found, std::back_inserter(recording.events));
}

void flagTargets(const Numbers& flag, Recording& recording) {
    const Index length = recording.samples.cols();
    Index targets = 0;
    for (Event& event : recording.events) {
        if (event.sample < 0 || event.sample >= length) continue;
        // The flag may be written a sample after the code.
        const auto isSet = [&](Index sample) {
            return flag[std::min(sample, length - 1) * std::ssize(flag) / length] > 0;
        };
        const bool isTarget =
            isSet(event.sample + 1) || (isSet(event.sample) && (event.sample == 0 || !isSet(event.sample - 1)));
        event.aliases << (isTarget ? "target" : "nontarget");
        targets += isTarget ? 1 : 0;
    }
    recording.decide("events", Message("%1 events are also called target, and the others nontarget.", targets),
                     "The target flag is set at their onsets.");
}

void reportBadSpans(const ReadOptions& options, Recording& recording) {
    if (recording.badSpans.empty()) return;
    std::set<QString> labels;
    for (const BadSpan& span : recording.badSpans) labels.insert(span.label);
    const QStringList names(labels.begin(), labels.end());
    if (options.badSpans.value_or(true)) {
        recording.decide("bad spans", Message("Trials that touch these marks are dropped: %1.", names),
                         "Their names begin with 'bad'. One that the study lists as a class is an ordinary event.");
    } else {
        recording.badSpans.clear();
        recording.decide("bad spans", Message("These marks drop no trials: %1.", names), "data.bad_spans says so.");
    }
}

} // namespace

void settleEvents(StatedFacts& facts, const Clock& clock, const ReadOptions& options, Recording& recording) {
    Events events = gatherEvents(facts, clock, options, recording);
    if (facts.epochCount > 0) {
        nameEpochs(facts, std::move(events), options, recording);
    } else {
        recording.events = std::move(events);
    }
    const auto outside = std::erase_if(recording.events, [&](const Event& event) {
        return event.epoch < 0 && (event.sample < 0 || event.sample >= recording.samples.cols());
    });
    if (outside > 0)
        recording.warnings << Message("%1 events lie outside the recorded samples and are left out.", outside);
    std::ranges::stable_sort(recording.events, {}, &Event::sample);
    if (!facts.targetFlag.empty()) flagTargets(facts.targetFlag, recording);
    reportBadSpans(options, recording);
}

} // namespace evoke
