#include "core/stats/clusters.h"

#include <boost/math/distributions/fisher_f.hpp>
#include <boost/math/distributions/students_t.hpp>

#include "core/base/random.h"

namespace evoke {
namespace {

/// Calls `found` with each cluster's cells and mass, and leaves the statistic zero.
template <typename Found>
void takeClusters(Vector& statistic, const Neighbours& neighbours, Index steps, const Found& found) {
    Indices cells;
    for (Index seed = 0; seed < statistic.size(); ++seed) {
        if (statistic[seed] == 0) continue;
        double mass = std::exchange(statistic[seed], 0);
        cells.assign(1, seed);
        const auto join = [&](Index cell) {
            if (statistic[cell] * mass <= 0) return;
            mass += std::exchange(statistic[cell], 0);
            cells.push_back(cell);
        };
        std::size_t next = 0;
        while (next < cells.size()) {
            const Index cell = cells[next++];
            const Index step = cell % steps;
            if (step > 0) join(cell - 1);
            if (step + 1 < steps) join(cell + 1);
            for (const Index row : neighbours[cell / steps]) join(row * steps + step);
        }
        found(cells, mass);
    }
}

/// Rounding must not part arrangements that tie.
bool reaches(double value, double observed) { return value >= observed - 1e-9 * std::abs(observed); }

} // namespace

std::vector<Cluster> permutationClusters(const Neighbours& neighbours, Index steps, Index arrangements,
                                         const Arrangement& arrange) {
    std::vector<Cluster> clusters;
    Numbers largest(arrangements);
    Vector statistic = Vector::Zero(std::ssize(neighbours) * steps);
    for (Index a = 0; a < arrangements && (a == 0 || !clusters.empty()); ++a) {
        arrange(a, statistic);
        takeClusters(statistic, neighbours, steps, [&](const Indices& cells, double mass) {
            largest[a] = std::max(largest[a], std::abs(mass));
            if (a == 0) clusters.push_back({cells, mass});
        });
    }
    for (Cluster& cluster : clusters) {
        std::ranges::sort(cluster.cells);
        const auto asLarge = [&](double mass) { return reaches(mass, std::abs(cluster.mass)); };
        cluster.p = 1.0 * std::ranges::count_if(largest, asLarge) / arrangements;
    }
    std::ranges::stable_sort(clusters, std::greater(), [](const Cluster& cluster) { return std::abs(cluster.mass); });
    return clusters;
}

double clusterThreshold(Index people, Tail tail) {
    return boost::math::quantile(boost::math::students_t(people - 1.0),
                                 1 - (tail == Tail::Both ? significance / 2 : significance));
}

std::vector<Cluster> signFlipClusters(const Matrix& people, const Neighbours& neighbours, Tail tail,
                                      Index arrangements) {
    const Index count = people.rows();
    if (count < 2) return {};
    // Flipping everyone changes nothing in a two-tailed test, so the last person may stay.
    const Index free = tail == Tail::Both ? count - 1 : count;
    const bool exhaustive = free < 30 && (Index{1} << free) <= arrangements;
    const Vector total = people.colwise().sum();
    const Vector squares = people.colwise().squaredNorm();
    // No flip changes the squares, so t passes its threshold where the sum passes this limit.
    const double t = clusterThreshold(count, tail);
    const Vector limit = (squares * (count * t * t / (count - 1 + t * t))).cwiseSqrt();
    Random random(1);
    Vector sum;
    const auto arrange = [&](Index a, Vector& statistic) {
        sum = total;
        for (Index p = 0; p < count && a > 0; ++p) {
            if ((exhaustive ? a >> p & 1 : random.below(2)) != 0) sum -= 2 * people.row(p);
        }
        for (Index i = 0; i < sum.size(); ++i) {
            if (!((tail == Tail::Both ? std::abs(sum[i]) : sum[i]) > limit[i])) continue;
            const double spread = std::max(count * squares[i] - sum[i] * sum[i], 1e-12 * squares[i]);
            statistic[i] = sum[i] * std::sqrt((count - 1) / spread);
        }
    };
    return permutationClusters(neighbours, people.cols() / std::ssize(neighbours),
                               exhaustive ? Index{1} << free : arrangements, arrange);
}

std::vector<Cluster> relabelledClusters(const std::vector<Matrix>& people, const Neighbours& neighbours,
                                        bool areUnequal) {
    const Index count = std::ssize(people);
    if (count < 2) return {};
    const Index classes = people[0].rows();
    std::vector<Matrix> centred;
    Vector squares = Vector::Zero(people[0].cols());
    for (const Matrix& own : people)
        squares += centred.emplace_back(own.rowwise() - own.colwise().mean()).colwise().squaredNorm();
    const double threshold =
        boost::math::quantile(boost::math::fisher_f(classes - 1.0, (classes - 1.0) * (count - 1)), 1 - significance);
    Random random(1);
    Indices order = sequence(classes);
    Matrix sums(classes, squares.size());
    const bool exhaustive = areUnequal && std::exp2(count - 1) <= usualArrangements;
    const auto arrange = [&](Index a, Vector& statistic) {
        sums.setZero();
        for (Index p = 0; p < count; ++p) {
            if (a > 0 && !areUnequal) random.shuffle(order);
            const bool flips = areUnequal && a > 0 && (exhaustive ? a >> p & 1 : random.below(2)) != 0;
            for (Index k = 0; k < classes; ++k) sums.row(k) += centred[p].row(order[k]) * (flips ? -1 : 1);
        }
        for (Index i = 0; i < squares.size(); ++i) {
            const double between = sums.col(i).squaredNorm() / count;
            const double f = (count - 1) * between / std::max(squares[i] - between, 1e-12 * squares[i]);
            if (f > threshold) statistic[i] = f;
        }
    };
    return permutationClusters(neighbours, squares.size() / std::ssize(neighbours),
                               exhaustive ? Index{1} << (count - 1) : usualArrangements, arrange);
}

Vector maximumCorrectedP(const Matrix& arrangements) {
    Matrix scores = arrangements.rowwise() - arrangements.colwise().mean();
    for (auto column : scores.colwise()) {
        if (column.norm() > 0) column.normalize();
    }
    const Vector largest = scores.rowwise().maxCoeff();
    Vector p(scores.cols());
    for (Index i = 0; i < p.size(); ++i) {
        const auto asLarge = [&](double score) { return reaches(score, scores(0, i)); };
        p[i] = 1.0 * std::ranges::count_if(largest, asLarge) / largest.size();
    }
    return p;
}

} // namespace evoke
