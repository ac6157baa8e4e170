#pragma once

#include "core/interpret/stated.h"

namespace evoke {

/// Rises whenever the same file may give another recording, so that results of two readings are never mixed.
inline constexpr int readingVersion = 2;

/// Settles what a file means, by the same rules for every format: roles, units, clock, events, bad spans and
/// positions. The recording lists each decision with its reason. docs/files.md states the rules.
[[nodiscard]] Recording interpret(StatedFacts facts, const ReadOptions& options);

} // namespace evoke
