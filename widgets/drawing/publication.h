#pragma once

#include "widgets/drawing/style.h"

// A run's figures by name, as they are exported.
namespace evoke {

/// A name is a kind, or kinds joined by "+". Each may have choices of its own, as in "confusion:model=lda+roc".
/// Refuses unknown kinds and choices.
[[nodiscard]] std::vector<FigureRequest> viewsIn(const QString& name, const FigureRequest& request);
/// The figure of that name. The parts of a composed one have the styles that the run keeps for their kinds, unless it
/// is `plain`. May be slow, and may run on any thread.
[[nodiscard]] Figure namedFigure(const FigureSource& source, const QString& name, const FigureRequest& request,
                                 bool plain = false);
/// Times through the epoch for an animation's frames. Refuses if the figure has no time cursor.
[[nodiscard]] Numbers animationTimes(const FigureSource& source, const QString& name);

/// Writes every figure of a run with its caption and numbers, and every table, into a folder. `overrides` are keys
/// of a style, which go before the kept ones. The reporter hears of each file that is `written` or `skipped`.
void exportAll(const FigureSource& source, const QString& folder, const QString& format, const QJsonObject& overrides,
               const Reporter& reporter);

} // namespace evoke
