#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/random.h"
#include "core/embed/embedding.h"

namespace evoke {
namespace {

using Point = Eigen::Array2f;

struct Link {
    int other;
    float weight;
};
using Links = std::vector<std::vector<Link>>;

/// Turns squared distances into Gaussian weights whose entropy gives the perplexity.
void calibrate(std::vector<Link>& links, double perplexity) {
    Eigen::ArrayXd distances(links.size());
    for (Index i = 0; i < distances.size(); ++i) distances[i] = links[i].weight;
    distances -= distances.minCoeff();
    distances /= distances.mean() + 1e-30;
    Interval logPrecision{-15, 15};
    Eigen::ArrayXd weights;
    for (int step = 0; step < 24; ++step) {
        const double middle = (logPrecision.from + logPrecision.to) / 2;
        weights = (-std::exp(middle) * distances).exp();
        const double entropy = std::log(weights.sum()) + std::exp(middle) * (weights * distances).sum() / weights.sum();
        (entropy > std::log(perplexity) ? logPrecision.from : logPrecision.to) = middle;
    }
    weights /= weights.sum();
    for (Index i = 0; i < distances.size(); ++i) links[i].weight = static_cast<float>(weights[i]);
}

Links nearestNeighbours(const Matrix& rows, double perplexity, const std::function<void(double)>& progress) {
    const Index count = rows.rows();
    const Index kept = std::min(count - 1, static_cast<Index>(3 * perplexity));
    const Signal points = (rows.rowwise() - rows.colwise().mean()).cast<float>();
    const Eigen::VectorXf norms = points.rowwise().squaredNorm();
    Links links(count);
    std::vector<Link> candidates(count);
    constexpr Index block = 128;
    for (Index first = 0; first < count; first += block) {
        if (progress) progress(0.2 * first / count);
        const Signal products = points.middleRows(first, std::min(block, count - first)) * points.transpose();
        for (Index i = first; i < first + products.rows(); ++i) {
            for (int j = 0; j < count; ++j)
                candidates[j] = {j, j == i ? INFINITY : norms[i] + norms[j] - 2 * products(i - first, j)};
            std::ranges::nth_element(candidates, candidates.begin() + kept, {}, &Link::weight);
            links[i].assign(candidates.begin(), candidates.begin() + kept);
            calibrate(links[i], perplexity);
        }
    }
    return links;
}

/// Joint probabilities, each pair once, under its smaller index.
Links jointProbabilities(const Links& conditional) {
    Links joint(conditional.size());
    for (int i = 0; i < std::ssize(conditional); ++i) {
        for (const auto [j, weight] : conditional[i]) {
            auto& list = joint[std::min(i, j)];
            const auto known = std::ranges::find(list, std::max(i, j), &Link::other);
            (known == list.end() ? list.emplace_back(Link{std::max(i, j), 0}) : *known).weight +=
                weight / (2.0F * conditional.size());
        }
    }
    return joint;
}

/// A k-d tree in depth-first order, so that a walk only ever moves forwards.
class RepulsionTree {
public:
    explicit RepulsionTree(const std::vector<Point>& points) : order_(sequence(std::ssize(points))) {
        split(points, 0, std::ssize(points));
    }

    /// Fills each point's unnormalised repulsion, and returns the sum of the kernel over all pairs.
    /// Neighbouring points share one walk, which leaves the arithmetic in long vectorised rows.
    double repel(const std::vector<Point>& points, std::vector<Point>& forces) const {
        Eigen::ArrayXf x(points.size());
        Eigen::ArrayXf y(points.size());
        Eigen::ArrayXf mass(points.size());
        Eigen::ArrayXf kernel(points.size());
        double total = 0;
        for (const Cell& leaf : cells_) {
            if (leaf.end - leaf.begin > leafSize) continue;
            Index n = 0;
            const auto add = [&](const Point& place, Index count) {
                x[n] = place.x();
                y[n] = place.y();
                mass[n++] = static_cast<float>(count);
            };
            for (std::size_t c = 0; c < cells_.size();) {
                const Cell& cell = cells_[c];
                const float distance = (leaf.low - cell.centre).max(cell.centre - leaf.high).max(0).square().sum();
                constexpr float angleSquared = 0.25;
                const bool far = (cell.high - cell.low).square().maxCoeff() < angleSquared * distance;
                if (far) add(cell.centre, cell.end - cell.begin);
                for (Index i = cell.begin; !far && cell.end - cell.begin <= leafSize && i < cell.end; ++i)
                    add(points[order_[i]], 1);
                c = far ? cell.next : c + 1;
            }
            for (Index i = leaf.begin; i < leaf.end; ++i) {
                const Point& point = points[order_[i]];
                const auto dx = point.x() - x.head(n);
                const auto dy = point.y() - y.head(n);
                kernel.head(n) = (1 + dx.square() + dy.square()).inverse();
                total += (kernel.head(n) * mass.head(n)).sum() - 1;
                kernel.head(n) = kernel.head(n).square() * mass.head(n);
                forces[order_[i]] = {(kernel.head(n) * dx).sum(), (kernel.head(n) * dy).sum()};
            }
        }
        return total;
    }

private:
    static constexpr Index leafSize = 16;
    struct Cell {
        Point low, high, centre;
        Index begin, end;
        std::size_t next;
    };

    void split(const std::vector<Point>& points, Index begin, Index end) {
        Cell cell{Point::Constant(INFINITY), Point::Constant(-INFINITY), Point::Zero(), begin, end, 0};
        for (Index i = begin; i < end; ++i) {
            cell.low = cell.low.min(points[order_[i]]);
            cell.high = cell.high.max(points[order_[i]]);
            cell.centre += points[order_[i]];
        }
        cell.centre /= static_cast<float>(end - begin);
        const std::size_t place = cells_.size();
        cells_.push_back(cell);
        if (end - begin > leafSize) {
            const int axis = cell.high.x() - cell.low.x() > cell.high.y() - cell.low.y() ? 0 : 1;
            const float cut = (cell.low[axis] + cell.high[axis]) / 2;
            Index middle = std::partition(order_.begin() + begin, order_.begin() + end,
                                          [&](Index i) { return points[i][axis] < cut; }) -
                           order_.begin();
            if (middle == begin || middle == end) middle = (begin + end) / 2;
            split(points, begin, middle);
            split(points, middle, end);
        }
        cells_[place].next = cells_.size();
    }

    Indices order_;
    std::vector<Cell> cells_;
};

/// Exaggeration shrinks a well-connected set until rounding has joined its points for good. So small a layout moves
/// alike at any size, and is enlarged again.
void keepFromCollapsing(std::vector<Point>& points, std::vector<Point>& velocities, Random& random) {
    const auto count = static_cast<float>(points.size());
    Point centre = Point::Zero();
    for (const Point& point : points) centre += point / count;
    float variance = 0;
    for (const Point& point : points) variance += (point - centre).square().sum() / count;
    if (variance > 1e-10F) return;
    const float gain = 1e-4F / std::sqrt(variance + 1e-30F);
    for (Point& point : points) point = (point - centre) * gain + Point(random.normal(0, 1e-7), random.normal(0, 1e-7));
    for (Point& velocity : velocities) velocity.setZero();
}

} // namespace

Matrix tsne(const Matrix& rows, const TsneSettings& settings) {
    const Index count = rows.rows();
    if (count < 5) refuse("t-SNE needs at least 5 trials, and there are %1.", count);
    const Links joint = jointProbabilities(
        nearestNeighbours(rows, std::min(settings.perplexity, (count - 1) / 3.0), settings.progress));
    Matrix layout = principalComponents(rows, 2);
    layout *= 1e-4 / (layout.col(0).norm() / std::sqrt(count) + 1e-30);
    Random random(settings.seed);
    std::vector<Point> points;
    // The jitter parts identical trials.
    for (Index i = 0; i < count; ++i)
        points.emplace_back(layout(i, 0) + random.normal(0, 1e-7), layout(i, 1) + random.normal(0, 1e-7));
    std::vector<Point> velocities(count, Point::Zero());
    std::vector<Point> gains(count, Point::Ones());
    std::vector<Point> gradients(count);
    for (Index iteration = 0; iteration < settings.iterations; ++iteration) {
        if (settings.progress) settings.progress(0.2 + 0.8 * iteration / settings.iterations);
        const bool early = iteration < settings.iterations / 3;
        const float exaggeration = early ? 12 : 1;
        const auto normaliser =
            static_cast<float>(-1 / (exaggeration * RepulsionTree(points).repel(points, gradients)));
        for (Point& gradient : gradients) gradient *= normaliser;
        for (Index i = 0; i < count; ++i) {
            Point pull = Point::Zero();
            for (const auto [j, weight] : joint[i]) {
                const Point gap = points[i] - points[j];
                const Point force = gap * (weight / (1 + gap.square().sum()));
                pull += force;
                gradients[j] -= force;
            }
            gradients[i] += pull;
        }
        for (Index i = 0; i < count; ++i) {
            gains[i] = (gradients[i] * velocities[i] < 0).select(gains[i] + 0.2F, gains[i] * 0.8F).max(0.01F);
            // The learning rate of Belkina and colleagues (2019): the count over the exaggeration.
            velocities[i] = (early ? 0.5F : 0.8F) * velocities[i] - static_cast<float>(count) * gains[i] * gradients[i];
            points[i] += velocities[i];
        }
        if (early) keepFromCollapsing(points, velocities, random);
    }
    for (Index i = 0; i < count; ++i) layout.row(i) = points[i].cast<double>();
    return layout;
}

} // namespace evoke
