#include "models/explain/features.h"

#include "core/base/random.h"
#include "core/embed/embedding.h"
#include "core/stats/scores.h"
#include "models/evaluation.h"
#include "models/losses.h"

namespace evoke {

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
        const Tensor centred = rows - rows.mean(0);
        return separationRatio(toMatrix(squaredDistances(centred, centred).sqrt()), labels);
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
