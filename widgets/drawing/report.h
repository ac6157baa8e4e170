#pragma once

#include "widgets/figures/source.h"

namespace evoke {

/// What was done, in words, from the study and its results.
[[nodiscard]] QString methodsParagraph(const FigureSource& source);

/// The figures of a report. Slow, and may run on any thread.
[[nodiscard]] std::vector<Figure> reportFigures(const FigureSource& source, const Reporter& reporter);

/// One self-contained HTML page.
[[nodiscard]] QByteArray reportPage(const FigureSource& source, const std::vector<Figure>& figures);

} // namespace evoke
