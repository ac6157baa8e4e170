#include "core/signal/quality.h"

#include <cmath>

#include "core/base/error.h"
#include "core/montage/positions.h"

namespace evoke {
namespace {

/// The amplitude in single seconds throughout, so that a DC amplifier's drift does not count.
Numbers amplitudesOf(std::span<const float> values, double sfreq) {
    const auto window = std::min(values.size(), static_cast<std::size_t>(std::clamp(sfreq, 16.0, 512.0)));
    Numbers deviations;
    for (std::size_t at = 0; at + window <= values.size(); at += std::max(window, values.size() / 20))
        deviations.push_back(robustDeviation(values.subspan(at, window)));
    return deviations;
}

bool changesOften(std::span<const float> values) {
    std::size_t changes = 1;
    for (std::size_t i = 1; i < values.size() && 10 * changes <= values.size(); ++i)
        changes += values[i] != values[i - 1] ? 1 : 0;
    return 10 * changes > values.size();
}

/// A brain's signal takes hundreds of values even at a coarse resolution, so this ends at once for one.
bool takesFewValues(std::span<const float> values) {
    constexpr std::size_t few = 10;
    std::vector<float> seen;
    for (std::size_t i = 0; i < values.size(); ++i) {
        if ((i > 0 && values[i] == values[i - 1]) || std::ranges::find(seen, values[i]) != seen.end()) continue;
        seen.push_back(values[i]);
        // Codes may be more than a few, as for 40 targets, but are then held or far apart.
        if (seen.size() > 256 || (seen.size() == few + 1 && changesOften(values))) return false;
    }
    return values.size() >= 5 * few;
}

/// Whether nearly every step is the same rise, as in a counter or a clock.
bool countsUp(std::span<const float> values) {
    const auto some = values.first(std::min<std::size_t>(values.size(), 500));
    Numbers steps;
    for (std::size_t i = 1; i < some.size(); ++i) steps.push_back(some[i] - some[i - 1]);
    const double usual = quantile(steps, 0.5);
    const auto alike = std::ranges::count_if(steps, [&](double step) { return std::abs(step - usual) < usual / 20; });
    return steps.size() >= 50 && usual > 0 && alike > 0.9 * steps.size();
}

} // namespace

double robustDeviation(std::span<const float> values) {
    Numbers sample;
    for (std::size_t i = 0; i < values.size(); i += values.size() / 4096 + 1) {
        if (std::isfinite(values[i])) sample.push_back(values[i]);
    }
    return (quantile(sample, 0.75) - quantile(sample, 0.25)) / 1.349;
}

Messages qualityWarnings(const Recording& recording, bool unitWasGiven) {
    QStringList flat;
    QStringList stuck;
    QStringList coded;
    QStringList counting;
    QStringList missing;
    QStringList huge;
    QStringList unitless;
    Numbers deviations;
    for (Index c = 0; c < recording.samples.rows(); ++c) {
        const Channel& channel = recording.channels[c];
        if (channel.kind != ChannelKind::Eeg) continue;
        const auto row = recording.samples.row(c);
        if (!channel.microvoltsPerUnit) unitless << channel.name;
        const float lowest = row.minCoeff();
        const float highest = row.maxCoeff();
        if (!std::isfinite((row * 0).sum())) {
            missing << channel.name;
        } else if (lowest == highest) {
            flat << channel.name;
        } else if (takesFewValues(rowOf(recording.samples, c))) {
            coded << channel.name;
        } else if (countsUp(rowOf(recording.samples, c))) {
            counting << channel.name;
        } else {
            Numbers amplitudes = amplitudesOf(rowOf(recording.samples, c), recording.sfreq);
            const std::size_t still = std::erase(amplitudes, 0.0);
            if (3 * still >= amplitudes.size()) stuck << channel.name;
            if (!amplitudes.empty()) deviations.push_back(quantile(amplitudes, 0.5));
        }
        if (std::max(-lowest, highest) > 1e6) huge << channel.name;
    }
    Messages warnings;
    if (!unitless.isEmpty()) {
        warnings << Message(
            "No unit is stated for %1; microvolts are assumed. Set data.unit to confirm or overrule that.",
            unitless.size() > 3 ? formatted("%1 channels", unitless.size()) : toText(unitless));
    }
    const double typical = quantile(deviations, 0.5);
    if (typical > 3000 || typical < 0.05) {
        warnings << Message(
            "The typical amplitude, %1 µV with the unit %2, is implausible for EEG. It is used as it is; "
            "set data.unit if the unit is wrong.",
            QString::number(typical, 'g', 3),
            unitWasGiven ? "that you gave" : "that the file states or that was assumed");
    }
    if (!flat.isEmpty()) warnings << Message("These channels are flat: %1.", flat);
    if (!coded.isEmpty()) {
        warnings << Message(
            "These channels take only a few distinct values, as a trigger or a flag does: %1. If they are not EEG, "
            "say so in data.channel_types; decoded as EEG, they may give the class away.",
            coded);
    }
    if (!counting.isEmpty()) {
        warnings << Message(
            "These channels rise steadily, as a counter or a clock does: %1. If they are not EEG, say so in "
            "data.channel_types.",
            counting);
    }
    if (!stuck.isEmpty()) {
        warnings << Message(
            "These channels stand still for a quarter of the time or more, as when an amplifier saturates: %1.", stuck);
    }
    if (!missing.isEmpty())
        warnings << Message("These channels have NaN or infinite samples, which count as gaps: %1.", missing);
    if (!huge.isEmpty()) warnings << Message("These channels have huge values, beyond 1 V: %1.", huge);
    return warnings;
}

Indices detectBadChannels(const Recording& recording) {
    Indices eeg;
    Numbers roughness;
    const Index length = recording.samples.cols() - 1;
    for (Index c = 0; c < recording.samples.rows(); ++c) {
        if (recording.channels[c].kind != ChannelKind::Eeg) continue;
        const Signal steps = recording.samples.row(c).tail(length) - recording.samples.row(c).head(length);
        eeg.push_back(c);
        roughness.push_back(2 * steps.array().isFinite().count() > length ? robustDeviation(rowOf(steps, 0)) : 0);
    }
    const double usual = quantile(roughness, 0.5);
    Indices bad;
    for (std::size_t i = 0; i < eeg.size(); ++i) {
        if (roughness[i] > 5 * usual || roughness[i] < usual / 5) bad.push_back(eeg[i]);
    }
    return bad;
}

void interpolateChannels(Recording& recording, const Indices& bad) {
    if (bad.empty()) return;
    Indices good;
    std::vector<Position> sources;
    std::vector<Position> targets;
    for (const Index c : bad) {
        const Channel& channel = recording.channels[c];
        if (!channel.position)
            refuse("bad channel %1 has no position to interpolate at. Set data.montage, or leave it out.",
                   channel.name);
        targets.push_back(*channel.position);
    }
    for (Index c = 0; c < recording.samples.rows(); ++c) {
        const Channel& channel = recording.channels[c];
        if (channel.kind != ChannelKind::Eeg || !channel.position || std::ranges::count(bad, c) > 0) continue;
        good.push_back(c);
        sources.push_back(*channel.position);
    }
    if (good.size() < 4)
        refuse("only %1 good channels have positions, too few to interpolate from. Leave the bad ones out.",
               good.size());
    const Matrix weights = splineWeights(sources, targets);
    for (Index t = 0; t < weights.rows(); ++t) {
        Eigen::RowVectorXd sum = Eigen::RowVectorXd::Zero(recording.samples.cols());
        for (Index s = 0; s < weights.cols(); ++s) sum += weights(t, s) * recording.samples.row(good[s]).cast<double>();
        recording.samples.row(bad[t]) = sum.cast<float>();
    }
}

} // namespace evoke
