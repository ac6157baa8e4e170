#include "widgets/figures/course_panels.h"

#include "core/stats/paired.h"
#include "core/study/study_file.h"
#include "widgets/figures/averages.h"
#include "widgets/figures/scalp.h"

namespace evoke {
namespace {

std::shared_ptr<const AverageTests> averageTestsOf(const FigureSource& source, Index electrodes) {
    return source.cache->get("average tests", toText(electrodes),
                             [&] { return AverageTests(source.epochs(), electrodes); });
}

/// Adds the stretches of the significant clusters to a series, and lists them.
QString addStretches(Series& series, const std::vector<Cluster>& clusters, const EpochLayout& layout, Index channel) {
    QStringList words;
    for (const Cluster& cluster : clusters) {
        if (cluster.p > significance) continue;
        const std::vector<Interval> stretches = stretchesOf(cluster, layout, channel);
        if (stretches.empty()) continue;
        for (const Interval seconds : stretches)
            series.x.insert(series.x.end(), {seconds.from - 0.5 / layout.sfreq, seconds.to + 0.5 / layout.sfreq});
        words << formatted(Text::tr("%1 to %2 (%3)"), std::llround(1000 * stretches.front().from),
                           milliseconds(stretches.back().to), pInWords(cluster.p));
    }
    return words.isEmpty() ? Text::tr("none") : words.join(", ");
}

} // namespace

CourseSource CourseSource::of(const FigureSource& source) {
    const Index electrodes = source.epochs().channels.size();
    if (source.study.paradigm == "erp") return {source, {}, electrodes};
    return *source.cache->get("course", {}, [&] {
        Course course = Course::of(source.epochs(), source.study);
        return CourseSource{
            {.study = source.study, .dataset = std::make_shared<Dataset>(Dataset{std::move(course.epochs)})},
            course.bands,
            electrodes};
    });
}

Index CourseSource::channelOf(Index electrode, double hertz) const {
    if (bands.empty()) return electrode;
    const auto averages = averagesOf(source, {});
    const auto contrast = [&](Index band) {
        double sum = 0;
        for (const ClassAverage& own : averages->classes)
            sum += own.mean.row(band * electrodes + electrode).squaredNorm();
        return std::pair(hertz >= bands[band].from && hertz <= bands[band].to, sum);
    };
    return std::ranges::max(sequence(std::ssize(bands)), {}, contrast) * electrodes + electrode;
}

std::shared_ptr<const std::vector<Cluster>> averageClustersOf(const FigureSource& source, Index electrodes) {
    return source.cache->get("average clusters", toText(electrodes),
                             [&] { return averageTestsOf(source, electrodes)->overElectrodes(); });
}

std::shared_ptr<const Decodability> decodabilityOf(const FigureSource& source, const Reporter& reporter,
                                                   bool generalise) {
    return source.cache->get("decodability", toText(generalise ? 1 : 0) + studyToToml(source.study),
                             [&] { return decodability(source.epochs(), source.study, generalise, reporter); });
}

Series levelLine(const EpochLayout& layout, double level) {
    return {.x = {layout.secondsAt(0), layout.secondsAt(layout.length - 1.0)},
            .y = {level, level},
            .colour = mutedColour,
            .style = Series::Style::Outline};
}

Panel averagesPanel(const FigureSource& source, const FigureRequest& request, Index channel) {
    const Epochs& epochs = source.epochs();
    const auto averages = averagesOf(source, request);
    Panel waves{.xLabel = Text::tr("Time (s)"),
                .yLabel = epochs.unit == "dB" ? Text::tr("Power (dB)") : Text::tr("Amplitude (µV)")};
    Figure unused;
    for (const Index k : source.classesOf(request, 4, unused)) {
        const Vector mean = averages->classes[k].mean.row(channel);
        const Vector margin = averages->classes[k].margin.row(channel);
        waves.series.push_back({formatted("%1 (n = %2)", epochs.classes[k], averages->classes[k].trials),
                                source.times(), toNumbers(mean), k, Series::Style::Line,
                                toNumbers(Vector(mean - margin)), toNumbers(Vector(mean + margin))});
    }
    if (waves.series.size() == 2) {
        const Vector difference = toVector(waves.series[1].y) - toVector(waves.series[0].y);
        waves.series.push_back(
            {Text::tr("Difference"), source.times(), toNumbers(difference), inkColour, Series::Style::Dashed});
    }
    waves.series.insert(waves.series.begin(), levelLine(epochs, 0));
    return waves;
}

void markDifferences(Panel& panel, QStringList& notes, const FigureSource& source, Index electrodes, Index channel,
                     bool chosen, Series::Style style) {
    const Epochs& epochs = source.epochs();
    const auto tests = averageTestsOf(source, electrodes);
    if (const QString why = tests->untestable(); !why.isEmpty()) {
        notes << why;
        return;
    }
    const bool alone = chosen || epochs.channels.size() == 1;
    const auto clusters =
        alone ? source.cache->get("channel clusters", toText(channel), [&] { return tests->at(channel); })
              : averageClustersOf(source, electrodes);
    Series marks{.name = Text::tr("Cluster, p ≤ 0.05"), .style = style};
    notes << formatted(alone
                           ? Text::tr("Clusters of the averages over people, corrected over time: %1.")
                           : Text::tr("Clusters of the averages over people, corrected over time and electrodes: %1."),
                       addStretches(marks, *clusters, epochs, alone ? 0 : channel));
    if (!marks.x.empty()) panel.series.push_back(marks);
}

void markClustered(Panel& scalp, QStringList& notes, const FigureSource& source, Index sample) {
    const Epochs& epochs = source.epochs();
    Indices channels;
    for (const Cluster& cluster : *averageClustersOf(source, epochs.channels.size())) {
        for (Index c = 0; c < epochs.channels.size() && cluster.p <= significance; ++c) {
            if (std::ranges::binary_search(cluster.cells, c * epochs.length + sample)) channels.push_back(c);
        }
    }
    markElectrodes(scalp, channels);
    const QString note = Text::tr(
        "White electrodes lie in a cluster in which the class averages differ over people (p ≤ 0.05, corrected over "
        "time and electrodes).");
    if (!channels.empty() && !notes.contains(note)) notes << note;
}

Panel decodingPanel(const Decodability& decoded, const EpochLayout& layout, QStringList& notes) {
    Series line{.y = toNumbers(Vector(decoded.auc.colwise().mean()))};
    const Index people = decoded.people.size();
    for (Index t = 0; t < layout.length; ++t) {
        line.x.push_back(layout.secondsAt(t));
        if (people < 3) continue;
        const double margin = standardDeviation(toNumbers(decoded.auc.col(t))) / std::sqrt(people) * tFactor95(people);
        line.low.push_back(line.y[t] - margin);
        line.high.push_back(line.y[t] + margin);
    }
    Series bars{.name = Text::tr("Cluster, p ≤ 0.05"), .style = Series::Style::Bar};
    notes << (decoded.untestable.isEmpty() ? formatted(Text::tr("Clusters of decoding above chance: %1."),
                                                       addStretches(bars, decoded.clusters, layout, 0))
                                           : decoded.untestable);
    Panel panel{.title = Text::tr("A linear decoder at each moment"),
                .xLabel = Text::tr("Time (s)"),
                .yLabel = "AUC",
                .series = {levelLine(layout, 0.5), line}};
    const double highest = std::ranges::max(line.y);
    const double step = highest > 0.75 ? 0.25 : highest > 0.6 ? 0.1 : 0.05;
    for (int i = 0; i <= 4 && 0.5 + i * step <= 1; ++i) panel.yTicks[0.5 + i * step] = toText(0.5 + i * step);
    if (!bars.x.empty()) panel.series.push_back(bars);
    return panel;
}

} // namespace evoke
