#include "core/signal/ica.h"

#include "core/base/error.h"
#include "core/base/random.h"
#include "core/montage/positions.h"

namespace evoke {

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
    Indices eeg;
    Indices eog;
    Indices frontal;
    for (Index c = 0; c < recording.samples.rows(); ++c) {
        const Channel& channel = recording.channels[c];
        if (channel.kind == ChannelKind::Eeg) eeg.push_back(c);
        if (channel.kind == ChannelKind::Eog) eog.push_back(c);
        if (QStringList{"FP1", "FPZ", "FP2"}.contains(canonicalName(channel.name))) frontal.push_back(c);
    }
    if (eog.empty() && frontal.empty())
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
    Matrix artefacts = Matrix::Zero(centred.rows(), centred.rows());
    Index removed = 0;
    for (Index i = 0; i < sources.rows(); ++i) {
        const bool followsEyes = std::ranges::any_of(eog.empty() ? frontal : eog, [&](Index c) {
            const Vector eye = recording.samples(c, moments).cast<double>();
            return std::abs(correlation(sources.row(i), eye)) > (eog.empty() ? 0.8 : 0.6);
        });
        if (!followsEyes) continue;
        artefacts += times(patterns.row(i).transpose(), unmixing.row(i));
        ++removed;
    }
    constexpr Index block = 4096;
    for (Index start = 0; removed > 0 && start < recording.samples.cols(); start += block) {
        auto part = recording.samples(eeg, Eigen::seqN(start, std::min(block, recording.samples.cols() - start)));
        const Matrix values = part.cast<double>();
        part = (values - times(artefacts, values.colwise() - levels)).cast<float>();
    }
    return removed;
}

} // namespace evoke
