#include "widgets/figures/scalp.h"

#include <QRegularExpression>

#include "widgets/figures/head_solid.h"

namespace evoke {
namespace {

constexpr Index gridSize = 112;
constexpr std::size_t fewestForSplines = 6;

struct ScalpGrid {
    Indices channels;
    std::vector<Position> positions;
    double radius = 1;
    /// How far from an electrode values are shown, in radians.
    double reach = 0.2;
    /// Pixels x placed channels.
    Signal weights;
    /// How far each pixel lies within what is shown, in radians.
    Matrix margin;

    [[nodiscard]] Matrix interpolate(const Vector& values) const {
        const Eigen::VectorXf pixels = weights * values(channels).cast<float>().eval();
        return Eigen::Map<const Signal>(pixels.data(), gridSize, gridSize).cast<double>();
    }
};

double angleBetween(const Position& a, const Position& b) { return std::acos(std::clamp(a.dot(b), -1.0, 1.0)); }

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
    const bool splines = grid.channels.size() >= fewestForSplines;
    if (splines) grid.reach = 0.62;
    std::vector<Position> pixels;
    grid.margin.resize(gridSize, gridSize);
    grid.weights = Signal::Zero(gridSize * gridSize, std::ssize(grid.channels));
    for (Index i = 0; i < gridSize * gridSize; ++i) {
        const Index row = i / gridSize;
        const Eigen::Vector2d point =
            (Eigen::Vector2d(i % gridSize + 0.5, row + 0.5) * 2 / gridSize - Eigen::Vector2d::Ones()) * grid.radius;
        const Position& pixel = pixels.emplace_back(unflatten(point));
        const auto nearest = std::ranges::max_element(grid.positions, {},
                                                      [&](const Position& electrode) { return electrode.dot(pixel); });
        grid.weights(i, nearest - grid.positions.begin()) = 1;
        grid.margin(i) = std::min(grid.reach - angleBetween(*nearest, pixel), (grid.radius - point.norm()) * pi / 2);
    }
    if (splines) grid.weights = splineWeights(grid.positions, pixels).cast<float>();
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

bool isDark(double value, const ColourScale& scale) {
    const double place = (value - scale.range.from) / (scale.range.to - scale.range.from);
    return scale.diverging ? std::abs(place - 0.5) > 0.33 : place < 0.55;
}

double bilinear(const Matrix& grid, const Eigen::Vector2d& point, double radius) {
    const Eigen::Array2d place = ((point.array() / radius + 1) * gridSize / 2 - 0.5).max(0).min(gridSize - 1.001);
    const auto column = static_cast<Index>(place.x());
    const auto row = static_cast<Index>(place.y());
    const auto along = [&](Index r) { return std::lerp(grid(r, column), grid(r, column + 1), place.x() - column); };
    return std::lerp(along(row), along(row + 1), place.y() - row);
}

} // namespace

Panel scalpPanel(const FigureSource& source, const Vector& values, const ColourScale& scale, const QString& title,
                 bool named) {
    const auto grid = gridOf(source);
    if (grid->channels.empty()) return unplaced(title);
    const double edge = std::max(1.14, grid->radius);
    Panel panel{.title = title, .x = Interval{-edge, edge}, .y = Interval{-grid->radius - 0.03, edge}, .picture = true};
    panel.image = Image{(grid->margin.array() > 0).select(grid->interpolate(values), NAN),
                        {-grid->radius, grid->radius},
                        {-grid->radius, grid->radius},
                        scale,
                        true};
    const double radiansPerPixel = grid->radius * pi / gridSize;
    panel.image->opacity = (grid->margin / (1.3 * radiansPerPixel)).cwiseMax(0).cwiseMin(1);
    panel.series = {arc(0, 1, 1, {0, 2 * pi}),
                    arc(1, 0.08, 0.18, {-1.75, 1.75}),
                    arc(-1, -0.08, 0.18, {-1.75, 1.75}),
                    {.x = {-0.13, 0, 0.13}, .y = {0.99, 1.12, 0.99}, .style = Series::Style::Outline}};
    for (std::size_t i = 0; i < grid->channels.size(); ++i) {
        const Eigen::Vector2d point = flatten(grid->positions[i]);
        const QString name =
            named || grid->channels.size() <= 12 ? shortName(source.epochs().channels[grid->channels[i]]) : "·";
        panel.labels.push_back({point.x(), point.y(), name, Qt::AlignCenter, isDark(values[grid->channels[i]], scale)});
    }
    return panel;
}

Panel headPanel(const FigureSource& source, const Vector& values, const ColourScale& scale, double turn, double tilt) {
    const auto grid = gridOf(source);
    if (grid->channels.empty()) return unplaced({});
    const auto view =
        source.cache->get("head", formatted("%1 %2", turn, tilt), [&] { return viewHead(turn, tilt); }, 1);
    const Matrix map = grid->interpolate(values);
    const Interval extent{-HeadView::edge, HeadView::edge};
    Image image{
        Matrix::Constant(HeadView::size, HeadView::size, NAN), extent, extent, scale, true, view->light, view->opacity};
    for (Index i = 0; i < image.values.size(); ++i) {
        const std::optional<Position>& place = view->scalp[i];
        if (!place) continue;
        const Eigen::Vector2d point = flatten(*place);
        if (point.norm() < grid->radius && bilinear(grid->margin, point, grid->radius) > 0)
            image.values(i) = bilinear(map, point, grid->radius);
    }
    Panel panel{.x = image.x, .y = image.y, .image = image, .picture = true};
    for (std::size_t i = 0; i < grid->channels.size(); ++i) {
        const Position& place = grid->positions[i];
        if (place.dot(view->eye) > 0.45)
            panel.labels.push_back({place.dot(view->right), place.dot(view->up),
                                    shortName(source.epochs().channels[grid->channels[i]]), Qt::AlignCenter,
                                    isDark(values[grid->channels[i]], scale)});
    }
    return panel;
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
    return notes;
}

} // namespace evoke
