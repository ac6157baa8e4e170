#pragma once

#include "core/base/hdf5_file.h"
#include "core/study/folds.h"
#include "models/decoder.h"

namespace evoke {

/// Stores what embeddings need of test, training and mirrored test trials: a few principal components of their
/// features, and their probabilities. `facts` gets the separation ratios.
void writeFeatures(Hdf5File& file, Decoder& decoder, const Epochs& epochs, const Fold& fold, QJsonObject& facts);

} // namespace evoke
