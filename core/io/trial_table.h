#pragma once

#include "core/interpret/stated.h"
#include "core/text/table.h"

// Tables whose rows run along time: one trial to a row, or one channel of a trial, as ERP toolboxes export them.
namespace evoke {

/// None if the table has one sample to a row.
[[nodiscard]] std::optional<StatedFacts> readTrialTable(Table table, const ReadOptions& options);

[[nodiscard]] bool holdsTrials(Table table, const ReadOptions& options);

/// Sets the rate and the start of epochs whose samples have these times, in seconds or milliseconds.
void followEpochTimes(const Numbers& times, std::optional<double> secondsPerUnit, StatedFacts& facts);

/// A cell's number, or NaN for a missing value. Refuses any other text, with its line and column.
[[nodiscard]] double sampleIn(std::string_view cell, const Table& table, Index row, const QString& column);

} // namespace evoke
