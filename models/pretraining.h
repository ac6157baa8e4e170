#pragma once

#include "models/trainer.h"

// A meta-learner starts from its network's own training. With the same trials, seed and parameters, that is the very
// training of the plain network and of other meta-learners, so the tasks of a run share it. The hint "pretraining"
// says where: the start of a path that is the same for all models on one fold.
namespace evoke {

/// Whether a meta-learner could start from this model's training.
[[nodiscard]] bool sharesPretraining(const Study& study, const ModelSpec& spec);

void storePretraining(const ModelContext& context, const Network& network, const Trainer& trainer);
/// False if no task has stored it yet.
[[nodiscard]] bool loadPretraining(const ModelContext& context, Network& network, Trainer& trainer);

} // namespace evoke
