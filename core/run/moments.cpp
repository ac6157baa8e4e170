#include "core/run/moments.h"

#include "core/base/random.h"

namespace evoke {
namespace {

/// With many trials even a filter's ringing is significant, so a moment must reach this part of the highest peak,
/// and of the largest moment's share.
constexpr double leastPart = 0.1;

Index peakWithin(const Vector& curve, Index first, Index last) {
    Index peak = 0;
    curve.segment(first, last - first + 1).maxCoeff(&peak);
    return first + peak;
}

/// The trough that parts two moments: one below half of the peaks beside it, or between peaks of opposite polarity.
std::optional<Index> troughWithin(const Vector& curve, const std::vector<Matrix>& differences, Index first,
                                  Index last) {
    std::optional<Index> deepest;
    double depth = 1;
    for (Index step = first + 1; step < last; ++step) {
        if (curve[step] > curve[step - 1] || curve[step] >= curve[step + 1]) continue;
        const Index before = peakWithin(curve, first, step);
        const Index after = peakWithin(curve, step, last);
        double likeness = 0;
        for (const Matrix& difference : differences) likeness += difference.col(before).dot(difference.col(after));
        const double own = curve[step] / std::min(curve[before], curve[after]);
        if (own >= depth || (own >= 0.5 && likeness >= 0)) continue;
        depth = own;
        deepest = step;
    }
    return deepest;
}

void resamplePeople(const ContrastMaps& maps, Moment& moment) {
    const Index count = maps.people.size();
    if (count < 2) return;
    Matrix curves(count, maps.steps());
    std::vector<Pattern> patterns;
    for (Index p = 0; p < count; ++p) {
        curves.row(p) = maps.curve(-1, {p});
        patterns.push_back(patternAt(maps, moment.label, moment.peak, &moment, {p}));
    }
    const Index top = moment.pattern.topElectrodes()[0];
    Random random(1);
    Numbers peaks(1000);
    double agreed = 0;
    for (double& peak : peaks) {
        Vector curve = Vector::Zero(maps.steps());
        Pattern pattern{.signal = Vector::Zero(maps.electrodes), .reliance = Vector::Zero(maps.electrodes)};
        for (Index i = 0; i < count; ++i) {
            const Index p = random.below(count);
            curve += curves.row(p);
            pattern.signal += patterns[p].signal;
            pattern.reliance += patterns[p].reliance;
        }
        peak = maps.samples[peakWithin(curve, moment.first, moment.last)];
        agreed += pattern.topElectrodes()[0] == top ? 1 : 0;
    }
    moment.peakInterval = Interval{quantile(peaks, 0.025), quantile(peaks, 0.975)};
    moment.electrodeSupport = agreed / peaks.size();
}

} // namespace

Index ContrastMaps::stepAt(double sample) const {
    return std::ranges::min_element(samples, {}, [&](double centre) { return std::abs(centre - sample); }) -
           samples.begin();
}

Matrix ContrastMaps::meanOf(const Signal& maps, Index label, const Indices& among) const {
    Matrix sum = Matrix::Zero(bands() * electrodes, steps());
    Index count = 0;
    for (const Index person : among.empty() ? sequence(people.size()) : among) {
        const Index row = person * classes + label;
        sum += Eigen::Map<const Signal>(&maps(row, 0), sum.rows(), sum.cols()).cast<double>();
        count += present[row];
    }
    return sum / std::max<Index>(1, count);
}

Vector ContrastMaps::curve(Index label, const Indices& among) const {
    if (label >= 0) return meanOf(reliance, label, among).colwise().sum();
    Vector mean = Vector::Zero(steps());
    for (Index k = 0; k < classes; ++k) mean += curve(k, among) / classes;
    return mean;
}

void ContrastMaps::write(Hdf5File& file) const {
    if (isEmpty()) return;
    const Indices shape{people.size(), classes, bands(), electrodes, steps()};
    file.writeTexts("contrast/people", people);
    file.write("contrast/hertz", hertz);
    file.write("contrast/samples", samples);
    file.write("contrast/difference", difference.data(), shape);
    file.write("contrast/reliance", reliance.data(), shape);
    file.write("contrast/present", present.data(), {people.size(), classes});
    file.write("contrast/p", p);
}

ContrastMaps ContrastMaps::read(const Hdf5File& file) {
    if (!file.names().contains("contrast/p")) return {};
    const Indices shape = file.shape("contrast/reliance");
    const auto maps = [&](const QString& name) {
        const std::vector<float> values = file.read<float>(name);
        const Index rows = shape.at(0) * shape.at(1);
        return Signal(Eigen::Map<const Signal>(values.data(), rows, std::ssize(values) / rows));
    };
    return {file.readTexts("contrast/people"),
            shape.at(1),
            shape.at(3),
            file.read<double>("contrast/hertz"),
            file.read<double>("contrast/samples"),
            maps("contrast/difference"),
            maps("contrast/reliance"),
            file.read<Index>("contrast/present"),
            file.read<double>("contrast/p")};
}

Indices Pattern::topElectrodes() const {
    Indices order = descendingOrder(toNumbers(reliance));
    const double half = reliance.maxCoeff() / 2;
    const auto others = std::ranges::find_if(order, [&](Index electrode) { return reliance[electrode] < half; });
    std::ranges::stable_sort(order.begin(), others, std::greater(), [&](Index c) { return std::abs(signal[c]); });
    return order;
}

Pattern patternOf(const ContrastMaps& maps, Index label, Index first, Index last, const Indices& among) {
    const Index count = last - first + 1;
    const Matrix group = maps.meanOf(maps.reliance, label).middleCols(first, count);
    Vector weights = group.colwise().sum().cwiseMax(1e-30);
    weights /= weights.sum();
    // Bands x electrodes.
    const auto within = [&](const Matrix& steps) {
        return Matrix((steps * weights).eval().reshaped<Eigen::RowMajor>(maps.bands(), maps.electrodes));
    };
    const Matrix reliance = within(maps.meanOf(maps.reliance, label, among).middleCols(first, count));
    Pattern pattern{.bands = reliance.rowwise().sum(), .reliance = reliance.colwise().sum()};
    pattern.bands.maxCoeff(&pattern.band);
    pattern.signal = within(maps.meanOf(maps.difference, label, among).middleCols(first, count)).row(pattern.band);
    return pattern;
}

Pattern patternAt(const ContrastMaps& maps, Index label, Index step, const Moment* moment, const Indices& among) {
    return maps.hertz.empty() || moment == nullptr ? patternOf(maps, label, step, step, among)
                                                   : patternOf(maps, label, moment->first, moment->last, among);
}

Interval Moment::seconds(const ContrastMaps& maps, const EpochLayout& layout) const {
    const double reach = maps.hertz.empty() ? 0 : maps.samples[0];
    return {layout.secondsAt(maps.samples[first] - reach), layout.secondsAt(maps.samples[last] + reach)};
}

std::vector<Moment> findMoments(const ContrastMaps& maps) {
    if (maps.isEmpty()) return {};
    const Vector curve = maps.curve();
    const auto passes = [&](Index step) {
        return maps.p[step] <= momentSignificance && curve[step] > leastPart * std::max(0.0, curve.maxCoeff());
    };
    std::vector<Moment> moments;
    for (Index step = 0; step < maps.steps(); ++step) {
        if (!passes(step)) continue;
        if (step == 0 || !passes(step - 1)) moments.push_back({.first = step});
        moments.back().last = step;
    }
    std::vector<Matrix> differences;
    Matrix curves(maps.classes, maps.steps());
    for (Index k = 0; k < maps.classes; ++k) {
        differences.push_back(maps.meanOf(maps.difference, k));
        curves.row(k) = maps.curve(k);
    }
    for (std::size_t i = 0; i < moments.size(); ++i) {
        while (const auto trough = troughWithin(curve, differences, moments[i].first, moments[i].last))
            moments.push_back({*trough + 1, std::exchange(moments[i].last, *trough)});
        Moment& moment = moments[i];
        const Index count = moment.last - moment.first + 1;
        moment.peak = peakWithin(curve, moment.first, moment.last);
        moment.p = toVector(maps.p).segment(moment.first, count).minCoeff();
        moment.share = curve.segment(moment.first, count).sum() / curve.cwiseMax(0).sum();
        moment.label = 1;
        if (maps.classes > 2) curves.middleCols(moment.first, count).rowwise().sum().maxCoeff(&moment.label);
        moment.pattern = patternAt(maps, moment.label, moment.peak, &moment);
        resamplePeople(maps, moment);
    }
    const double largest = moments.empty() ? 0 : std::ranges::max(moments, {}, &Moment::share).share;
    std::erase_if(moments, [&](const Moment& moment) { return moment.share < leastPart * largest; });
    std::ranges::stable_sort(moments, std::greater(), [&](const Moment& moment) { return curve[moment.peak]; });
    return moments;
}

const Moment* momentAt(const std::vector<Moment>& moments, Index step) {
    const auto found = std::ranges::find_if(
        moments, [&](const Moment& moment) { return step >= moment.first && step <= moment.last; });
    return found == moments.end() ? nullptr : &*found;
}

} // namespace evoke
