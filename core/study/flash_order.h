#pragma once

#include "core/study/study.h"

// Spellers whose recordings mark each flash only as a target or not, while a separate file says what it showed.
namespace evoke {

/// The stimuli of `selection.order`: every row of its arrays in turn, each a set of symbols that count from 1.
[[nodiscard]] std::vector<NamedList> readFlashOrder(const Study& study);

/// Renames the events of a recording of `selection.text` after their place in the order, if the study has one.
/// Refuses a recording whose own marks of the targets contradict that.
void nameFlashes(const Selection& speller, Recording& recording);

} // namespace evoke
