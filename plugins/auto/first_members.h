#pragma once

#include "models/decoder.h"

// The decoders that only the first recipe of `auto` uses.
namespace evoke {

/// LDA on amplitudes and on slow changes of power.
[[nodiscard]] std::unique_ptr<Decoder> makeWaveAndPower(const ModelContext& context);
/// LDA on tangent vectors in four bands and three stretches of time, centred on each session if that is allowed.
[[nodiscard]] std::unique_ptr<Decoder> makeBandTangents(const ModelContext& context);
/// FBCCA less each class's background; if allowed, through spatial filters learnt from its own guesses on the session.
[[nodiscard]] std::unique_ptr<Decoder> makeSelfTaughtCca(const ModelContext& context);

} // namespace evoke
