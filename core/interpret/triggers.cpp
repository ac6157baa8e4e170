#include "core/interpret/triggers.h"

#include <cmath>
#include <map>
#include <set>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/interpret/vocabulary.h"
#include "core/montage/positions.h"

namespace evoke {
namespace {

constexpr Index triggerBits = 0xffff;
constexpr Index upperTriggerBits = 0xff00;
constexpr Index newEpochBit = 1 << 16;

Index bitsOf(double code) { return std::abs(code) < 1e15 ? std::llround(code) : 0; }

bool isBitPattern(double code) { return code > 0 && code < 1e15 && code == std::round(code); }

/// Turns floats back into the codes that they were made from.
Numbers restoredCodes(std::span<const float> row, const StatedChannel& channel) {
    Numbers values(row.begin(), row.end());
    Eigen::Map<Eigen::ArrayXd> codes(values.data(), std::ssize(values));
    codes = codes.isFinite().select(codes, 0) / channel.appliedFactor.value_or(1);
    // A writer that takes the line for a voltage scales its codes by a million, one way or the other.
    const double largest = codes.abs().maxCoeff();
    if (largest < 0.07 && (codes * 1e6 - (codes * 1e6).round()).abs().maxCoeff() < 0.01) codes *= 1e6;
    if (largest >= 1e6 && (codes / 1e6 - (codes / 1e6).round()).abs().maxCoeff() < 1e-7 * largest / 1e6) codes /= 1e6;
    double stored = 0;
    double code = 0;
    for (double& value : values) {
        if (std::exchange(stored, value) != value) {
            const bool isWhole = channel.wholeCodes || std::abs(value - std::round(value)) < 1e-3;
            code = isWhole ? std::round(value) : toText(value).toDouble();
        }
        value = code;
    }
    return values;
}

Index changeCount(const Numbers& values) {
    Index changes = 0;
    for (std::size_t i = 1; i < values.size(); ++i) changes += values[i] != values[i - 1] ? 1 : 0;
    return changes;
}

/// BioSemi keeps the amplifier's state above the sixteenth bit. The lowest of those rises where recording resumes.
void splitStatusWord(CodeLine& line, bool keepsUpperBits, Recording& recording) {
    const std::size_t before = recording.boundaries.size();
    Index previous = newEpochBit;
    for (Index i = 0; i < std::ssize(line.values); ++i) {
        const Index bits = bitsOf(line.values[i]);
        if ((bits & ~previous & newEpochBit) != 0)
            recording.boundaries.push_back(i * recording.samples.cols() / std::ssize(line.values));
        previous = bits;
        if (!keepsUpperBits) line.values[i] = bits & triggerBits;
    }
    if (recording.boundaries.size() > before) {
        recording.decide("clock", Message("The recording was paused %1 times.", recording.boundaries.size() - before),
                         Message("Bit 16 of %1 rises where it resumes.", line.name));
    }
}

/// Whether several codes begin during one stretch in which the bit is low, as under a flag that marks blocks.
bool flagsBlocks(const Numbers& values, Index bit) {
    Index onsets = 0;
    Index before = 0;
    for (const double value : values) {
        const auto bits = static_cast<Index>(value);
        const Index code = bits & ~upperTriggerBits;
        onsets = (bits & bit) != 0 ? 0 : onsets + (code != 0 && before == 0 ? 1 : 0);
        if (onsets > 1) return true;
        before = code;
    }
    return false;
}

/// Trigger inputs that are not wired idle high. Returns those among the upper eight, if the lower eight ever rest.
Index idleUpperBits(const CodeLine& line) {
    std::array<Index, 256> held{};
    std::array<bool, 256> rests{};
    for (const double value : line.values) {
        if (value < 0 || value > triggerBits) return 0;
        const auto bits = static_cast<Index>(value);
        ++held[bits >> 8];
        rests[bits >> 8] = rests[bits >> 8] || (bits & ~upperTriggerBits) == 0;
    }
    Index usual = 0;
    for (Index bit = 1; bit < 256; bit *= 2) {
        Index high = 0;
        for (Index byte = 0; byte < 256; ++byte) high += (byte & bit) != 0 ? held[byte] : 0;
        if (2 * high > std::ssize(line.values) && !flagsBlocks(line.values, bit << 8)) usual |= bit;
    }
    // Elsewhere, codes such as 768, 769 and 770 mean what they say.
    const bool mayIdle = line.isStatusWord || (!line.holdsLabels && usual >= 0x10);
    return mayIdle && rests[usual] ? usual << 8 : 0;
}

/// Where a value other than rest begins. One that is held from the start is no event, as its onset is not known.
template <typename List>
Indices onsetsIn(const List& values, const typename List::value_type& rest) {
    Indices onsets;
    for (Index i = 0; i < std::ssize(values); ++i) {
        const bool starts = i > 0 ? values[i] != values[i - 1] : values.size() > 1 && values[1] == rest;
        if (starts && values[i] != rest) onsets.push_back(i);
    }
    return onsets;
}

/// A line that hardly ever rests holds states, not pulses.
bool holdsPulses(const Numbers& codes, const Indices& onsets) {
    Index rests = 0;
    for (std::size_t i = 1; i < codes.size(); ++i) rests += codes[i] == 0 && codes[i - 1] != 0 ? 1 : 0;
    return 8 * rests >= std::ssize(onsets) && rests >= 2;
}

/// While one code is held, another may come and go on other bits. Removes the onsets at which such bits only fall.
Index dropReleases(const Numbers& codes, Indices& onsets) {
    // A value that often begins from rest is a code of its own, and no sum.
    std::map<double, Index> alone;
    for (const Index i : onsets) alone[codes[i]] += i == 0 || codes[i - 1] == 0 ? 3 : -1;
    Indices held;
    return std::erase_if(onsets, [&](Index i) {
        const Index now = bitsOf(codes[i]);
        if (i == 0 || !isBitPattern(codes[i - 1]) || !isBitPattern(codes[i])) {
            held = {now};
            return false;
        }
        const Index before = bitsOf(codes[i - 1]);
        if ((before & ~now) == 0) {
            held.push_back(now & ~before);
            return false;
        }
        const bool keepsFirst = !held.empty() && (held[0] & ~now) == 0;
        std::erase_if(held, [&](Index part) { return (part & ~now) != 0; });
        Index remaining = 0;
        for (const Index part : held) remaining |= part;
        const bool released = remaining == now && (keepsFirst || alone[codes[i - 1]] < 0);
        // One code may begin at the very sample at which another ends.
        if (remaining != now) held.push_back(now & ~remaining);
        return released;
    });
}

/// Among states or labels, a step is an event. But a high bit that only ever comes and goes while the others stay is a
/// button on a wire of its own. Removes the onsets at which it falls.
Index dropButtonReleases(const Numbers& codes, Indices& onsets) {
    Index buttons = 0;
    for (Index bit = 64; bit <= triggerBits; bit *= 2) {
        Index alone = 0;
        Index withOthers = 0;
        Index codeOnsets = 0;
        for (const Index i : onsets) {
            if (i == 0 || !isBitPattern(codes[i])) continue;
            const Index changed = bitsOf(codes[i]) ^ bitsOf(codes[i - 1]);
            if ((changed & bit) != 0) ++(changed == bit ? alone : withOthers);
            if ((changed & bit) == 0) ++codeOnsets;
        }
        // Two states that merely alternate also differ in one bit, but have no onsets besides.
        if (alone >= 4 && alone >= 10 * withOthers && codeOnsets >= 2 && 6 * codeOnsets >= alone) buttons |= bit;
    }
    return std::erase_if(onsets, [&](Index i) {
        if (i == 0 || !isBitPattern(codes[i]) || !isBitPattern(codes[i - 1])) return false;
        const Index changed = bitsOf(codes[i]) ^ bitsOf(codes[i - 1]);
        return (changed & ~buttons) == 0 && (changed & bitsOf(codes[i])) == 0;
    });
}

/// Onsets at which a code comes back after a briefer one has taken its place.
Index interruptions(const Numbers& codes, const Indices& onsets) {
    Index count = 0;
    for (std::size_t k = 2; k < onsets.size(); ++k) {
        const bool isUnbroken =
            codes[onsets[k] - 1] == codes[onsets[k - 1]] && codes[onsets[k - 1] - 1] == codes[onsets[k - 2]];
        count += isUnbroken && codes[onsets[k]] == codes[onsets[k - 2]] ? 1 : 0;
    }
    return count;
}

std::vector<Event> eventsOf(CodeLine line, const Clock& clock, const ReadOptions& options, Recording& recording) {
    Index idle = 0;
    Numbers stored;
    if (options.triggerMask) {
        for (double& value : line.values) value = bitsOf(value) & *options.triggerMask;
    } else if (idle = idleUpperBits(line); idle != 0) {
        stored = line.values;
        // With all of them low, nothing is connected yet.
        for (double& value : line.values) value = (bitsOf(value) & idle) == 0 ? value : bitsOf(value) ^ idle;
        recording.decide("events", Message("%1 is taken off the codes of %2.", idle, line.name),
                         "Those trigger bits idle high. data.trigger_mask overrules this.");
    }
    const Index length = std::max<Index>(std::ssize(line.values), line.words.size());
    if (const Index changes = changeCount(line.values); !line.isNamed && changes > 200 && 2 * changes > length) {
        recording.warnings << Message(
            "The trigger channel %1 changes at most samples, so it holds no event codes and is left out. "
            "data.trigger_channel and data.trigger_mask overrule that.",
            line.name);
        return {};
    }
    Indices onsets = line.words.isEmpty() ? onsetsIn(line.values, 0.0) : onsetsIn(line.words, QString());
    const bool mayOverlap = !line.holdsLabels && line.words.isEmpty() && holdsPulses(line.values, onsets);
    const bool mayHoldButtons = line.words.isEmpty() && !line.name.contains("label", Qt::CaseInsensitive);
    const Index releases = mayOverlap       ? dropReleases(line.values, onsets)
                           : mayHoldButtons ? dropButtonReleases(line.values, onsets)
                                            : 0;
    if (releases > 0) {
        recording.warnings << Message(
            "Codes overlap on %1. Its %2 returns to a code that was still held are no events, and a code that began "
            "during another shows as their sum; data.trigger_mask separates them.",
            line.name, releases);
    }
    if (const Index returns = mayOverlap ? interruptions(line.values, onsets) : 0; returns > 0) {
        recording.warnings << Message(
            "On %1, a code is interrupted by another and comes back. Each return counts as an event of "
            "its own (%2 in all). If they are none, give the right events in data.events.",
            line.name, returns);
    }
    std::vector<Event> events;
    for (const Index i : onsets) {
        Event& event = events.emplace_back(Event{i * recording.samples.cols() / length,
                                                 line.words.isEmpty() ? exactNumber(line.values[i]) : line.words[i]});
        if (idle != 0) event.aliases << exactNumber(stored[i]);
        if (line.stamps.empty()) continue;
        const Clock::Place place = clock.place(line.stamps[i], Timing::Stamps);
        event.sample = place.recorded ? nearestSample(place.sample) : -1;
    }
    recording.decide("events", Message("%1 events come from %2.", events.size(), line.name),
                     options.triggerMask ? Message("Its code changes there, in the bits of data.trigger_mask, %1.",
                                                   *options.triggerMask)
                                         : Message("Its code changes there to a value other than 0."));
    return events;
}

/// The lines that the study names, or else the one that sums the others' single bits, or else all.
void keepChosenLines(std::vector<CodeLine>& lines, Recording& recording) {
    const auto keep = [&](const auto& wanted, const Message& reason) {
        if (std::ranges::none_of(lines, wanted)) return false;
        QStringList others;
        std::erase_if(lines, [&](const CodeLine& line) { return !wanted(line) && !(others << line.name).isEmpty(); });
        if (!others.isEmpty()) recording.decide("events", Message("No events come from %1.", others), reason);
        return true;
    };
    if (keep([](const CodeLine& line) { return line.isNamed; }, "The study names another trigger.")) return;
    for (const QString summed : {"STI101", "STI 014"}) {
        if (keep([&](const CodeLine& line) { return line.name == summed; }, Message("%1 is their sum.", summed)))
            return;
    }
}

} // namespace

CodeLine codeLineOf(const StatedFacts& facts, Index channel, const ReadOptions& options) {
    const StatedChannel& stated = facts.channels[channel];
    auto row = rowOf(facts.samples, channel);
    if (stated.valuesPerRecord > 0) row = row.first(row.size() / facts.samplesPerRecord * stated.valuesPerRecord);
    CodeLine line{.name = stated.name,
                  .values = stated.exact,
                  .words = stated.words,
                  .holdsLabels = namesLabels(stated.name) || stated.variable == "labels",
                  .isStatusWord = stated.isStatusWord,
                  .isNamed = options.triggerChannel.isEmpty()
                                 ? !stated.variable.isEmpty()
                                 : findChannel({stated.name}, options.triggerChannel) == 0};
    if (line.values.empty() && line.words.isEmpty()) line.values = restoredCodes(row, stated);
    // A status word keeps its system bits when the file is converted.
    if (stated.nameInFile.compare("Status", Qt::CaseInsensitive) == 0) {
        const auto high = std::ranges::count_if(line.values, [](double code) { return std::abs(code) > triggerBits; });
        // MNE-Python keeps only the lowest of them.
        const bool keepsOne =
            std::ranges::count(line.values, newEpochBit) > 0 && std::ranges::max(line.values) < 2 * newEpochBit;
        line.isStatusWord = line.isStatusWord || keepsOne || 2 * high > std::ssize(line.values);
    }
    return line;
}

std::vector<Event> triggerEvents(std::vector<CodeLine> lines, const Clock& clock, const ReadOptions& options,
                                 Recording& recording) {
    for (CodeLine& line : lines) {
        std::ranges::replace_if(line.values, [](double value) { return !std::isfinite(value); }, 0);
        if (line.isStatusWord) splitStatusWord(line, options.triggerMask.has_value(), recording);
    }
    if (options.triggerMask && lines.empty())
        recording.warnings << "data.trigger_mask has no effect, as the file has no trigger channel.";
    keepChosenLines(lines, recording);
    std::vector<Event> events;
    std::set<std::pair<Index, QString>> seen;
    std::map<QString, QString> lineOfCode;
    QStringList rivals;
    for (CodeLine& line : lines) {
        const QString name = line.name;
        for (const Event& event : eventsOf(std::move(line), clock, options, recording)) {
            if (!seen.emplace(event.sample, event.label).second && event.sample >= 0) continue;
            events.push_back(event);
            const QString& first = lineOfCode.try_emplace(event.label, name).first->second;
            if (first != name && !rivals.contains(name)) rivals << first << name;
        }
    }
    rivals.removeDuplicates();
    if (!rivals.isEmpty()) {
        recording.warnings << Message(
            "These trigger channels use the same codes, and their events are merged: %1. data.trigger_channel "
            "chooses one.",
            rivals);
    }
    return events;
}

} // namespace evoke
