#include "core/signal/ica.h"

#include "core/base/error.h"
#include "core/base/random.h"
#include "core/montage/positions.h"
#include "core/signal/fourier.h"

namespace evoke {
namespace {

/// The slope of each component's log power over log frequency, from up to 200 whole seconds of the recording.
Vector spectralSlopes(const Recording& recording, const Indices& eeg, const Matrix& unmixing, Interval band) {
    const Index length = std::llround(recording.sfreq);
    Indices starts;
    for (const auto [begin, end] : recording.segments()) {
        for (Index start = begin; start + length <= end; start += length) {
            if (recording.samples.middleCols(start, length).allFinite()) starts.push_back(start);
        }
    }
    if (starts.empty()) refuse("the recording is too short for ICA. Turn preprocess.ica off.");
    Matrix power = Matrix::Zero(unmixing.rows(), length / 2 + 1);
    for (const Index start : Random(1).sample(starts, 200)) {
        const Matrix sources = times(unmixing, recording.samples(eeg, Eigen::seqN(start, length)).cast<double>());
        for (Index i = 0; i < sources.rows(); ++i)
            power.row(i) += toVector(welch(toNumbers(sources.row(i)), recording.sfreq, length));
    }
    // With windows of a second, bin k is k Hz.
    const auto first = static_cast<Index>(std::ceil(band.from));
    const Index count = static_cast<Index>(band.to) - first + 1;
    Vector frequencies = Vector::LinSpaced(count, first, first + count - 1).array().log();
    frequencies.array() -= frequencies.mean();
    return power.middleCols(first, count).array().log().matrix() * frequencies / frequencies.squaredNorm();
}

bool isFocal(const Vector& pattern) {
    Numbers powers = toNumbers(pattern.cwiseAbs2());
    std::ranges::sort(powers, std::greater());
    return toVector(powers).head(std::min<Index>(3, pattern.size())).sum() > pattern.squaredNorm() / 2;
}

} // namespace

Matrix fastIca(const Matrix& centred) {
    const auto length = static_cast<double>(centred.cols());
    const auto [variances, axes] = symmetricEigen(timesTransposed(centred, centred) / length);
    const Index count = std::min<Index>(40, (variances.array() > 1e-8 * variances[0]).count());
    if (count < 2) refuse("ICA needs at least two independent channels.");
    const Matrix whitening =
        variances.head(count).cwiseSqrt().cwiseInverse().asDiagonal() * axes.leftCols(count).transpose();
    const Matrix white = times(whitening, centred);
    const auto orthogonal = [](const Matrix& rows) {
        return times(symmetricPower(timesTransposed(rows, rows), -0.5), rows);
    };
    Random random(1);
    Matrix rotation = orthogonal(Matrix::NullaryExpr(count, count, [&] { return random.normal(); }));
    for (int iteration = 0; iteration < 200; ++iteration) {
        const Matrix contrast = times(rotation, white).cast<float>().array().tanh().cast<double>();
        const Vector slopes = 1 - contrast.array().square().rowwise().mean();
        const Matrix next = orthogonal(timesTransposed(contrast, white) / length - slopes.asDiagonal() * rotation);
        const double agreement = next.cwiseProduct(rotation).rowwise().sum().cwiseAbs().minCoeff();
        rotation = next;
        if (agreement > 1 - 1e-4) break;
    }
    return times(rotation, whitening);
}

Index removeEyeComponents(Recording& recording) {
    const Decomposition found = decompose(recording, true, {});
    Indices eyes = sequence(std::ssize(found.components));
    std::erase_if(eyes, [&](Index i) { return found.components[i].kind != IndependentComponent::Kind::Eye; });
    subtractComponents(recording, found, eyes);
    return std::ssize(eyes);
}

Decomposition decompose(const Recording& recording, bool eyes, std::optional<Interval> muscleBand) {
    Indices eeg;
    Indices eog;
    Indices frontal;
    for (Index c = 0; c < recording.samples.rows(); ++c) {
        const Channel& channel = recording.channels[c];
        if (channel.kind == ChannelKind::Eeg) eeg.push_back(c);
        if (channel.kind == ChannelKind::Eog) eog.push_back(c);
        if (QStringList{"FP1", "FPZ", "FP2"}.contains(canonicalName(channel.name))) frontal.push_back(c);
    }
    if (eyes && eog.empty() && frontal.empty())
        refuse("finding eye components needs an EOG channel, or Fp1, Fpz or Fp2. Turn preprocess.ica off.");
    Indices moments;
    for (Index t = 0; t < recording.samples.cols(); t += recording.samples.cols() / 30000 + 1) {
        if (recording.samples.col(t).allFinite()) moments.push_back(t);
    }
    if (moments.size() < 20 * eeg.size()) refuse("the recording is too short for ICA. Turn preprocess.ica off.");
    Matrix centred = recording.samples(eeg, moments).cast<double>();
    const Vector levels = centred.rowwise().mean();
    centred.colwise() -= levels;
    const Matrix unmixing = fastIca(centred);
    const Matrix sources = times(unmixing, centred);
    const Matrix patterns = timesTransposed(sources, centred) / static_cast<double>(moments.size());
    const Vector slopes = muscleBand ? spectralSlopes(recording, eeg, unmixing, *muscleBand) : Vector();
    const Vector variances = patterns.rowwise().squaredNorm();
    Indices order = sequence(sources.rows());
    std::ranges::stable_sort(order, std::greater(), [&](Index i) { return variances[i]; });
    Decomposition found{eeg, levels, unmixing(order, Eigen::all), patterns(order, Eigen::all)};
    for (const Index i : order) {
        IndependentComponent own{.slope = muscleBand ? slopes[i] : NAN, .share = variances[i] / variances.sum()};
        for (const Index c : eog.empty() ? frontal : eog) {
            const Vector eye = recording.samples(c, moments).cast<double>();
            const double likeness = std::abs(correlation(sources.row(i), eye));
            if (!(likeness > own.eyeCorrelation)) continue;
            own.eyeCorrelation = likeness;
            own.eyeChannel = recording.channels[c].name;
        }
        if (own.slope > -0.5 && isFocal(patterns.row(i))) own.kind = IndependentComponent::Kind::Muscle;
        if (eyes && own.eyeCorrelation > (eog.empty() ? 0.8 : 0.6)) own.kind = IndependentComponent::Kind::Eye;
        found.components.push_back(own);
    }
    return found;
}

void subtractComponents(Recording& recording, const Decomposition& found, const Indices& removed) {
    if (removed.empty()) return;
    const Matrix artefacts =
        times(found.patterns(removed, Eigen::all).transpose(), found.unmixing(removed, Eigen::all));
    constexpr Index block = 4096;
    for (Index start = 0; start < recording.samples.cols(); start += block) {
        auto part =
            recording.samples(found.channels, Eigen::seqN(start, std::min(block, recording.samples.cols() - start)));
        const Matrix values = part.cast<double>();
        part = (values - times(artefacts, values.colwise() - found.levels)).cast<float>();
    }
}

} // namespace evoke
