#include "core/signal/fourier.h"
#include "widgets/figures/averages.h"
#include "widgets/figures/kinds.h"
#include "widgets/figures/scalp.h"

namespace evoke {
namespace {

/// For each class that has trials.
using ClassDecibels = std::map<Index, Matrix>;

struct Spectra {
    Numbers hertz;
    /// Channel x frequency.
    ClassDecibels decibels;
};

/// The band that the study's filter leaves, within what an epoch can resolve.
Interval bandOf(const FigureSource& source, double unfilteredTop) {
    const Interval passed = source.study.preprocess.bandpass.value_or(Interval{0, unfilteredTop});
    return {passed.from, std::min({passed.to, 0.45 * source.epochs().sfreq, 100.0})};
}

Numbers channelTrace(const Epochs& epochs, Index trial, Index channel) {
    return toNumbers(epochs.trial(trial).row(channel));
}

/// People are averaged in decibels, or the one with the strongest signal would stand for all.
ClassDecibels classMeans(const FigureSource& source, const FigureRequest& request,
                         const std::function<Matrix(Index)>& powerOf) {
    const auto add = [](Matrix& sum, const Matrix& part) { sum = sum.size() == 0 ? part : sum + part; };
    ClassDecibels means;
    for (Index k = 0; k < source.epochs().classes.size(); ++k) {
        const std::vector<Indices> people = source.epochs().groups(source.trialsOf(request, k), false);
        for (const Indices& trials : people) {
            Matrix power;
            for (const Index trial : trials) add(power, powerOf(trial) / trials.size());
            // The floor keeps a flat channel finite.
            add(means[k], 10 * power.array().max(1e-30).log10() / people.size());
            request.reporter({});
        }
    }
    if (means.empty()) refuse(Text::tr("There is no trial of this choice. Choose another person or class."));
    return means;
}

const Matrix& decibelsOf(const ClassDecibels& classes, Index label) {
    if (!classes.contains(label)) refuse(Text::tr("There is no trial of this choice. Choose another person or class."));
    return classes.at(label);
}

Matrix meanOf(const ClassDecibels& classes) {
    Matrix mean = 0 * classes.begin()->second;
    for (const auto& [label, decibels] : classes) mean += decibels / classes.size();
    return mean;
}

std::shared_ptr<const Spectra> spectraOf(const FigureSource& source, const FigureRequest& request) {
    const Epochs& epochs = source.epochs();
    return source.cache->get("spectra", request.subject, [&] {
        const Index length = std::clamp<Index>(nearestSample(2 * epochs.sfreq), 1, epochs.length);
        const double step = epochs.sfreq / length;
        // Unfiltered data is shown as far as the mains.
        const Interval band = bandOf(source, 65);
        const Index last = std::min(length / 2, static_cast<Index>(std::ceil(band.to / step)));
        const Index first = std::min(last, std::max<Index>(1, static_cast<Index>(band.from / step)));
        Spectra spectra;
        for (Index bin = first; bin <= last; ++bin) spectra.hertz.push_back(bin * step);
        spectra.decibels = classMeans(source, request, [&](Index trial) {
            Matrix power(epochs.channels.size(), spectra.hertz.size());
            for (Index c = 0; c < power.rows(); ++c)
                power.row(c) =
                    toVector(welch(channelTrace(epochs, trial, c), epochs.sfreq, length)).segment(first, power.cols());
            return power;
        });
        return spectra;
    });
}

/// By default where the classes differ most in power, which their averages do not show for a rhythm.
Index powerChannelOf(const FigureSource& source, const FigureRequest& request) {
    if (!request.channel.isEmpty()) return channelOf(source, request);
    const auto spectra = spectraOf(source, request);
    const Matrix mean = meanOf(spectra->decibels);
    Vector spread = Vector::Zero(mean.rows());
    for (const auto& [label, decibels] : spectra->decibels) spread += (decibels - mean).rowwise().squaredNorm();
    Index channel = 0;
    spread.maxCoeff(&channel);
    return channel;
}

/// For each class, the scalp at the frequency where its spectrum on this channel stands out most.
std::vector<Panel> powerScalps(const FigureSource& source, const Spectra& spectra, Index channel,
                               const Indices& classes) {
    const Matrix mean = meanOf(spectra.decibels);
    std::vector<std::pair<QString, Vector>> maps;
    double reach = 0;
    for (const Index k : classes) {
        const Matrix contrast = decibelsOf(spectra.decibels, k) - mean;
        Index bin = 0;
        contrast.row(channel).cwiseAbs().maxCoeff(&bin);
        maps.emplace_back(formatted(Text::tr("%1, at %2 Hz"), source.epochs().classes[k],
                                    QString::number(spectra.hertz[bin], 'g', 3)),
                          contrast.col(bin));
        reach = std::max(reach, contrast.col(bin).cwiseAbs().maxCoeff());
    }
    std::vector<Panel> row;
    row.reserve(maps.size());
    for (const auto& [title, values] : maps)
        row.push_back(scalpPanel(source, values, ColourScale::around(reach, "dB"), title));
    row.back().colourBar = true;
    return row;
}

} // namespace

Figure spectrumFigure(const FigureSource& source, const FigureRequest& request) {
    const Epochs& epochs = source.epochs();
    const auto spectra = spectraOf(source, request);
    const Index channel = powerChannelOf(source, request);
    Figure figure{.title = formatted(Text::tr("Power spectra at %1"), epochs.channels[channel])};
    Panel panel{.xLabel = Text::tr("Frequency (Hz)"), .yLabel = Text::tr("Power (dB re 1 µV²/Hz)")};
    const Indices classes = source.classesOf(request, 12, figure);
    for (const Index k : classes) {
        panel.series.push_back(
            {epochs.classes[k], spectra->hertz, toNumbers(decibelsOf(spectra->decibels, k).row(channel)), k});
    }
    figure.rows = {{panel}};
    figure.notes << Text::tr("Welch power in decibels, averaged over people.");
    if (spectra->decibels.size() < 2 || classes.size() > 6) return figure;
    figure.rows.push_back(powerScalps(source, *spectra, channel, classes));
    figure.heights = {3, 2};
    figure.notes << Text::tr("Each scalp sets a class against the mean of all, where its spectrum differs most.")
                 << scalpNotes(epochs);
    return figure;
}

Figure timeFrequencyFigure(const FigureSource& source, const FigureRequest& request) {
    constexpr Index steps = 28;
    const Epochs& epochs = source.epochs();
    const Index channel = powerChannelOf(source, request);
    const Interval band = bandOf(source, 45);
    const double top = band.to;
    const double bottom = std::min(top / 2, std::max(band.from, 3 / epochs.durationSeconds()));
    const Vector frequencies = Vector::LinSpaced(steps, bottom, top);
    const Vector cycles = (frequencies * std::min(0.5, epochs.durationSeconds() / 4)).cwiseMax(2);
    const auto powers = source.cache->get("power", formatted("%1 %2", channel, request.subject), [&] {
        return classMeans(source, request, [&](Index trial) {
            return morletPower(channelTrace(epochs, trial, channel), epochs.sfreq, toNumbers(frequencies),
                               toNumbers(cycles));
        });
    });
    // Without samples before the event, each class is set against all classes, moment by moment.
    const Index before = std::clamp<Index>(epochs.sampleAt(0), 0, epochs.length);
    Matrix reference = meanOf(*powers);
    const bool hasBaseline = before > 0.15 * epochs.sfreq;
    if (hasBaseline)
        reference =
            reference.middleCols(before / 2, before - before / 2).rowwise().mean().eval().replicate(1, epochs.length);
    Figure figure{.title = formatted(hasBaseline ? Text::tr("Power change (ERD/ERS) at %1")
                                                 : Text::tr("Power against the mean of all classes at %1"),
                                     epochs.channels[channel]),
                  .rows = {{}}};
    figure.notes << (hasBaseline
                         ? Text::tr("Morlet power (geometric mean over people) against the time before the "
                                    "event. Wavelets fade near the ends.")
                         : Text::tr(
                               "Morlet power (geometric mean over people). This is no ERD/ERS, which needs an epoch "
                               "that starts more than 0.15 s before the event."));
    double reach = 0;
    const double half = (top - bottom) / (steps - 1) / 2;
    for (const Index k : source.classesOf(request, 4, figure)) {
        const Matrix change = (Eigen::pow(10.0, (decibelsOf(*powers, k) - reference).array() / 10) - 1) * 100;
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
