#include "core/study/trials.h"

#include <cmath>

#include "core/base/error.h"

namespace evoke {
namespace {

/// The class of an event; -1 for none. A speller's flashes are all class 0.
Index classOf(const Study& study, const QString& event) {
    if (study.isSpeller()) return study.selection.itemsShownBy(event).isEmpty() ? -1 : 0;
    Index found = -1;
    for (Index k = 0; k < std::ssize(study.classes); ++k) {
        if (std::ranges::none_of(study.classes[k].members,
                                 [&](const QString& code) { return eventMatches(event, code); }))
            continue;
        if (found >= 0)
            refuse("its event '%1' fits both '%2' and '%3'. Spell the codes in full.", event, study.classes[found].name,
                   study.classes[k].name);
        found = k;
    }
    return found;
}

EpochLayout layoutOf(const Recording& recording, const Study& study) {
    const Preprocessing& steps = study.preprocess;
    EpochLayout layout{.channels = recording.channelNames(), .classes = study.classNames(), .sfreq = recording.sfreq};
    for (const Channel& channel : recording.channels) layout.positions.push_back(channel.position);
    if (!steps.epoch && recording.epochCount == 0)
        refuse("it is continuous, so the study needs preprocess.epoch, as in [0, 0.8].");
    layout.tminSeconds =
        nearestSample((steps.epoch ? steps.epoch->from : recording.tminSeconds) * layout.sfreq) / layout.sfreq;
    layout.length = steps.epoch ? nearestSample((steps.epoch->to - steps.epoch->from) * layout.sfreq)
                                : recording.samples.cols() / recording.epochCount;
    const Index stored = recording.samples.cols() / std::max<Index>(1, recording.epochCount);
    if (layout.length < 2 || layout.length > stored) {
        refuse("preprocess.epoch spans %1 samples; it needs from 2 to the %2 that are stored. Times are seconds.",
               layout.length, stored);
    }
    if (steps.normalize == "running") layout.unit = "SD";
    return layout;
}

/// The baseline's samples, counted from the epoch's first. It may lie outside the epoch.
Segment baselineOf(const EpochLayout& layout, const Preprocessing& steps) {
    if (!steps.baseline) return {0, layout.length};
    if (!(std::max(-steps.baseline->from, steps.baseline->to) < 1e5))
        refuse("preprocess.baseline is absurdly long. Times are seconds.");
    const auto sampleAt = [&](double seconds) {
        const Index sample = nearestSample((seconds - layout.tminSeconds) * layout.sfreq);
        // An edge that was meant to be the epoch's own stays within it.
        return sample >= -1 && sample <= layout.length + 1 ? layout.sampleAt(seconds) : sample;
    };
    return {sampleAt(steps.baseline->from), sampleAt(steps.baseline->to) + 1};
}

std::vector<Event> fixedWindows(const Recording& recording, const EpochLayout& layout, double stepSeconds,
                                const QString& label) {
    std::vector<Event> events;
    const Index step = std::max<Index>(1, nearestSample(stepSeconds * layout.sfreq));
    for (const auto [begin, end] : recording.segments()) {
        for (Index start = begin; start + layout.length <= end; start += step) {
            events.push_back(
                {start - nearestSample(layout.tminSeconds * layout.sfreq), label.isEmpty() ? "window" : label});
        }
    }
    return events;
}

QString faultOf(const Eigen::Ref<const Signal>& values, const Preprocessing& steps) {
    if (!values.allFinite()) return "missing values";
    const double swing = (values.rowwise().maxCoeff() - values.rowwise().minCoeff()).maxCoeff();
    if (swing == 0) return "flat";
    if (swing > 1e12) return "huge values";
    return steps.rejectMicrovolts && swing > *steps.rejectMicrovolts ? "amplitude" : "";
}

/// Gives each event the name by which the study knows it, and returns each name's class.
QMap<QString, Index> classifyEvents(const Study& study, std::vector<Event>& events) {
    QMap<QString, Index> classes;
    const auto hasClass = [&](const QString& name) {
        if (!classes.contains(name)) classes[name] = classOf(study, name);
        return classes[name] >= 0;
    };
    for (Event& event : events) {
        if (hasClass(event.label)) continue;
        const auto known = std::ranges::find_if(event.aliases, hasClass);
        if (known != event.aliases.end()) event.label = *known;
    }
    return classes;
}

} // namespace

FileTrials cutTrials(Recording recording, const Study& study, const DataFile& file, bool anyEvent) {
    const Preprocessing& steps = study.preprocess;
    FileTrials found{.epochs = {layoutOf(recording, study)}};
    Epochs& epochs = found.epochs;
    if (steps.windowStep) recording.events = fixedWindows(recording, epochs, *steps.windowStep, file.label);
    const QMap<QString, Index> classes = classifyEvents(study, recording.events);
    std::erase_if(recording.badSpans, [&](const BadSpan& span) {
        return classOf(study, span.label) >= 0 || (!span.event.isEmpty() && classOf(study, span.event) >= 0);
    });
    found.labels = classes.keys();
    const bool unlabelled = anyEvent && std::ranges::all_of(classes, [](Index k) { return k < 0; });
    const auto segments = recording.segments();
    const Segment baseline = baselineOf(epochs, steps);
    const Segment used{std::min<Index>(0, baseline.begin), std::max(epochs.length, baseline.end)};
    Indices starts;
    for (const Event& event : recording.events) {
        const bool secondary = recording.epochCount > 0 && event.epoch < 0 && !steps.windowStep;
        if (secondary || (classes[event.label] < 0 && (!unlabelled || event.label.startsWith("New Segment")))) continue;
        const Index start = event.sample + nearestSample(epochs.tminSeconds * epochs.sfreq);
        const Index anchor = steps.windowStep ? start : event.sample;
        const Segment own = event.epoch >= 0 ? segments[event.epoch]
                                             : *(std::ranges::upper_bound(segments, anchor, {}, &Segment::begin) - 1);
        const bool inside = start >= own.begin && start + epochs.length <= own.end;
        if (!inside && event.epoch >= 0) {
            refuse(
                "preprocess.epoch reaches outside its stored epochs, which run from %1 to %2 s. Shorten it, or set "
                "data.tmin.",
                recording.tminSeconds, recording.tminSeconds + (own.end - own.begin) / epochs.sfreq);
        }
        const bool whole = start + used.begin >= own.begin && start + used.end <= own.end;
        if (!whole && event.epoch >= 0)
            refuse("preprocess.baseline reaches outside its stored epochs. Shorten it, or set data.tmin.");
        QString fault = whole ? faultOf(recording.samples.middleCols(start + used.begin, used.end - used.begin), steps)
                              : "gap or edge";
        const auto touches = [&](const BadSpan& span) {
            return span.begin < start + used.end && span.end > start + used.begin;
        };
        if (whole && std::ranges::any_of(recording.badSpans, touches)) fault = "marked as bad";
        // A speller's class is settled with its selections, and until then holds the target flag.
        const Index label = classes[event.label] == 0 && study.isSpeller() && event.aliases.contains("target")
                                ? 1
                                : classes[event.label];
        if (!starts.empty() && starts.back() == start) {
            fault = "simultaneous events";
            if (epochs.trials.back().label != label) found.faults.back() = fault;
        }
        starts.push_back(start);
        found.faults << fault;
        epochs.trials.push_back({.subject = file.subject,
                                 .session = file.session,
                                 .run = file.run,
                                 .label = label,
                                 .event = event.label,
                                 .onsetSeconds = event.sample / epochs.sfreq,
                                 .heldOut = file.heldOut});
    }
    for (Index c = 0; steps.normalize == "running" && c < recording.samples.rows(); ++c) {
        for (const auto [begin, end] : segments)
            standardiseRunning(rowOf(recording.samples, c).subspan(begin, end - begin));
    }
    epochs.samples.resize(epochs.count() * epochs.valuesPerTrial());
    for (Index i = 0; i < epochs.count(); ++i) {
        if (!found.faults[i].isEmpty()) continue;
        auto trial = epochs.trial(i);
        trial = recording.samples.middleCols(starts[i], epochs.length);
        if (!steps.baseline) continue;
        trial.colwise() -= recording.samples.middleCols(starts[i] + baseline.begin, baseline.end - baseline.begin)
                               .cast<double>()
                               .rowwise()
                               .mean()
                               .cast<float>()
                               .eval();
    }
    return found;
}

} // namespace evoke
