#pragma once

#include "widgets/figures/source.h"

namespace evoke {

/// What was done, in words that an author can paste, from the study and its results.
struct MethodsText {
    /// They cite the references by number, as [1].
    QStringList paragraphs;
    QStringList references;
};

/// `kinds` are the figures whose methods it also describes.
[[nodiscard]] MethodsText methodsOf(const FigureSource& source, const QStringList& kinds);

} // namespace evoke
