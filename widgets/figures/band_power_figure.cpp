#include "core/signal/fourier.h"
#include "widgets/figures/cleaning_figures.h"
#include "widgets/figures/scalp.h"

namespace evoke {
namespace {

/// For each channel, in decibels re 1 µV². People are averaged in decibels, or the strongest would stand for all.
Vector bandDecibels(const Epochs& epochs, const Indices& trials, Interval band, const Reporter& reporter) {
    const Index length = std::clamp<Index>(nearestSample(2 * epochs.sfreq), 1, epochs.length);
    const double step = epochs.sfreq / length;
    const auto first = static_cast<Index>(std::ceil(band.from / step - 1e-9));
    const Index end = std::min(length / 2 + 1, static_cast<Index>(std::ceil(band.to / step - 1e-9)));
    if (first >= end) refuse(Text::tr("The epochs are too short, or sampled too slowly, for this band."));
    const std::vector<Indices> people = epochs.groups(trials, false);
    Vector decibels = Vector::Zero(epochs.channels.size());
    for (const Indices& own : people) {
        Vector power = Vector::Zero(decibels.size());
        for (const Index trial : own) {
            for (Index c = 0; c < power.size(); ++c)
                power[c] += toVector(welch(toNumbers(epochs.trial(trial).row(c)), epochs.sfreq, length))
                                .segment(first, end - first)
                                .sum() *
                            step;
        }
        decibels += (10 * (power / own.size()).array().max(1e-12).log10() / people.size()).matrix();
        reporter({});
    }
    return decibels;
}

} // namespace

std::vector<Rhythm> rhythms() {
    return {{"delta", Text::tr("Delta"), {1, 4}},
            {"theta", Text::tr("Theta"), {4, 8}},
            {"alpha", Text::tr("Alpha and mu"), {8, 13}},
            {"beta", Text::tr("Beta"), {13, 30}},
            {"gamma", Text::tr("Gamma"), {30, 45}}};
}

Figure bandPowerFigure(const FigureSource& source, const FigureRequest& request) {
    const Epochs& epochs = source.epochs();
    const std::vector<Rhythm> known = rhythms();
    const auto rhythm = std::ranges::find(known, request.rhythm, &Rhythm::name);
    if (rhythm == known.end()) refuse("there is no band '%1'.", request.rhythm);
    const Interval passed = source.study.preprocess.bandpass.value_or(rhythm->hertz);
    if (passed.to <= rhythm->hertz.from || passed.from >= rhythm->hertz.to)
        refuse(Text::tr("The study's filter removes this band. Choose another."));
    Figure figure{.title = formatted(Text::tr("Band power: %1"), rhythm->title())};
    std::vector<std::pair<QString, Vector>> maps;
    ColourScale scale{{INFINITY, -INFINITY}, false, Text::tr("dB re 1 µV²")};
    for (const Index k : source.classesOf(request, 4, figure)) {
        const Indices trials = source.trialsOf(request, k);
        if (trials.empty()) refuse(Text::tr("There is no trial of this choice. Choose another person or class."));
        const auto map = source.cache->get("band power", formatted("%1 %2 %3", rhythm->name, k, request.subject), [&] {
            return bandDecibels(epochs, trials, rhythm->hertz, request.reporter);
        });
        maps.emplace_back(epochs.classes[k], *map);
        scale.range = {std::min(scale.range.from, map->minCoeff()), std::max(scale.range.to, map->maxCoeff() + 1e-6)};
    }
    const auto panelOf = [&](const QString& title, const Vector& values, const ColourScale& own) {
        Panel panel = request.onHead ? headPanel(source, values, own, request.turn, request.tilt)
                                     : scalpPanel(source, values, own, title);
        panel.title = title;
        return panel;
    };
    std::vector<Panel>& row = figure.rows.emplace_back();
    for (const auto& [name, values] : maps) row.push_back(panelOf(name, values, scale));
    row.back().colourBar = true;
    if (maps.size() == 2) {
        const Vector difference = maps[1].second - maps[0].second;
        row.push_back(panelOf(maps[1].first + " − " + maps[0].first, difference,
                              ColourScale::around(difference.cwiseAbs().maxCoeff(), "dB")));
        row.back().colourBar = true;
    }
    figure.notes << Text::tr("Welch power in decibels, averaged over people.");
    if (passed.from > rhythm->hertz.from || passed.to < rhythm->hertz.to)
        figure.notes << Text::tr("The study's filter removes a part of this band.");
    figure.notes << scalpNotes(epochs);
    return figure;
}

} // namespace evoke
