#include "widgets/figures/averages.h"
#include "widgets/figures/course_panels.h"
#include "widgets/figures/kinds.h"

namespace evoke {
namespace {

/// From the bottom row up: five strips from right to left, each from the back to the front.
Indices electrodeRows(const EpochLayout& layout, Index electrodes) {
    Indices rows = sequence(electrodes);
    std::ranges::stable_sort(rows, {}, [&](Index c) {
        const Position place = layout.positions[c].value_or(Position(1, -2, 0));
        return std::pair(-std::lround(place.x() / 0.42), place.y());
    });
    return rows;
}

/// The edges between the cells of an image that are inside and those that are not.
Series outlineOf(const Matrix& inside, const EpochLayout& layout) {
    Series line{.style = Series::Style::Outline};
    const auto at = [&](Index row, Index t) {
        return row >= 0 && t >= 0 && row < inside.rows() && t < inside.cols() && inside(row, t) > 0;
    };
    const auto edge = [&](double row, double t, double toRow, double toT) {
        line.x.insert(line.x.end(), {layout.secondsAt(t - 0.5), layout.secondsAt(toT - 0.5), NAN});
        line.y.insert(line.y.end(), {row - 0.5, toRow - 0.5, NAN});
    };
    for (Index row = 0; row <= inside.rows(); ++row) {
        for (Index t = 0; t <= inside.cols(); ++t) {
            if (at(row, t) != at(row - 1, t)) edge(row, t, row, t + 1.0);
            if (at(row, t) != at(row, t - 1)) edge(row, t, row + 1.0, t);
        }
    }
    return line;
}

/// The class difference at every electrode, in the band of one channel.
Panel electrodesPanel(const CourseSource& course, const QStringList& names, Index channel) {
    const Epochs& epochs = course.source.epochs();
    const std::vector<ClassAverage>& classes = averagesOf(course.source, {})->classes;
    const bool two = classes.size() == 2;
    Matrix mean = 0 * classes[0].mean;
    Matrix squares = mean;
    for (const ClassAverage& own : classes) mean += own.mean / classes.size();
    for (const ClassAverage& own : classes) squares += (own.mean - mean).cwiseAbs2() / classes.size();
    Matrix inside = Matrix::Zero(mean.rows(), mean.cols());
    for (const Cluster& cluster : *averageClustersOf(course.source, course.electrodes)) {
        for (const Index cell : cluster.p <= significance ? cluster.cells : Indices()) inside(cell) = 1;
    }
    Panel panel{
        .title = two ? epochs.classes[1] + " − " + epochs.classes[0] : Text::tr("Spread of the classes"),
        .xLabel = Text::tr("Time (s)"),
        .colourBar = true,
        .caption = Text::tr("How the class averages differ at each electrode, with significant clusters outlined.")};
    Indices rows = electrodeRows(epochs, course.electrodes);
    for (Index i = 0; i < course.electrodes; ++i) {
        panel.yTicks[i] = names[rows[i]];
        rows[i] += channel - channel % course.electrodes;
    }
    const Matrix values = (two ? Matrix(classes[1].mean - classes[0].mean) : squares.cwiseSqrt())(rows, Eigen::all);
    const double reach = std::max(1e-12, values.cwiseAbs().maxCoeff());
    panel.image = Image{values,
                        {epochs.secondsAt(-0.5), epochs.secondsAt(epochs.length - 0.5)},
                        {-0.5, course.electrodes - 0.5},
                        two ? ColourScale::around(reach, epochs.unit) : ColourScale{{0, reach}, false, epochs.unit}};
    panel.series = {outlineOf(inside(rows, Eigen::all), epochs)};
    panel.series[0].colour = two ? darkColour : lightColour;
    return panel;
}

Panel generalisationPanel(const Decodability& decoded, const EpochLayout& layout) {
    const double half = (decoded.samples.size() > 1 ? decoded.samples[1] : 1) / 2.0;
    const Interval span{layout.secondsAt(-half), layout.secondsAt(decoded.samples.back() + half)};
    const Matrix values = decoded.generalisation.array() - 0.5;
    return {.title = Text::tr("Generalisation over time"),
            .xLabel = Text::tr("Test time (s)"),
            .yLabel = Text::tr("Training time (s)"),
            .image = Image{values, span, span, ColourScale::around(values.cwiseAbs().maxCoeff(), "AUC − 0.5")},
            .colourBar = true,
            .caption = Text::tr("The decoder trained at one time and tested at another.")};
}

} // namespace

Figure timecourseFigure(const FigureSource& source, const FigureRequest& request) {
    const CourseSource course = CourseSource::of(source);
    const Epochs& epochs = course.source.epochs();
    const bool chosen = !request.channel.isEmpty();
    const Index channel = chosen ? course.channelOf(channelOf(source, request)) : channelOf(course.source, {});
    Figure figure{.title = Text::tr("When the classes differ"), .shareHeight = 270};
    QStringList notes;
    Panel averages = averagesPanel(course.source, {}, channel);
    averages.title = formatted(Text::tr("Class averages at %1"), epochs.channels[channel]);
    markDifferences(averages, notes, course.source, course.electrodes, channel, chosen && course.bands.empty(),
                    Series::Style::Bar);
    averages.caption = formatted(Text::tr("%1."), averages.title) + ' ' + std::exchange(notes, {}).join(' ');
    const auto decoded = decodabilityOf(source, request.reporter, true);
    figure.heights = {course.electrodes > 16 ? 1.45 : 0.9, 1};
    figure.rows = {{averages}, {decodingPanel(*decoded, epochs, notes), generalisationPanel(*decoded, epochs)}};
    figure.rows[1][0].caption = formatted(Text::tr("%1."), figure.rows[1][0].title) + ' ' + notes.join(' ');
    if (course.electrodes > 1) figure.rows[0].push_back(electrodesPanel(course, source.epochs().channels, channel));
    for (char letter = 'a'; auto& row : figure.rows) {
        for (Panel& panel : row) {
            panel.letter = QChar(letter++);
            if (!panel.image) panel.x = Interval{epochs.secondsAt(0), epochs.secondsAt(epochs.length - 1.0)};
        }
    }
    figure.notes << formatted(Text::tr("The protocol is %1. Bands are 95% confidence intervals."),
                              source.study.evaluation.protocol)
                 << Text::tr("A cluster shows that the classes differ, not exactly when or where.");

    return figure;
}

} // namespace evoke
