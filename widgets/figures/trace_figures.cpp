#include <QFileInfo>

#include "core/signal/filter.h"
#include "core/signal/quality.h"
#include "core/study/preprocess.h"
#include "widgets/figures/cleaning_figures.h"
#include "widgets/figures/kinds.h"

namespace evoke {

double spacingOf(const Signal& samples) {
    Numbers sizes;
    for (Index c = 0; c < samples.rows(); ++c) sizes.push_back(robustDeviation(rowOf(samples, c)));
    const double wanted = 6 * quantile(sizes, 0.5);
    if (!(wanted > 0)) return 1;
    const double decade = std::pow(10, std::floor(std::log10(wanted)));
    return decade * std::round(wanted / decade);
}

namespace {

QString roundNumber(double value) { return toText(QString::number(value, 'g', 3).toDouble()); }

QString spacingNote(double microvolts) {
    return formatted(Text::tr("Traces lie %1 µV apart."), roundNumber(microvolts));
}

/// Samples [begin, end) after a 1-40 Hz filter that reaches across no gap.
Signal displayFiltered(const Recording& recording, Index begin, Index end) {
    const auto margin = static_cast<Index>(2 * recording.sfreq);
    Signal shown = recording.samples.middleCols(begin, end - begin);
    if (recording.sfreq < 10) return shown;
    const Biquads filter = butterworth(2, {1, std::min(40.0, 0.4 * recording.sfreq)}, recording.sfreq);
    for (const Segment& segment : recording.segments()) {
        const Index from = std::max(segment.begin, begin);
        const Index to = std::min(segment.end, end);
        if (to - from < 2) continue;
        const Index first = std::max(segment.begin, from - margin);
        Signal part = recording.samples.middleCols(first, std::min(segment.end, to + margin) - first);
        filterRowsBothWays(filter, part);
        shown.middleCols(from - begin, to - from) = part.middleCols(from - first, to - from);
    }
    return shown;
}

} // namespace

Panel stackedTraces(const Signal& samples, const QStringList& names, Interval seconds, double microvoltsApart) {
    const Index count = samples.rows();
    Panel panel{.xLabel = Text::tr("Time (s)"), .x = seconds, .y = Interval{0.0 - count, 1}};
    // Beyond what a screen can show, each bin keeps its extremes, so that no spike is lost.
    const Index bin = samples.cols() > 1400 ? samples.cols() / 500 : 1;
    for (Index c = 0; c < count; ++c) {
        Series& trace = panel.series.emplace_back(Series{.style = Series::Style::Thin});
        const auto row = samples.row(c).array();
        const double centre = row.isFinite().select(row, 0).mean();
        for (Index t = 0; t < samples.cols(); t += bin) {
            const auto [low, high] =
                std::ranges::minmax_element(rowOf(samples, c).subspan(t, std::min(bin, samples.cols() - t)));
            for (const auto value : {std::min(low, high), std::max(low, high)}) {
                trace.x.push_back(
                    std::lerp(seconds.from, seconds.to, 1.0 * (&*value - samples.row(c).data()) / samples.cols()));
                trace.y.push_back(std::clamp((*value - centre) / microvoltsApart - c, 0.0 - count, 1.0));
                if (bin == 1) break;
            }
        }
        panel.yTicks[0.0 - c] = names[c];
    }
    return panel;
}

std::shared_ptr<const Recording> recordingOf(const FigureSource& source, Index file) {
    if (file >= std::ssize(source.files))
        refuse(Text::tr("There is no recording to show. Open a study or a recording."));
    return source.fileCache->get(
        "recording", toText(file), [&] { return loadRecording(source.study, source.files[file]); }, 1);
}

Figure recordingFigure(const FigureSource& source, const FigureRequest& request) {
    const auto recording = recordingOf(source, request.file);
    const Index total = recording->samples.cols();
    const Index length = std::min(total, std::max<Index>(2, nearestSample(request.spanSeconds * recording->sfreq)));
    const Index begin = std::clamp<Index>(nearestSample(request.startSeconds * recording->sfreq), 0, total - length);
    const auto stretch = [&](Index from, Index count) {
        return request.filtered ? displayFiltered(*recording, from, from + count)
                                : Signal(recording->samples.middleCols(from, count));
    };
    // From the middle of the file, so that the scale holds still while scrolling.
    const double apart = *source.fileCache->get(
                             "spacing", formatted("%1 %2", request.file, request.filtered ? 1 : 0),
                             [&] { return spacingOf(stretch(total / 2, std::min<Index>(total - total / 2, 8000))); }) /
                         request.gain;
    const DataFile& file = source.files[request.file];
    const Index shown = std::min(request.mostRows > 0 ? request.mostRows : maxChannels, recording->samples.rows());
    const Index first = std::clamp<Index>(request.firstRow, 0, recording->samples.rows() - shown);
    Panel panel =
        stackedTraces(stretch(begin, length).middleRows(first, shown), recording->channelNames().mid(first, shown),
                      {begin / recording->sfreq, (begin + length) / recording->sfreq}, apart);
    panel.headroom = true;
    for (Index c = 0; c < shown; ++c) {
        if (badChannelEntries(source.study.preprocess, file, *recording, first + c).isEmpty()) continue;
        panel.series[c].colour = 1;
        panel.series[c].name = Text::tr("Marked as bad");
    }
    shadeBadSpans(panel, *recording, source.study.preprocess, file);
    for (const Event& event : recording->events) {
        if (event.sample < begin || event.sample >= begin + length || panel.labels.size() > 300) continue;
        const double at = event.sample / recording->sfreq;
        panel.series.push_back({.x = {at, at}, .y = {0.0 - shown, 1}, .colour = 0, .style = Series::Style::Thin});
        panel.labels.push_back({at, 1, event.label, Qt::AlignLeft | Qt::AlignBottom});
    }
    return {.title = QFileInfo(file.path).fileName(), .rows = {{panel}}, .notes = {spacingNote(apart)}};
}

Figure epochFigure(const FigureSource& source, const FigureRequest& request) {
    const Epochs& epochs = source.epochs();
    const Index index = std::clamp<Index>(request.trial, 0, epochs.count() - 1);
    const Trial& trial = epochs.trials[index];
    const double apart = spacingOf(epochs.trial(epochs.count() / 2)) / request.gain;
    Panel panel = stackedTraces(epochs.trial(index), epochs.channels,
                                {epochs.tminSeconds, epochs.secondsAt(epochs.length)}, apart);
    panel.cursor = request.seconds.value_or(NAN);
    for (Series& trace : panel.series) {
        trace.colour = trial.label;
        trace.style = Series::Style::Line;
    }
    const QString session = trial.session.isEmpty() ? QString() : formatted(Text::tr(", session %1"), trial.session);
    return {.title = formatted(Text::tr("Subject %1%2, trial %3: %4"), trial.subject, session, trial.number,
                               epochs.classes[trial.label]),
            .rows = {{panel}},
            .notes = {spacingNote(apart)}};
}

Figure previewFigure(const Recording& recording, const Preprocessing& steps) {
    Figure figure{.rows = {{}}};
    Preprocessing general = steps;
    general.badChannels.removeIf([](const QString& entry) { return entry.contains('/'); });
    const auto show = [&](const Recording& signal, const QString& title) {
        const Index length = std::min<Index>(signal.samples.cols(), nearestSample(5 * signal.sfreq));
        const Signal part = signal.samples.topLeftCorner(std::min<Index>(8, signal.samples.rows()), length);
        Panel& panel = figure.rows[0].emplace_back(
            stackedTraces(part, signal.channelNames(), {0, length / signal.sfreq}, spacingOf(part)));
        panel.title = formatted(title, roundNumber(spacingOf(part)));
    };
    show(recording, Text::tr("As recorded (%1 µV apart)"));
    show(preprocessRecording(recording, general), Text::tr("Preprocessed (%1 µV apart)"));
    return figure;
}

} // namespace evoke
