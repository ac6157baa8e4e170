#include "core/base/files.h"
#include "core/stats/paired.h"
#include "widgets/figures/averages.h"
#include "widgets/figures/course_panels.h"
#include "widgets/figures/kinds.h"
#include "widgets/figures/scalp.h"

namespace evoke {
namespace {

struct Findings {
    std::shared_ptr<const Explanation> explanation;
    std::vector<Moment> moments;
    QStringList words;
    /// People x steps.
    Matrix curves;
    /// Each class's Eigen-CAM with its verdict; none for a model that has no layers.
    std::vector<Vector> eigenCams;
    QString eigenVerdict;
};

Findings findingsOf(const FigureSource& source, FigureRequest request, const QString& model) {
    request.method = "contrast-cam";
    Findings found{explanationOf(source, request, model)};
    const ContrastMaps& maps = found.explanation->contrast;
    found.moments = findMoments(maps);
    found.words = momentsInWords(describeExplanation(*found.explanation, source.epochs(), {}, {}));
    found.curves.resize(maps.people.size(), maps.steps());
    for (Index p = 0; p < maps.people.size(); ++p) found.curves.row(p) = maps.curve(-1, {p});
    if (source.model(model, request).tasks[0]["history"].toArray().isEmpty()) return found;
    try {
        const auto eigen = explanationOf(
            source,
            {.window = request.window, .method = "eigen-cam", .device = request.device, .reporter = request.reporter},
            model);
        for (Index k = 0; k < maps.classes; ++k) found.eigenCams.push_back(classMap(*eigen, source.epochs(), k).time);
        const Index label = found.moments.empty() ? maps.classes - 1 : found.moments[0].label;
        found.eigenVerdict = checksInWords(eigen->facts["checks"][label].toObject()).first();
    } catch (const InputError&) {
        // A plugin's network need not name a layer.
        found.eigenCams.clear();
    }
    return found;
}

/// What the scalps show: a moment, or the cursor.
struct Shown {
    double seconds = 0;
    Index label = 0;
    Pattern pattern;
};

std::vector<Shown> shownOf(const Findings& found, const FigureRequest& request, const EpochLayout& layout) {
    const ContrastMaps& maps = found.explanation->contrast;
    const auto secondsOf = [&](Index step) { return layout.secondsAt(std::round(maps.samples[step])); };
    if (request.seconds) {
        const Index step = maps.stepAt(layout.sampleAt(*request.seconds));
        const Index label = maps.classes == 2 ? 1 : std::ranges::max(sequence(maps.classes), {}, [&](Index k) {
            return maps.curve(k)[step];
        });
        return {{secondsOf(step), label, patternOf(maps, label, step, step)}};
    }
    std::vector<Shown> shown;
    for (const Moment& moment : found.moments) shown.push_back({secondsOf(moment.peak), moment.label, moment.pattern});
    shown.resize(std::min<std::size_t>(shown.size(), maps.hertz.empty() ? 3 : 1));
    std::ranges::sort(shown, {}, &Shown::seconds);
    return shown;
}

QString hertzOf(const ContrastMaps& maps, const Pattern& pattern) {
    return formatted("%1 Hz", maps.hertz[pattern.band]);
}

Panel reliancePanel(const Findings& found, const EpochLayout& layout, const std::vector<ComponentWindow>& components) {
    const ContrastMaps& maps = found.explanation->contrast;
    const Vector curve = maps.curve();
    const Index people = found.curves.rows();
    Series line{.y = toNumbers(curve), .colour = relianceColour};
    for (Index step = 0; step < maps.steps(); ++step) {
        line.x.push_back(layout.secondsAt(std::round(maps.samples[step])));
        if (people < 3) continue;
        const double margin =
            standardDeviation(toNumbers(found.curves.col(step))) / std::sqrt(people) * tFactor95(people);
        line.low.push_back(curve[step] - margin);
        line.high.push_back(curve[step] + margin);
    }
    const double low = std::min(0.0, std::ranges::min(people < 3 ? line.y : line.low));
    const double high = std::max(1e-12, std::ranges::max(people < 3 ? line.y : line.high));
    Panel panel{.yLabel = Text::tr("Log-odds / s"),
                .y = Interval{low - 0.05 * (high - low), high + (components.empty() ? 0.25 : 0.5) * (high - low)}};
    const std::vector<QStringList> names = nameMoments(found.moments, maps, layout, components);
    Series peaks{.colour = relianceColour, .style = Series::Style::Dots};
    for (const Moment& moment : found.moments) {
        const double seconds = peaks.x.emplace_back(line.x[moment.peak]);
        peaks.y.push_back(curve[moment.peak]);
        const QString when = maps.hertz.empty() ? milliseconds(seconds) : hertzOf(maps, moment.pattern);
        panel.labels.push_back(
            {seconds, panel.y->to, (names[panel.labels.size()].join('/') + '\n' + when).trimmed(), Qt::AlignTop});
    }
    if (!maps.hertz.empty()) line.style = Series::Style::Marked;
    panel.series = {levelLine(layout, 0), line, peaks};
    return panel;
}

Panel eigenCamPanel(const Findings& found, const FigureSource& source) {
    Panel panel{.title = formatted(Text::tr("Eigen-CAM, for comparison: %1"), found.eigenVerdict.toLower()),
                .yLabel = Text::tr("Activity"),
                .name = "Eigen-CAM",
                .caption = Text::tr("Eigen-CAM of each class, which shows where a layer is most active.")};
    double highest = 1e-12;
    for (Index k = 0; k < std::min<Index>(4, std::ssize(found.eigenCams)); ++k) {
        if (found.eigenCams[k].size() == 0) continue;
        Numbers times = source.times();
        times.resize(found.eigenCams[k].size());
        panel.series.push_back(
            {.x = times, .y = toNumbers(found.eigenCams[k]), .colour = k, .owner = source.epochs().classes[k]});
        highest = std::max(highest, found.eigenCams[k].maxCoeff());
    }
    panel.y = Interval{0, 1.1 * highest};
    return panel;
}

/// Where the signal is at each moment, and then what the model uses.
std::vector<Panel> momentScalps(const FigureSource& source, const std::vector<Shown>& shown,
                                const Explanation& explanation, QStringList& notes) {
    const ContrastMaps& maps = explanation.contrast;
    const QString unit = explanation.facts["unit"].toString();
    const Epochs& epochs = source.epochs();
    std::vector<Panel> row;
    for (const auto values : {&Pattern::signal, &Pattern::reliance}) {
        const bool isSignal = values == &Pattern::signal;
        double reach = 0;
        for (const Shown& own : shown) reach = std::max(reach, (own.pattern.*values).cwiseAbs().maxCoeff());
        for (const Shown& own : shown) {
            const Vector& map = own.pattern.*values;
            const Index top = descendingOrder(toNumbers(isSignal ? Vector(map.cwiseAbs()) : map))[0];
            const QString heading = isSignal ? Text::tr("Signal") : Text::tr("Model's use");
            const QString when = maps.hertz.empty() ? milliseconds(own.seconds)
                                 : isSignal         ? hertzOf(maps, own.pattern)
                                                    : Text::tr("All bands");
            Panel& panel = row.emplace_back(
                scalpPanel(source, map, ColourScale::around(reach, isSignal ? unit : Text::tr("Log-odds / s")),
                           heading + '\n' + when + ", " + epochs.channels[top]));
            panel.name = heading + " · " + when;
            if (isSignal && maps.hertz.empty() && maps.classes == 2 && !source.study.evaluation.segments)
                markClustered(panel, notes, source, epochs.sampleAt(own.seconds));
            panel.stackable = !isSignal && shown.size() > 1;
        }
        row.back().colourBar = true;
    }
    return row;
}

Panel relianceByBand(const ContrastMaps& maps, const Shown& shown) {
    Panel panel{.title = Text::tr("Reliance by frequency"),
                .xLabel = Text::tr("Frequency (Hz)"),
                .yLabel = Text::tr("Log-odds / s")};
    if (maps.classes == 2) panel.series = {{{}, maps.hertz, toNumbers(shown.pattern.bands), relianceColour}};
    for (Index k = 0; k < maps.classes && maps.classes > 2; ++k)
        panel.series.push_back({{}, maps.hertz, toNumbers(patternOf(maps, k, 0, maps.steps() - 1).bands), k});
    return panel;
}

} // namespace

Figure momentsFigure(const FigureSource& source, const FigureRequest& request) {
    const Epochs& epochs = source.epochs();
    const QString model = source.preferredModel(request);
    const auto found = source.cache->get(
        "moments", formatted("%1 %2 %3", request.window, model, source.results().folder.path()),
        [&] { return findingsOf(source, request, model); }, 4);
    const ContrastMaps& maps = found->explanation->contrast;
    const std::vector<ComponentWindow> components = request.componentsIn(source.study);
    const CourseSource course = CourseSource::of(source);
    const Epochs& followed = course.source.epochs();

    const bool chosen = !request.channel.isEmpty();
    Index channel = channelOf(course.source, {});
    if (chosen || !found->moments.empty()) {
        const Pattern* first = found->moments.empty() ? nullptr : &found->moments[0].pattern;
        channel = course.channelOf(chosen ? channelOf(source, request) : first->topElectrodes()[0],
                                   first == nullptr || maps.hertz.empty() ? NAN : maps.hertz[first->band]);
    }
    QStringList tests;
    Panel averages = averagesPanel(course.source, {}, channel);
    averages.title = formatted(Text::tr("Class averages at %1"), followed.channels[channel]);
    averages.yLabel = followed.unit;
    markDifferences(averages, tests, course.source, course.electrodes, channel, chosen && course.bands.empty(),
                    Series::Style::Bar);
    averages.caption = formatted(Text::tr("%1."), averages.title) + ' ' + std::exchange(tests, {}).join(' ');
    Panel decoding = decodingPanel(*decodabilityOf(source, request.reporter, false), followed, tests);
    decoding.caption = formatted(Text::tr("%1."), decoding.title) + ' ' + tests.join(' ');
    Panel reliance = reliancePanel(*found, epochs, components);
    reliance.title = formatted(
        found->moments.empty() ? Text::tr("What %1 relies on: no reliable moment") : Text::tr("What %1 relies on"),
        model);
    QStringList words = found->words;
    if (!found->moments.empty()) words.prepend(Text::tr("Moments by Contrast-CAM, corrected over time:"));
    for (const QString& note : toStrings(found->explanation->facts["notes"])) words << Text::tr(note.toUtf8());
    reliance.caption = words.join(' ');
    Figure figure{
        .title = formatted(Text::tr("Salient moments of %1"), model), .heights = {3.3, 2.6, 3}, .shareHeight = 43};
    figure.rows = {{averages}, {decoding}, {reliance}};
    if (!found->eigenCams.empty()) {
        figure.rows.push_back({eigenCamPanel(*found, source)});
        figure.heights.push_back(1.9);
    }

    Series shade{.name = Text::tr("Moment"), .colour = relianceColour, .style = Series::Style::Shade};
    for (const Moment& moment : found->moments) {
        const Interval seconds = moment.seconds(maps, epochs);
        shade.x.insert(shade.x.end(), {seconds.from, seconds.to});
    }
    char letter = 'a';
    for (auto& row : figure.rows) {
        Panel& panel = row[0];
        panel.letter = QChar(letter++);
        panel.x = Interval{epochs.secondsAt(0), epochs.secondsAt(found->explanation->time.cols() - 1.0)};
        panel.cursor = request.seconds.value_or(NAN);
        panel.sharesX = &row != &figure.rows.back();
        panel.xLabel = panel.sharesX ? QString() : Text::tr("Time (s)");
        if (!shade.x.empty()) panel.series.push_back(shade);
    }
    figure.heights.back() += 0.9;

    const std::vector<Shown> shown = shownOf(*found, request, epochs);
    const bool placed = std::ranges::any_of(epochs.positions, [](const auto& place) { return place.has_value(); });
    std::vector<Panel> last;
    QStringList scalpWords;
    if (!shown.empty() && placed && maps.electrodes > 1)
        last = momentScalps(source, shown, *found->explanation, scalpWords);
    if (!shown.empty() && !maps.hertz.empty()) {
        for (Panel& scalp : last) scalp.stackable = true;
        last.insert(last.begin(), relianceByBand(maps, shown[0]));
    }
    const bool hasScalps = std::ranges::any_of(last, &Panel::picture);
    if (hasScalps) {
        QStringList labels;
        for (const Shown& own : shown) labels << epochs.classes[own.label];
        scalpWords.prepend(
            maps.classes == 2
                ? formatted(Text::tr("The signal is %1 − %2, smoothed."), epochs.classes[1], epochs.classes[0])
                : formatted(Text::tr("The signal is one class less the others: %1."), labels));
        scalpWords.prepend(
            Text::tr("Where the signal is, and what the model uses, each with its strongest electrode."));
        scalpWords << scalpNotes(epochs);
    }
    if (!last.empty()) {
        last[0].letter = QChar(letter);
        if (!maps.hertz.empty()) scalpWords.prepend(formatted(Text::tr("%1."), last[0].title));
        last[0].caption = scalpWords.join(' ');
        figure.rows.push_back(last);
        figure.heights.push_back(4);
    }
    figure.notes << Text::tr("Bands are 95% confidence intervals over people.");
    if (epochs.subjects().size() < 3) figure.notes = {Text::tr("Bands are 95% confidence intervals over trials.")};
    return figure;
}

} // namespace evoke
