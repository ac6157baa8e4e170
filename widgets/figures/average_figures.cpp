#include "core/montage/positions.h"
#include "core/stats/paired.h"
#include "widgets/figures/averages.h"
#include "widgets/figures/course_panels.h"
#include "widgets/figures/kinds.h"
#include "widgets/figures/scalp.h"

namespace evoke {
namespace {

ClassAverage averageOf(const Epochs& epochs, const Indices& trials, bool overPeople) {
    std::vector<Indices> units = overPeople ? epochs.groups(trials, false) : std::vector<Indices>();
    for (const Index trial : overPeople ? Indices() : trials) units.push_back({trial});
    const Matrix zeros = Matrix::Zero(epochs.channels.size(), epochs.length);
    ClassAverage average{zeros, zeros, std::ssize(trials)};
    const Index count = std::ssize(units);
    Matrix squares = zeros;
    for (const Indices& unit : units) {
        const Matrix own = epochs.average(unit);
        average.mean += own / count;
        squares += own.cwiseAbs2() / count;
    }
    if (count > 1)
        average.margin =
            ((squares - average.mean.cwiseAbs2()).cwiseMax(0) / (count - 1)).cwiseSqrt() * tFactor95(count);
    return average;
}

/// One scale for all moments, so that colours can be compared while the cursor moves.
ColourScale scaleOf(const std::vector<std::pair<QString, Matrix>>& maps) {
    double reach = 0;
    for (const auto& [name, values] : maps) reach = std::max(reach, values.cwiseAbs().maxCoeff());
    return ColourScale::around(reach, "µV");
}

/// Whether the last of `shownAverages` is the difference that the cluster test is about.
bool showsGroupDifference(const FigureSource& source, const FigureRequest& request) {
    return source.epochs().classes.size() == 2 && request.subject.isEmpty() && request.className.isEmpty();
}

std::vector<Panel> scalpRow(const FigureSource& source, const FigureRequest& request, bool named, Figure& figure) {
    const auto maps = shownAverages(source, request, 4, figure);
    std::vector<Panel> row;
    for (const auto& [name, values] : maps)
        row.push_back(scalpPanel(source, values.col(sampleOf(source, request)), scaleOf(maps), name, named));
    row.back().colourBar = true;
    row.front().yLabel = milliseconds(source.epochs().secondsAt(sampleOf(source, request)));
    if (showsGroupDifference(source, request))
        markClustered(row.back(), figure.notes, source, sampleOf(source, request));
    figure.notes << scalpNotes(source.epochs());
    return row;
}

/// The spread over channels at each moment: a time axis on which to drag the cursor.
Panel fieldPower(const FigureSource& source, const FigureRequest& request) {
    const Epochs& epochs = source.epochs();
    Panel panel{.xLabel = Text::tr("Time (s)"),
                .yLabel = Text::tr("RMS (µV)"),
                .cursor = epochs.secondsAt(sampleOf(source, request)),
                .caption = Text::tr("The curves are the root mean square of each class's average over all channels."),
                .leastHeight = 70};
    Figure unused;
    for (const Index k : source.classesOf(request, 4, unused)) {
        const Vector power = averagesOf(source, request)->classes[k].mean.cwiseAbs2().colwise().mean().cwiseSqrt();
        panel.series.push_back({epochs.classes[k], source.times(), toNumbers(power), k});
    }
    return panel;
}

} // namespace

std::shared_ptr<const Averages> averagesOf(const FigureSource& source, const FigureRequest& request) {
    const Epochs& epochs = source.epochs();
    return source.cache->get("averages", request.subject, [&] {
        Averages averages{.overPeople = request.subject.isEmpty() && epochs.subjects().size() > 2};
        Matrix sums = Matrix::Zero(epochs.channels.size(), epochs.length);
        Matrix squares = sums;
        for (Index k = 0; k < epochs.classes.size(); ++k) {
            const Matrix& mean =
                averages.classes.emplace_back(averageOf(epochs, source.trialsOf(request, k), averages.overPeople)).mean;
            sums += mean;
            squares += mean.cwiseAbs2();
        }
        (squares - sums.cwiseAbs2() / epochs.classes.size()).maxCoeff(&averages.channel, &averages.sample);
        return averages;
    });
}

Index channelOf(const FigureSource& source, const FigureRequest& request) {
    if (request.channel.isEmpty()) return averagesOf(source, request)->channel;
    const Index channel = findChannel(source.epochs().channels, request.channel);
    if (channel < 0)
        refuse("there is no channel '%1'. %2", request.channel, didYouMean(request.channel, source.epochs().channels));
    return channel;
}

Index sampleOf(const FigureSource& source, const FigureRequest& request) {
    return request.seconds
               ? std::clamp<Index>(source.epochs().sampleAt(*request.seconds), 0, source.epochs().length - 1)
               : averagesOf(source, request)->sample;
}

std::vector<std::pair<QString, Matrix>> shownAverages(const FigureSource& source, const FigureRequest& request,
                                                      Index most, Figure& figure) {
    std::vector<std::pair<QString, Matrix>> maps;
    for (const Index k : source.classesOf(request, most, figure))
        maps.emplace_back(source.epochs().classes[k], averagesOf(source, request)->classes[k].mean);
    if (maps.size() == 2)
        maps.emplace_back(maps[1].first + " − " + maps[0].first, Matrix(maps[1].second - maps[0].second));
    return maps;
}

Figure averageFigure(const FigureSource& source, const FigureRequest& request) {
    const Epochs& epochs = source.epochs();
    const auto averages = averagesOf(source, request);
    const Index channel = channelOf(source, request);
    const double seconds = epochs.secondsAt(sampleOf(source, request));
    Figure figure{.title = formatted(Text::tr("Class averages at %1, and the scalp at %2"), epochs.channels[channel],
                                     milliseconds(seconds)),
                  .heights = {3, 2}};
    figure.notes << (averages->overPeople ? Text::tr("Bands are 95% confidence intervals over people.")
                                          : Text::tr("Bands are 95% confidence intervals over trials."));
    Panel waves = averagesPanel(source, request, channel);
    waves.cursor = seconds;
    waves.title = epochs.channels[channel];
    waves.name = waves.yLabel;
    if (request.subject.isEmpty() && request.className.isEmpty()) {
        markDifferences(waves, figure.notes, source, epochs.channels.size(), channel, !request.channel.isEmpty(),
                        Series::Style::Shade);
    }
    figure.rows = {{waves}, scalpRow(source, request, false, figure)};
    return figure;
}

Figure erpImageFigure(const FigureSource& source, const FigureRequest& request) {
    const Epochs& epochs = source.epochs();
    const Index channel = channelOf(source, request);
    Figure figure{.title = formatted(Text::tr("Single trials at %1"), epochs.channels[channel]), .rows = {{}}};
    Numbers sizes;
    const Indices classes = source.classesOf(request, 4, figure);
    // A row of more trials is less noisy, so every row of every class gets equally many.
    Indices counts;
    for (const Index k : classes) counts.push_back(std::ssize(source.trialsOf(request, k)));
    const Index each =
        std::max<Index>(1, std::min(std::ranges::min(counts), std::max<Index>(5, std::ranges::max(counts) / 400)));
    for (const Index k : classes) {
        const Indices trials = source.trialsOf(request, k);
        const Index rows = std::max<Index>(1, std::ssize(trials) / each);
        const Index count = std::min(std::ssize(trials), rows * each);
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
    figure.notes << formatted(Text::tr("Trials are in order of person and time. Trials averaged in each row: %1."),
                              each);
    return figure;
}

Figure topographyFigure(const FigureSource& source, const FigureRequest& request) {
    Figure figure{.title = formatted(Text::tr("The scalp at %1"),
                                     milliseconds(source.epochs().secondsAt(sampleOf(source, request)))),
                  .heights = {5, 2}};
    figure.rows = {scalpRow(source, request, true, figure), {fieldPower(source, request)}};
    return figure;
}

Figure topographySeriesFigure(const FigureSource& source, const FigureRequest& request) {
    constexpr Index moments = 6;
    const Epochs& epochs = source.epochs();
    Figure figure{.title = Text::tr("The scalp over time")};
    const auto maps = shownAverages(source, request, 4, figure);
    for (const auto& [name, values] : maps) {
        std::vector<Panel>& row = figure.rows.emplace_back();
        for (Index i = 1; i <= moments; ++i) {
            const Index sample = i * epochs.length / (moments + 2);
            row.push_back(
                scalpPanel(source, values.col(sample), scaleOf(maps), milliseconds(epochs.secondsAt(sample))));
            for (Label& label : row.back().labels) label.text = "·";
            if (&name == &maps.back().first && showsGroupDifference(source, request))
                markClustered(row.back(), figure.notes, source, sample);
        }
        row.front().yLabel = name;
    }
    figure.rows.back().back().colourBar = true;
    figure.notes << scalpNotes(epochs);
    return figure;
}

Figure headFigure(const FigureSource& source, const FigureRequest& request) {
    const Epochs& epochs = source.epochs();
    Figure figure{.heights = {3, 1}};
    FigureRequest own = request;
    Panel head;
    if (request.importance) {
        const auto explanation = explanationOf(source, request, source.preferredModel(request));
        const Index label = source.classesOf(request, epochs.classes.size(), figure).back();
        const ClassMap map = classMap(*explanation, epochs, label, request.subject);
        if (map.trials.empty())
            refuse(Text::tr("No trial of this choice was explained. Lower the confidence, or choose everyone."));
        own.seconds = request.seconds.value_or(epochs.secondsAt(map.salientSample));
        const double reach = std::max(1e-12, map.electrodes.cwiseAbs().maxCoeff());
        const ColourScale scale = map.electrodes.minCoeff() < 0
                                      ? ColourScale::around(reach, Text::tr("Importance"))
                                      : ColourScale{{0, reach}, false, Text::tr("Importance")};
        head = headPanel(source, map.electrodesAt(sampleOf(source, own)), scale, request.turn, request.tilt);
        figure.title =
            formatted("%1, %2: %3", methodTitle(request.method), source.preferredModel(request), epochs.classes[label]);
        const QJsonObject checks = explanation->facts["checks"][label].toObject();
        if (!checks["reliable"].toBool()) head.title = checksInWords(checks).first();
        figure.notes << checksInWords(checks).mid(1);
    } else {
        const auto maps = shownAverages(source, request, 2, figure);
        head = headPanel(source, maps.back().second.col(sampleOf(source, request)), scaleOf(maps), request.turn,
                         request.tilt);
        figure.title = head.title = maps.back().first;
    }
    figure.title += ", " + milliseconds(epochs.secondsAt(sampleOf(source, own)));
    head.colourBar = true;
    head.yLabel = milliseconds(epochs.secondsAt(sampleOf(source, own)));
    Panel course = fieldPower(source, own);
    if (!request.channel.isEmpty()) {
        const Index channel = channelOf(source, request);
        markElectrodes(head, {channel});
        course = averagesPanel(source, request, channel);
        course.title = epochs.channels[channel];
        course.cursor = epochs.secondsAt(sampleOf(source, own));
        course.caption =
            Text::tr("The curves are the class averages at the white electrode, with 95% confidence intervals.");
    }
    figure.rows = {{head}, {course}};
    figure.notes << scalpNotes(epochs);
    return figure;
}

} // namespace evoke
