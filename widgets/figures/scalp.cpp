#include "widgets/figures/scalp.h"

#include <QRegularExpression>

#include "widgets/figures/contours.h"
#include "widgets/figures/head_solid.h"

namespace evoke {
namespace {

constexpr Index gridSize = 80;
constexpr std::size_t fewestForSplines = 6;

struct ScalpGrid {
    Indices channels;
    std::vector<Position> positions;
    /// Of the map, where the equator has 1.
    double radius = 1;
    /// Where values are shown.
    std::vector<QPolygonF> regions;
    bool fillsHead = false;
    /// Pixels x placed channels.
    Signal weights;
    /// Whether a pixel is within a region, and whether it is near enough to one to colour its edge.
    Matrix inside;
    Matrix near;

    [[nodiscard]] Interval extent() const { return {-1.03 * radius, 1.03 * radius}; }
    [[nodiscard]] Matrix interpolate(const Vector& values) const {
        const Eigen::VectorXf pixels = weights * values(channels).cast<float>().eval();
        return Eigen::Map<const Signal>(pixels.data(), gridSize, gridSize).cast<double>();
    }
};

QPolygonF circleAround(const Eigen::Vector2d& centre, double radius) {
    QPolygonF points;
    for (int i = 0; i <= 120; ++i)
        points << QPointF(centre.x() + radius * std::cos(i * pi / 60), centre.y() + radius * std::sin(i * pi / 60));
    return points;
}

/// The smallest convex area that holds the points, grown by a margin, within the map.
QPolygonF roundedHull(const std::vector<Eigen::Vector2d>& points, double margin, double radius) {
    QPolygonF edge;
    for (const QPointF corner : circleAround({0, 0}, margin)) {
        const Eigen::Vector2d outwards(corner.x(), corner.y());
        const auto along = [&](const Eigen::Vector2d& point) { return point.dot(outwards); };
        Eigen::Vector2d point = *std::ranges::max_element(points, {}, along) + outwards;
        point *= std::min(1.0, radius / std::max(point.norm(), 1e-9));
        edge << QPointF(point.x(), point.y());
    }
    return edge;
}

Eigen::Vector2d nearestWithin(const QPolygonF& area, QPointF point) {
    QPointF nearest = area[0];
    for (Index i = 1; i < area.size(); ++i) {
        const QPointF side = area[i] - area[i - 1];
        const double along = QPointF::dotProduct(point - area[i - 1], side) / (QPointF::dotProduct(side, side) + 1e-30);
        const QPointF foot = area[i - 1] + side * std::clamp(along, 0.0, 1.0);
        if (QPointF::dotProduct(foot - point, foot - point) < QPointF::dotProduct(nearest - point, nearest - point))
            nearest = foot;
    }
    if (area.containsPoint(point, Qt::OddEvenFill)) nearest = point;
    return {nearest.x(), nearest.y()};
}

void chooseRegions(ScalpGrid& grid, const std::vector<Eigen::Vector2d>& points) {
    if (points.size() < fewestForSplines) {
        double size = 0.17;
        for (std::size_t i = 0; i < points.size(); ++i) {
            for (std::size_t j = 0; j < i; ++j) size = std::min(size, 0.48 * (points[i] - points[j]).norm());
        }
        for (const Eigen::Vector2d& point : points) grid.regions.push_back(circleAround(point, std::max(size, 0.04)));
        return;
    }
    // The 10-20 system's outer ring lies at 0.8, and a cap that nearly reaches it all round covers the head.
    const QPolygonF covered = roundedHull(points, 0.2, INFINITY);
    grid.fillsHead = std::ranges::all_of(circleAround({0, 0}, 0.8),
                                         [&](QPointF point) { return covered.containsPoint(point, Qt::OddEvenFill); });
    grid.regions = {grid.fillsHead ? circleAround({0, 0}, grid.radius) : roundedHull(points, 0.16, grid.radius)};
}

/// Spherical splines are stiff, and flatten a peak on a dense cap. What they miss at each electrode is added around
/// it, so that the map has the measured value there.
Matrix exactWeights(const std::vector<Position>& electrodes, const std::vector<Position>& pixels) {
    const Index count = std::ssize(electrodes);
    Numbers spacings(count, INFINITY);
    for (Index i = 0; i < count; ++i) {
        for (Index j = 0; j < count; ++j) {
            if (i != j) spacings[i] = std::min(spacings[i], (electrodes[i] - electrodes[j]).norm());
        }
    }
    const double width = std::max(0.02, quantile(spacings, 0.5));
    const auto nearness = [&](const std::vector<Position>& places) {
        Matrix near(std::ssize(places), count);
        for (Index i = 0; i < near.size(); ++i)
            near(i) = std::exp(-(places[i / count] - electrodes[i % count]).squaredNorm() / (width * width));
        return near;
    };
    const Matrix identity = Matrix::Identity(count, count);
    const Matrix missed = identity - splineWeights(electrodes, electrodes);
    return splineWeights(electrodes, pixels) +
           times(nearness(pixels), solve(nearness(electrodes) + 0.01 * identity, missed));
}

ScalpGrid makeGrid(const EpochLayout& layout) {
    ScalpGrid grid;
    for (Index c = 0; c < layout.channels.size(); ++c) {
        const auto& position = layout.positions[c];
        if (!position) continue;
        grid.channels.push_back(c);
        grid.positions.push_back(*position);
        grid.radius = std::max(grid.radius, flatten(*position).norm() + 0.05);
    }
    if (grid.channels.empty()) return grid;
    std::vector<Eigen::Vector2d> points;
    for (const Position& position : grid.positions) points.push_back(flatten(position));
    chooseRegions(grid, points);
    // A spline swings beyond the outermost electrodes, so the margin repeats the values at their edge.
    const QPolygonF measured = roundedHull(points, 0.03, INFINITY);
    std::vector<Position> pixels;
    grid.inside = grid.near = Matrix::Zero(gridSize, gridSize);
    grid.weights = Signal::Zero(gridSize * gridSize, std::ssize(grid.channels));
    const auto placeOf = [&](Index step) { return grid.extent().to * ((step + 0.5) * 2 / gridSize - 1); };
    for (Index i = 0; i < gridSize * gridSize; ++i) {
        const Index row = i / gridSize;
        const Index column = i % gridSize;
        const QPointF point(placeOf(column), placeOf(row));
        const Position& pixel = pixels.emplace_back(unflatten(nearestWithin(measured, point)));
        const auto nearest = std::ranges::max_element(grid.positions, {},
                                                      [&](const Position& electrode) { return electrode.dot(pixel); });
        grid.weights(i, nearest - grid.positions.begin()) = 1;
        const auto holds = [&](const QPolygonF& region) { return region.containsPoint(point, Qt::OddEvenFill); };
        if (std::ranges::none_of(grid.regions, holds)) continue;
        grid.inside(i) = 1;
        grid.near
            .block<5, 5>(std::clamp<Index>(row - 2, 0, gridSize - 5), std::clamp<Index>(column - 2, 0, gridSize - 5))
            .setOnes();
    }
    if (grid.channels.size() >= fewestForSplines) grid.weights = exactWeights(grid.positions, pixels).cast<float>();
    return grid;
}

std::shared_ptr<const ScalpGrid> gridOf(const FigureSource& source) {
    return source.cache->get("scalp", {}, [&] { return makeGrid(source.epochs()); });
}

Series arc(double x, double radiusX, double radiusY, Interval angles) {
    Series line{.style = Series::Style::Outline};
    for (int i = 0; i <= 90; ++i) {
        line.x.push_back(x + radiusX * std::cos(std::lerp(angles.from, angles.to, i / 90.0)));
        line.y.push_back(radiusY * std::sin(std::lerp(angles.from, angles.to, i / 90.0)));
    }
    return line;
}

Panel unplaced(const QString& title) {
    return {.title = title,
            .x = Interval{-1, 1},
            .y = Interval{-1, 1},
            .labels = {{0, 0, Text::tr("No electrode positions")}},
            .picture = true};
}

/// Without what some recorders add: "EEG Fp1-Ref" and "Fp1." are both Fp1.
QString shortName(QString name) {
    static const QRegularExpression padding(R"(^EEG[ :-]+|-Ref$|\.+$)", QRegularExpression::CaseInsensitiveOption);
    return name.remove(padding);
}

/// The colours and contour lines, without a head.
Panel flatMap(const ScalpGrid& grid, const Vector& values, const ColourScale& scale) {
    const Matrix map = grid.interpolate(values);
    Panel panel{.picture = true};
    panel.image = Image{(grid.inside.array() > 0).select(map, NAN), grid.extent(), grid.extent(), scale, true};
    if (grid.channels.size() >= fewestForSplines) panel.series = contourLines(*panel.image);
    panel.image->values = (grid.near.array() > 0).select(map, NAN);
    panel.image->regions = grid.regions;
    for (const QPolygonF& region : grid.fillsHead&& grid.radius < 1.1 ? std::vector<QPolygonF>() : grid.regions) {
        Series& edge = panel.series.emplace_back(Series{.colour = mutedColour, .style = Series::Style::Contour});
        for (const QPointF point : region) {
            edge.x.push_back(point.x());
            edge.y.push_back(point.y());
        }
    }
    return panel;
}

} // namespace

Panel scalpPanel(const FigureSource& source, const Vector& values, const ColourScale& scale, const QString& title,
                 bool named) {
    const auto grid = gridOf(source);
    if (grid->channels.empty()) return unplaced(title);
    Panel panel = flatMap(*grid, values, scale);
    // Electrodes well below the ears lie outside the outline.
    const double head = grid->radius < 1.1 ? grid->radius : 1;
    const double edge = std::max(1.14 * head, grid->extent().to);
    panel.title = title;
    panel.x = Interval{-edge, edge};
    panel.y = Interval{grid->extent().from, edge};
    panel.series.insert(
        panel.series.end(),
        {arc(0, head, head, {0, 2 * pi}),
         arc(head, 0.08, 0.18, {-1.75, 1.75}),
         arc(-head, -0.08, 0.18, {-1.75, 1.75}),
         {.x = {-0.13, 0, 0.13}, .y = {0.99 * head, 1.12 * head, 0.99 * head}, .style = Series::Style::Outline}});
    for (std::size_t i = 0; i < grid->channels.size(); ++i) {
        const Index channel = grid->channels[i];
        const Eigen::Vector2d point = flatten(grid->positions[i]);
        const QString name = named || grid->channels.size() <= 12 ? shortName(source.epochs().channels[channel]) : "·";
        panel.labels.push_back({point.x(), point.y(), name, Qt::AlignCenter, scale.isDarkAt(values[channel]), channel});
    }
    return panel;
}

Panel headPanel(const FigureSource& source, const Vector& values, const ColourScale& scale, double turn, double tilt) {
    const auto grid = gridOf(source);
    if (grid->channels.empty()) return unplaced({});
    Panel panel = flatMap(*grid, values, scale);
    panel.x = panel.y = Interval{-headReach, headReach};
    panel.solid = HeadPose{turn, tilt, grid->positions};
    const HeadCamera camera(turn, tilt);
    Numbers facing;
    for (const Position& position : grid->positions) facing.push_back(position.dot(camera.eye));
    for (const Index i : descendingOrder(facing)) {
        if (facing[i] < 0.2) break;
        const Index channel = grid->channels[i];
        const Eigen::Vector2d point = camera.project(onHead(grid->positions[i]));
        panel.labels.push_back({point.x(), point.y(),
                                facing[i] > 0.45 ? shortName(source.epochs().channels[channel]) : "·", Qt::AlignCenter,
                                facing[i] > 0.6 && scale.isDarkAt(values[channel]), channel});
    }
    return panel;
}

void markElectrodes(Panel& panel, const Indices& channels) {
    for (Label& label : panel.labels) label.marked = std::ranges::count(channels, label.channel) > 0;
}

QStringList scalpNotes(const EpochLayout& layout) {
    QStringList missing;
    for (Index c = 0; c < layout.channels.size(); ++c) {
        if (!layout.positions[c]) missing << layout.channels[c];
    }
    QStringList notes;
    if (!missing.isEmpty()) notes << formatted(Text::tr("Not on the map, for want of a position: %1."), missing);
    const std::size_t placed = layout.channels.size() - missing.size();
    if (placed == 1) notes << Text::tr("One electrode cannot map the scalp, so it shows only its own value.");
    if (placed > 1 && placed < fewestForSplines)
        notes << formatted(Text::tr("%1 electrodes are too few to map the scalp, so each shows only its own value."),
                           placed);
    if (placed >= fewestForSplines)
        notes << formatted(
            Text::tr("Scalp maps are spherical splines between %1 electrodes, with dashed contour lines below zero."),
            placed);
    return notes;
}

} // namespace evoke
