#include "models/worker/explain/features.h"

#include "core/base/random.h"
#include "core/embed/embedding.h"
#include "models/losses.h"
#include "models/worker/prediction.h"

namespace evoke {
namespace {

/// As `separationRatio`, from a few rows of distances at a time.
double separationOf(const Tensor& rows, const Tensor& labels) {
    Tensor sums = at::zeros({2}, at::kDouble);
    for (Index first = 0; first < rows.size(0); first += 64) {
        const Tensor distances =
            squaredDistances(rows.slice(0, first, first + 64), rows).sqrt().tril(first - 1).to(at::kDouble);
        const Tensor differs = labels.slice(0, first, first + 64).unsqueeze(1) != labels;
        sums += at::stack({(distances * differs).sum(), (distances * ~differs).sum()});
    }
    const Tensor sizes = labels.bincount().to(at::kDouble);
    const Tensor within = (sizes * (sizes - 1)).sum();
    return (sums[0] / (rows.size(0) * (rows.size(0) - 1) - within) / (sums[1] / within)).item<double>();
}

} // namespace

void writeFeatures(Hdf5File& file, Decoder& decoder, const Epochs& epochs, const Fold& fold, QJsonObject& facts) {
    Random random(1);
    Tensors features;
    Tensors probabilities;
    Indices trials;
    Indices roles;
    // Returns the separation ratio of what it added.
    const auto add = [&](const Indices& among, Index most, Index role) {
        const Indices kept = random.sample(among, most);
        Tensors parts;
        Indices labels;
        forEachSession(decoder, epochs, among, [&](Indices own) {
            std::erase_if(own, [&](Index trial) { return !std::ranges::binary_search(kept, trial); });
            if (own.empty()) return;
            const Tensor x = role == 2 ? decoder.mirrored(trialTensor(epochs, own)) : trialTensor(epochs, own);
            parts.push_back(decoder.features(x).to(at::kFloat));
            probabilities.push_back(decoder.predict(x));
            for (const Index trial : own) labels.push_back(epochs.trials[trial].label);
            trials.insert(trials.end(), own.begin(), own.end());
        });
        roles.resize(trials.size(), role);
        const Tensor& rows = features.emplace_back(at::cat(parts));
        return separationOf(rows - rows.mean(0), indexTensor(labels));
    };
    facts["separation_ratio"] = add(fold.test, 2000, 0);
    facts["training_separation_ratio"] = add(fold.train, 600, 1);
    if (decoder.mirrored(trialTensor(epochs, {fold.test[0]})).defined()) add(fold.test, 600, 2);
    const Tensor components = toTensor(principalComponents(toMatrix(at::cat(features)), 50)).to(at::kFloat);
    file.write("features/components", components.data_ptr<float>(), components.sizes().vec());
    file.writeMatrix("features/probabilities", toMatrix(at::cat(probabilities)));
    file.write("features/trials", trials);
    file.write("features/roles", roles);
}

} // namespace evoke
