#include "core/signal/epochs.h"

#include <cmath>
#include <cstring>
#include <map>

#include "core/signal/alignment.h"
#include "core/signal/row_scale.h"

namespace evoke {

Index EpochLayout::sampleAt(double seconds) const {
    return std::clamp<Index>(nearestSample((seconds - tminSeconds) * sfreq), 0, length - 1);
}

QStringList Epochs::subjects() const {
    QStringList names;
    for (const Indices& group : groups(sequence(count()), false)) names << trials[group[0]].subject;
    return names;
}

std::vector<Indices> Epochs::groups(const Indices& indices, bool bySession) const {
    std::map<std::pair<QString, QString>, std::size_t> places;
    std::vector<Indices> found;
    for (const Index i : indices) {
        const auto [place, isNew] =
            places.try_emplace({trials[i].subject, bySession ? trials[i].session : QString()}, found.size());
        if (isNew) found.emplace_back();
        found[place->second].push_back(i);
    }
    return found;
}

Matrix Epochs::average(const Indices& indices) const {
    Matrix sum = Matrix::Zero(channels.size(), length);
    for (const Index i : indices) sum += trial(i).cast<double>();
    return sum / static_cast<double>(indices.size());
}

Epochs cropEpochs(Epochs epochs, Index length) {
    if (length == epochs.length) return epochs;
    const Index rows = std::ssize(epochs.samples) / epochs.length;
    for (Index row = 0; row < rows; ++row) {
        std::memmove(&epochs.samples[row * length], &epochs.samples[row * epochs.length], length * sizeof(float));
    }
    epochs.samples.resize(rows * length);
    epochs.length = length;
    return epochs;
}

Epochs standardiseTrials(Epochs epochs) {
    for (Index start = 0; start < std::ssize(epochs.samples); start += epochs.length) {
        float* row = &epochs.samples[start];
        RowScale::of(row, epochs.length).apply(row, epochs.length, row);
    }
    epochs.unit = "SD";
    return epochs;
}

Epochs alignEuclidean(Epochs epochs, double shrinkage) {
    for (const Indices& session : epochs.groups(sequence(epochs.count()), true)) {
        const Matrix whitening =
            euclideanWhitening(session, [&](Index i) -> Matrix { return epochs.trial(i).cast<double>(); }, shrinkage);
        for (const Index i : session) epochs.trial(i) = times(whitening, epochs.trial(i).cast<double>()).cast<float>();
    }
    epochs.unit = "SD";
    return epochs;
}

void standardiseRunning(std::span<float> values) {
    constexpr double kept = 1 - 1e-3;
    constexpr double floor = 1e-4;
    const auto block = values.first(std::min<std::size_t>(1000, values.size()));
    const double blockMean = mean({block.begin(), block.end()});
    const double blockDeviation = std::max(floor, populationDeviation(block));
    double weight = 0;
    double sum = 0;
    double squares = 0;
    for (std::size_t t = 0; t < values.size(); ++t) {
        weight = kept * weight + 1;
        sum = kept * sum + values[t];
        const double centred = values[t] - sum / weight;
        squares = kept * squares + centred * centred;
        values[t] = static_cast<float>(t < block.size() ? (values[t] - blockMean) / blockDeviation
                                                        : centred / std::max(floor, std::sqrt(squares / weight)));
    }
}

} // namespace evoke
