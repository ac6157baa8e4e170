#pragma once

#include "core/base/hdf5_file.h"
#include "core/study/folds.h"
#include "models/decoder.h"

namespace evoke {

/// Stores a few principal components of the features of test, training and mirrored test trials, for embeddings.
void writeFeatures(Hdf5File& file, Decoder& decoder, const Epochs& epochs, const Fold& fold, QJsonObject& facts);

} // namespace evoke
