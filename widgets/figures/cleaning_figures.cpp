#include "widgets/figures/cleaning_figures.h"

#include <QFileInfo>

#include "core/montage/positions.h"
#include "core/signal/fourier.h"
#include "core/study/preprocess.h"
#include "core/study/study_file.h"
#include "widgets/figures/kinds.h"
#include "widgets/figures/scalp.h"

namespace evoke {
namespace {

struct RecordingSpectra {
    Numbers hertz;
    /// One row for each channel, or for each mixture of them.
    Matrix decibels;
};

/// Welch's estimate from up to 150 whole stretches of two seconds, spread over the recording. None crosses a gap.
RecordingSpectra spectraOver(const Recording& recording, const std::function<Matrix(Index, Index)>& rowsAt) {
    Index longest = 0;
    for (const auto [begin, end] : recording.segments()) longest = std::max(longest, end - begin);
    const Index length = std::clamp<Index>(nearestSample(2 * recording.sfreq), 1, longest);
    Indices starts;
    for (const auto [begin, end] : recording.segments()) {
        for (Index start = begin; start + length <= end; start += std::max<Index>(1, length / 2))
            starts.push_back(start);
    }
    Matrix power;
    Index used = 0;
    for (std::size_t i = 0; i < starts.size(); i += starts.size() / 150 + 1) {
        const Matrix rows = rowsAt(starts[i], length);
        if (!rows.allFinite()) continue;
        if (used++ == 0) power.setZero(rows.rows(), length / 2 + 1);
        for (Index r = 0; r < rows.rows(); ++r)
            power.row(r) += toVector(welch(toNumbers(rows.row(r)), recording.sfreq, length));
    }
    if (used == 0 || length < 4) refuse(Text::tr("The recording has no whole stretch to take a spectrum from."));
    RecordingSpectra spectra{.decibels = 10 * (power.rightCols(length / 2) / used).array().max(1e-12).log10()};
    for (Index bin = 1; bin <= length / 2; ++bin) spectra.hertz.push_back(bin * recording.sfreq / length);
    return spectra;
}

/// What scalp maps need of a source: these channels and their positions.
FigureSource montageOf(const Recording& recording, const Indices& channels) {
    Dataset dataset;
    for (const Index c : channels) {
        dataset.epochs.channels << recording.channels[c].name;
        dataset.epochs.positions.push_back(recording.channels[c].position);
    }
    return {.dataset = std::make_shared<Dataset>(std::move(dataset))};
}

/// The settings that decide a recording's components; the user's marks do not.
QString decompositionKey(const Study& study, Index file) {
    Preprocessing steps = study.preprocess;
    steps.markedSpans.clear();
    steps.icaChoices.clear();
    steps.exclude.clear();
    return toText(file) + studyToToml({.preprocess = steps});
}

QString reasonFor(const ComponentReview& review, Index i) {
    const IndependentComponent& own = review.components[i];
    if (review.choices[i] >= 0) return Text::tr("Your choice");
    if (own.kind == IndependentComponent::Kind::Eye)
        return formatted(Text::tr("Follows %1, r = %2"), own.eyeChannel, QString::number(own.eyeCorrelation, 'f', 2));
    if (own.kind == IndependentComponent::Kind::Muscle) return Text::tr("Focal, flat spectrum");
    return formatted(Text::tr("%1% of the variance"), QString::number(100 * own.share, 'f', own.share < 0.1 ? 1 : 0));
}

/// The three channels that the removal changes most, before it and after.
Panel beforeAndAfter(const ReviewedComponents& found, const Matrix& centred, const Matrix& sources, Interval seconds,
                     double gain) {
    const ComponentReview& review = found.review;
    const Matrix taken = review.patterns(review.removed, Eigen::all);
    const Vector change = taken.colwise().squaredNorm();
    Indices rows = sequence(centred.rows());
    std::ranges::stable_sort(rows, std::greater(), [&](Index c) { return change[c]; });
    rows.resize(std::min<std::size_t>(3, rows.size()));
    QStringList names;
    for (const Index c : rows) names << found.filtered->channels[review.channels[c]].name;
    const Signal before = centred(rows, Eigen::all).cast<float>();
    Signal after = before;
    if (!review.removed.empty())
        after -= times(taken(Eigen::all, rows).transpose(), sources(review.removed, Eigen::all)).cast<float>();
    const double apart = 2 * spacingOf(before) / gain;
    Panel panel = stackedTraces(before, names, seconds, apart);
    for (Series& trace : panel.series)
        std::tie(trace.name, trace.colour) = std::pair(Text::tr("Before, and removed"), Index{1});
    for (Series& trace : stackedTraces(after, names, seconds, apart).series) {
        std::tie(trace.name, trace.colour) = std::pair(Text::tr("After, and kept"), Index{0});
        panel.series.push_back(std::move(trace));
    }
    panel.yLabel = formatted(Text::tr("%1 µV apart"), QString::number(apart, 'f', apart < 10 ? 1 : 0));
    return panel;
}

} // namespace

QStringList badChannelEntries(const Preprocessing& steps, const DataFile& file, const Recording& recording,
                              Index channel) {
    QStringList entries = steps.badChannels;
    entries.removeIf([&](const QString& entry) {
        return (entry.contains('/') && entry.section('/', 0, 0) != file.subject) ||
               findChannel(recording.channelNames(), entry.section('/', -1)) != channel;
    });
    return entries;
}

void shadeBadSpans(Panel& panel, const Recording& recording, const Preprocessing& steps, const DataFile& file) {
    Series shade{.name = Text::tr("Bad span"), .colour = 1, .style = Series::Style::Shade};
    const Interval shown = panel.x.value_or(Interval{0, INFINITY});
    for (const auto& spans : {recording.badSpans, markedSpansOf(recording, steps, file)}) {
        for (const BadSpan& span : spans) {
            const double from = std::max(shown.from, span.begin / recording.sfreq);
            const double to = std::min(shown.to, span.end / recording.sfreq);
            if (from < to) shade.x.insert(shade.x.end(), {from, to});
        }
    }
    shade.y.resize(shade.x.size());
    if (!shade.x.empty()) panel.series.push_back(shade);
}

std::shared_ptr<const ReviewedComponents> componentsOf(const FigureSource& source, Index file) {
    const Preprocessing& steps = source.study.preprocess;
    const auto recording = recordingOf(source, file);
    if (!steps.ica && !steps.icaMuscle)
        refuse(Text::tr("The study has no ICA. Tick “Remove blinks by ICA” on the Study page."));
    const QString key = decompositionKey(source.study, file);
    const auto filtered = source.fileCache->get(
        "filtered", key, [&] { return filteredRecording(*recording, steps, source.files[file].subject); }, 1);
    const auto found = source.fileCache->get("components", key, [&] { return decomposeFor(*filtered, steps); });
    return std::make_shared<ReviewedComponents>(
        ReviewedComponents{filtered, reviewComponents(*found, steps, source.files[file])});
}

Figure rawSpectrumFigure(const FigureSource& source, const FigureRequest& request) {
    const auto recording = recordingOf(source, request.file);
    const DataFile& file = source.files[request.file];
    Indices eeg = sequence(recording->samples.rows());
    std::erase_if(eeg, [&](Index c) {
        return recording->channels[c].kind != ChannelKind::Eeg || !recording->samples.row(c).array().isFinite().any();
    });
    if (eeg.empty()) refuse(Text::tr("The recording has no EEG channel."));
    const auto spectra = source.fileCache->get("raw spectra", toText(request.file), [&] {
        return spectraOver(*recording, [&](Index start, Index length) -> Matrix {
            return recording->samples(eeg, Eigen::seqN(start, length)).cast<double>();
        });
    });
    Numbers median;
    for (const auto& column : spectra->decibels.colwise()) median.push_back(quantile(toNumbers(column), 0.5));
    Panel panel{.xLabel = Text::tr("Frequency (Hz)"), .yLabel = Text::tr("Power (dB re 1 µV²/Hz)")};
    Index named = 0;
    for (Index r = 0; r < std::ssize(eeg); ++r) {
        Series line{Text::tr("Each channel"), spectra->hertz, toNumbers(spectra->decibels.row(r)), mutedColour,
                    Series::Style::Thin};
        const QString& name = recording->channels[eeg[r]].name;
        const bool isBad = !badChannelEntries(source.study.preprocess, file, *recording, eeg[r]).isEmpty();
        if ((isBad || std::abs(mean(line.y) - mean(median)) > 10) && named < 6) {
            line.name = isBad ? formatted(Text::tr("%1, marked as bad"), name) : name;
            line.colour = named++;
        }
        panel.series.push_back(line);
    }
    panel.series.push_back({Text::tr("Median"), spectra->hertz, median});
    return {.title = formatted(Text::tr("Spectra of %1, as recorded"), QFileInfo(file.path).fileName()),
            .rows = {{panel}},
            .notes = {Text::tr("Welch power of stretches from the whole recording. A channel is named if it is marked "
                               "as bad, or lies 10 dB from the median on average.")}};
}

Figure componentsFigure(const FigureSource& source, const FigureRequest& request) {
    const auto found = componentsOf(source, request.file);
    const ComponentReview& review = found->review;
    const Recording& recording = *found->filtered;
    const auto centredAt = [&](Index start, Index length) -> Matrix {
        return recording.samples(review.channels, Eigen::seqN(start, length)).cast<double>().colwise() - review.levels;
    };
    const QString key = decompositionKey(source.study, request.file);
    const auto spectra = source.fileCache->get("component spectra", key, [&] {
        return spectraOver(recording,
                           [&](Index start, Index length) { return times(review.unmixing, centredAt(start, length)); });
    });
    const auto montage =
        source.fileCache->get("montage", key, [&] { return montageOf(recording, review.channels); }, 1);
    const Index length =
        std::clamp<Index>(nearestSample(request.spanSeconds * recording.sfreq), 2, recording.samples.cols());
    const Index begin =
        std::clamp<Index>(nearestSample(request.startSeconds * recording.sfreq), 0, recording.samples.cols() - length);
    const Interval seconds{begin / recording.sfreq, (begin + length) / recording.sfreq};
    const Matrix centred = centredAt(begin, length);
    const Matrix sources = times(review.unmixing, centred);
    const Interval band = source.study.preprocess.bandpass.value_or(Interval{0, 60});
    const Index bins =
        std::max<Index>(2, std::ranges::upper_bound(spectra->hertz, std::min(band.to, 60.0)) - spectra->hertz.begin());

    const Index count = std::ssize(review.components);
    const Index shown = std::min(count, request.mostRows > 0 ? request.mostRows : 5);
    const Index first = std::clamp<Index>(request.firstRow, 0, count - shown);
    QStringList removed;
    for (const Index i : review.removed) removed << toText(i + 1);
    Figure figure{.title = formatted(Text::tr("Components %1 to %2 of %3 in %4. Removed: %5"), first + 1, first + shown,
                                     count, QFileInfo(source.files[request.file].path).fileName(),
                                     removed.isEmpty() ? Text::tr("none") : toText(removed)),
                  .rows = {{}, {}, {}, {beforeAndAfter(*found, centred, sources, seconds, request.gain)}},
                  .heights = {5, 4, 4, 6}};
    for (Index i = first; i < first + shown; ++i) {
        const bool isRemoved = std::ranges::count(review.removed, i) > 0;
        const Index colour = isRemoved ? 1 : 0;
        const Vector map = review.patterns.row(i);
        figure.rows[0].push_back(
            scalpPanel(*montage, map, ColourScale::around(map.cwiseAbs().maxCoeff(), "µV"),
                       formatted(isRemoved ? Text::tr("%1: removed") : Text::tr("%1: kept"), i + 1)));
        Panel& course = figure.rows[1].emplace_back(
            stackedTraces(sources.row(i).cast<float>(), {QString()}, seconds, 6 / request.gain));
        course.title = reasonFor(review, i);
        course.series[0].colour = colour;
        figure.rows[2].push_back({.xLabel = Text::tr("Frequency (Hz)"),
                                  .yLabel = i == first ? "dB" : "",
                                  .series = {{{},
                                              {spectra->hertz.begin(), spectra->hertz.begin() + bins},
                                              toNumbers(spectra->decibels.row(i).head(bins)),
                                              colour}}});
    }
    if (std::ranges::count_if(source.study.preprocess.icaChoices, [&](const auto& own) {
            return concerns(own, source.files[request.file]);
        }) > count - std::ranges::count(review.choices, -1))
        figure.notes << Text::tr("A component that you chose is not found with these settings.");
    return figure;
}

} // namespace evoke
