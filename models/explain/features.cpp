#include "models/explain/features.h"

#include "core/base/random.h"
#include "core/embed/embedding.h"
#include "core/stats/scores.h"
#include "models/evaluation.h"
#include "models/losses.h"

namespace evoke {

void writeFeatures(Hdf5File& file, Decoder& decoder, const Epochs& epochs, const Fold& fold, QJsonObject& facts) {
    Random random(1);
    Tensors parts;
    Indices trials;
    Indices roles;
    const auto add = [&](const Indices& among, Index most, Index role) {
        const Indices kept = random.sample(among, most);
        forEachSession(decoder, epochs, among, [&](Indices own) {
            std::erase_if(own, [&](Index trial) { return !std::ranges::binary_search(kept, trial); });
            const Tensor x = role == 2 ? decoder.mirrored(trialTensor(epochs, own)) : trialTensor(epochs, own);
            if (own.empty() || !x.defined()) return;
            parts.push_back(decoder.features(x).to(at::kFloat));
            trials.insert(trials.end(), own.begin(), own.end());
            roles.resize(trials.size(), role);
        });
    };
    add(fold.test, 2000, 0);
    Tensor tested = at::cat(parts);
    tested -= tested.mean(0);
    Indices labels;
    for (const Index trial : trials) labels.push_back(epochs.trials[trial].label);
    facts["separation_ratio"] = separationRatio(toMatrix(squaredDistances(tested, tested).sqrt()), labels);
    add(fold.train, 600, 1);
    if (decoder.mirrored(trialTensor(epochs, {fold.test[0]})).defined()) add(fold.test, 600, 2);
    const Tensor components = toTensor(principalComponents(toMatrix(at::cat(parts)), 50)).to(at::kFloat);
    file.write("features/components", components.data_ptr<float>(), components.sizes().vec());
    file.write("features/trials", trials);
    file.write("features/roles", roles);
}

} // namespace evoke
