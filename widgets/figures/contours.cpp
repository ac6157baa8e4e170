#include "widgets/figures/contours.h"

#include <map>

namespace evoke {
namespace {

/// The step from one value to the next: twice the first one's index, plus one if it leads up and not to the right.
using GridEdge = Index;

/// For each edge by which a line enters a square, the one by which it leaves. Higher values lie on one side of all.
std::map<GridEdge, GridEdge> crossingsAt(const Matrix& values, double level) {
    std::map<GridEdge, GridEdge> next;
    const Index columns = values.cols();
    const Eigen::Array<char, Eigen::Dynamic, 1> above =
        (Eigen::Map<const Eigen::ArrayXd>(values.data(), values.size()) > level).cast<char>();
    for (Index i = 0; i + columns + 1 < values.size(); ++i) {
        if ((above[i] + above[i + 1] + above[i + columns] + above[i + columns + 1]) % 4 == 0) continue;
        const std::array corners{values(i), values(i + 1), values(i + columns + 1), values(i + columns)};
        if ((i + 1) % columns == 0 || std::isnan(corners[0] + corners[1] + corners[2] + corners[3])) continue;
        const std::array edges{2 * i, 2 * (i + 1) + 1, 2 * (i + columns), 2 * i + 1};
        const auto isAbove = [&](int corner) { return corners[corner % 4] > level; };
        for (int enters = 0; enters < 4; ++enters) {
            if (isAbove(enters) || !isAbove(enters + 1)) continue;
            int leaves = enters + 1;
            while (isAbove(leaves + 1)) ++leaves;
            next[edges[enters]] = edges[leaves % 4];
        }
    }
    return next;
}

/// Whole lines, so that dashes run on from square to square.
void addLevel(Series& lines, const Image& image, double level) {
    const Matrix& values = image.values;
    std::map<GridEdge, GridEdge> next = crossingsAt(values, level);
    std::map<GridEdge, GridEdge> before;
    for (const auto& [from, to] : next) before[to] = from;
    while (!next.empty()) {
        const GridEdge seed = next.begin()->first;
        GridEdge edge = seed;
        while (before.contains(edge) && before[edge] != seed) edge = before[edge];
        for (bool goesOn = true; goesOn;) {
            const Index first = edge / 2;
            const Index row = first / values.cols();
            const bool up = edge % 2 == 1;
            const double share = (level - values(first)) / (values(first + (up ? values.cols() : 1)) - values(first));
            lines.x.push_back(
                std::lerp(image.x.from, image.x.to, (first % values.cols() + 0.5 + (up ? 0 : share)) / values.cols()));
            lines.y.push_back(std::lerp(image.y.from, image.y.to, (row + 0.5 + (up ? share : 0)) / values.rows()));
            const auto step = next.extract(edge);
            goesOn = !step.empty();
            if (goesOn) edge = step.mapped();
        }
        lines.x.push_back(NAN);
        lines.y.push_back(NAN);
    }
}

} // namespace

std::vector<Series> contourLines(const Image& image) {
    const auto [low, high] = image.scale.range;
    if (!(high - low > 1e-11) || !std::isfinite(high - low)) return {};
    const double decade = std::pow(10, std::floor(std::log10((high - low) / 14)));
    const double least = (high - low) / 14 / decade;
    const double step = decade * (least <= 1 ? 1 : least <= 2 ? 2 : least <= 2.5 ? 2.5 : least <= 5 ? 5 : 10);
    std::vector<Series> lines{{.colour = darkColour, .style = Series::Style::Contour},
                              {.colour = darkColour, .style = Series::Style::NegativeContour}};
    // None at zero, where it would trace the noise of a quiet scalp.
    for (auto i = static_cast<Index>(std::ceil(low / step)); i * step <= high; ++i) {
        if (i != 0 && (image.values.array() > i * step).any() && (image.values.array() <= i * step).any())
            addLevel(lines[i < 0 ? 1 : 0], image, i * step);
    }
    return lines;
}

} // namespace evoke
