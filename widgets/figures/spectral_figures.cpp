#include "core/base/random.h"
#include "core/signal/fourier.h"
#include "widgets/figures/averages.h"
#include "widgets/figures/kinds.h"

namespace evoke {
namespace {

/// The band that the study's filter leaves, within what an epoch can resolve.
Interval bandOf(const FigureSource& source) {
    const Interval passed = source.study.preprocess.bandpass.value_or(Interval{0, 45});
    return {passed.from, std::min({passed.to, 0.45 * source.epochs().sfreq, 100.0})};
}

Numbers channelTrace(const Epochs& epochs, Index trial, Index channel) {
    return toNumbers(epochs.trial(trial).row(channel));
}

} // namespace

Figure erpImageFigure(const FigureSource& source, const FigureRequest& request) {
    const Epochs& epochs = source.epochs();
    const Index channel = channelOf(source, request);
    Figure figure{.title = formatted(Text::tr("Single trials at %1"), epochs.channels[channel]), .rows = {{}}};
    Numbers sizes;
    for (const Index k : source.classesOf(request, 4, figure)) {
        const Indices trials = source.trialsOf(request, k);
        const Index count = std::ssize(trials);
        const Index rows = std::clamp<Index>(count / 5, 1, 200);
        Matrix values = Matrix::Zero(rows, epochs.length);
        for (Index row = 0; row < rows; ++row) {
            const Index first = row * count / rows;
            const Index end = (row + 1) * count / rows;
            for (Index i = first; i < end; ++i)
                values.row(row) += epochs.trial(trials[i]).row(channel).cast<double>() / (end - first);
            sizes.push_back(values.row(row).cwiseAbs().maxCoeff());
        }
        figure.rows[0].push_back({.title = epochs.classes[k],
                                  .xLabel = Text::tr("Time (s)"),
                                  .yLabel = Text::tr("Trial"),
                                  .image = Image{values,
                                                 {epochs.secondsAt(-0.5), epochs.secondsAt(epochs.length - 0.5)},
                                                 {0, std::max(1.0, 1.0 * count)}},
                                  .cursor = epochs.secondsAt(sampleOf(source, request))});
    }
    for (Panel& panel : figure.rows[0]) panel.image.value().scale = ColourScale::around(quantile(sizes, 0.7), "µV");
    figure.rows[0].back().colourBar = true;
    figure.notes << Text::tr("Trials are in order of person and time. Each row is the mean of a few neighbours.");
    return figure;
}

Figure spectrumFigure(const FigureSource& source, const FigureRequest& request) {
    const Epochs& epochs = source.epochs();
    const Index channel = channelOf(source, request);
    const Index length = std::min<Index>(epochs.length, nearestSample(2 * epochs.sfreq));
    Figure figure{.title = formatted(Text::tr("Power spectra at %1"), epochs.channels[channel])};
    Panel panel{.xLabel = Text::tr("Frequency (Hz)"), .yLabel = Text::tr("Power (dB re 1 µV²/Hz)")};
    for (const Index k : source.classesOf(request, 12, figure)) {
        const Indices trials = source.trialsOf(request, k);
        Vector power = Vector::Zero(length / 2 + 1);
        for (const Index trial : trials)
            power += toVector(welch(channelTrace(epochs, trial, channel), epochs.sfreq, length)) / trials.size();
        Series& line = panel.series.emplace_back(Series{.name = epochs.classes[k], .colour = k});
        for (Index bin = 1; bin < power.size() && bin * epochs.sfreq / length <= 1.25 * bandOf(source).to; ++bin) {
            line.x.push_back(bin * epochs.sfreq / length);
            line.y.push_back(10 * std::log10(power[bin] + 1e-300));
        }
    }
    figure.rows = {{panel}};
    return figure;
}

Figure timeFrequencyFigure(const FigureSource& source, const FigureRequest& request) {
    constexpr Index steps = 28;
    const Epochs& epochs = source.epochs();
    const Index channel = channelOf(source, request);
    const double top = bandOf(source).to;
    const double bottom = std::min(top / 2, std::max(bandOf(source).from, 3 / epochs.durationSeconds()));
    const Vector frequencies = Vector::LinSpaced(steps, bottom, top);
    const Vector cycles = (frequencies * std::min(0.5, epochs.durationSeconds() / 4)).cwiseMax(2);
    const auto powers = source.cache->get("power", formatted("%1 %2", channel, request.subject), [&] {
        std::vector<Matrix> means;
        for (Index k = 0; k < epochs.classes.size(); ++k) {
            const Indices trials = Random(1).sample(source.trialsOf(request, k), 400);
            Matrix& mean = means.emplace_back(Matrix::Zero(steps, epochs.length));
            for (const Index trial : trials)
                mean += morletPower(channelTrace(epochs, trial, channel), epochs.sfreq, toNumbers(frequencies),
                                    toNumbers(cycles)) /
                        trials.size();
            request.reporter({});
        }
        return means;
    });
    // Without samples before the event, each class is set against all classes, moment by moment.
    const Index before = std::clamp<Index>(epochs.sampleAt(0), 0, epochs.length);
    Matrix reference = Matrix::Zero(steps, epochs.length);
    for (const Matrix& power : *powers)
        reference += power / std::ranges::count_if(*powers, [](const Matrix& own) { return own.any(); });
    const bool hasBaseline = before > 0.15 * epochs.sfreq;
    if (hasBaseline)
        reference =
            reference.middleCols(before / 2, before - before / 2).rowwise().mean().eval().replicate(1, epochs.length);
    Figure figure{.title = formatted(Text::tr("Power change (ERD/ERS) at %1"), epochs.channels[channel]), .rows = {{}}};
    figure.notes << (hasBaseline ? Text::tr("Morlet power of up to 400 trials a class, against the time before the "
                                            "event. Wavelets fade near the ends.")
                                 : Text::tr("Morlet power of up to 400 trials a class, against the mean of all "
                                            "classes, as the epoch has no baseline."));
    double reach = 0;
    const double half = (top - bottom) / (steps - 1) / 2;
    for (const Index k : source.classesOf(request, 4, figure)) {
        const Matrix change = ((*powers)[k].array() / (reference.array() + 1e-300) - 1) * 100;
        reach = std::max(reach, change.cwiseAbs().maxCoeff());
        figure.rows[0].push_back({.title = epochs.classes[k],
                                  .xLabel = Text::tr("Time (s)"),
                                  .yLabel = Text::tr("Frequency (Hz)"),
                                  .image = Image{change,
                                                 {epochs.secondsAt(-0.5), epochs.secondsAt(epochs.length - 0.5)},
                                                 {bottom - half, top + half},
                                                 {},
                                                 true},
                                  .cursor = epochs.secondsAt(sampleOf(source, request))});
    }
    for (Panel& panel : figure.rows[0]) panel.image.value().scale = ColourScale::around(reach, "%");
    figure.rows[0].back().colourBar = true;
    return figure;
}

} // namespace evoke
