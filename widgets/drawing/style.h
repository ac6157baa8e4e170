#pragma once

#include "widgets/drawing/export.h"
#include "widgets/figures/source.h"

namespace evoke {

/// How an author wants a figure. A run keeps one for each figure in its figures.json.
struct FigureStyle {
    /// Drawn above the figure, if there is one.
    QString title;
    /// For the first axes, and all that are labelled like them.
    std::optional<Interval> x;
    std::optional<Interval> y;
    /// Among `seriesNames`.
    QStringList hidden;
    /// Of a composed figure; 0 suits them to the width.
    Index columns = 0;
    ExportSettings size;

    /// Only what differs from the usual.
    [[nodiscard]] QJsonObject toJson() const;
    /// Refuses unknown keys and impossible values.
    [[nodiscard]] static FigureStyle fromJson(const QJsonObject& json);
};

/// By the figure's name, as `evoke figure` takes it. Empty without a run.
[[nodiscard]] QJsonObject keptStyles(const FigureSource& source);
[[nodiscard]] FigureStyle keptStyle(const FigureSource& source, const QString& name);
void keepStyle(const FigureSource& source, const QString& name, const FigureStyle& style);

/// What can be hidden.
[[nodiscard]] QStringList seriesNames(const Figure& figure);
[[nodiscard]] Figure styled(Figure figure, const FigureStyle& style);
/// From "0.2:0.6"; none for an empty text.
[[nodiscard]] std::optional<Interval> parseRange(const QString& text);

} // namespace evoke
