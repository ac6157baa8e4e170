#pragma once

#include "widgets/figures/source.h"

// What the figures of results share.
namespace evoke {

/// The request's score, or else the study's main one.
[[nodiscard]] QString scoreOf(const FigureSource& source, const FigureRequest& request);
/// Indices of the results at the request's shots and window, with the most training people.
[[nodiscard]] Indices resultsAt(const FigureSource& source, const FigureRequest& request);
[[nodiscard]] QString nameOf(const RunResults& run, const ModelResult& result);
/// The same in every figure.
[[nodiscard]] Index modelColour(const RunResults& run, const QString& label);
/// `itrNotes`, without their advice on the study file.
[[nodiscard]] QStringList itrCaption(const RunResults& run, bool ofSelections);

} // namespace evoke
