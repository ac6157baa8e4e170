#pragma once

#include "widgets/figures/source.h"

namespace evoke {

struct FigureKind {
    /// As `evoke figure` takes it.
    QString name;
    QString title;
    /// "data", "results" or "explain".
    QString group;
    Figure (*make)(const FigureSource&, const FigureRequest&);
    /// The controls that the window shows for it, separated by spaces.
    QString controls;
};

[[nodiscard]] std::vector<FigureKind> figureKinds();
[[nodiscard]] FigureKind figureKind(const QString& name);

/// May be slow, and may run on any thread. Simulated data is marked as such.
[[nodiscard]] Figure makeFigure(const FigureSource& source, const FigureRequest& request);

[[nodiscard]] std::shared_ptr<const Recording> recordingOf(const FigureSource& source, Index file);
[[nodiscard]] std::shared_ptr<const Explanation> explanationOf(const FigureSource& source, const FigureRequest& request,
                                                               const QString& label);
/// The 3-D head's turn and tilt, as x and y, by the side that is seen.
[[nodiscard]] QMap<QString, QPointF> standardViews();
[[nodiscard]] QString methodTitle(const QString& method);
/// Loss and validation curves, for one history a fold.
[[nodiscard]] Figure curvesOf(const QMap<Index, QJsonArray>& histories);
/// A round distance between traces that suits the typical channel.
[[nodiscard]] double spacingOf(const Signal& samples);
/// Channels stacked from the top, each shifted to its own line and `microvoltsApart` from the next.
[[nodiscard]] Panel stackedTraces(const Signal& samples, const QStringList& names, Interval seconds,
                                  double microvoltsApart);
/// The first seconds of a recording, before and after the study's continuous preprocessing.
[[nodiscard]] Figure previewFigure(const Recording& recording, const Preprocessing& steps);

// The makers of the kinds.
Figure recordingFigure(const FigureSource& source, const FigureRequest& request);
Figure epochFigure(const FigureSource& source, const FigureRequest& request);
Figure averageFigure(const FigureSource& source, const FigureRequest& request);
Figure topographyFigure(const FigureSource& source, const FigureRequest& request);
Figure topographySeriesFigure(const FigureSource& source, const FigureRequest& request);
Figure headFigure(const FigureSource& source, const FigureRequest& request);
Figure erpImageFigure(const FigureSource& source, const FigureRequest& request);
Figure spectrumFigure(const FigureSource& source, const FigureRequest& request);
Figure timeFrequencyFigure(const FigureSource& source, const FigureRequest& request);
Figure scoreFigure(const FigureSource& source, const FigureRequest& request);
Figure rocFigure(const FigureSource& source, const FigureRequest& request);
Figure confusionFigure(const FigureSource& source, const FigureRequest& request);
Figure confusionGridFigure(const FigureSource& source, const FigureRequest& request);
Figure peopleFigure(const FigureSource& source, const FigureRequest& request);
Figure sweepFigure(const FigureSource& source, const FigureRequest& request);
Figure trainingFigure(const FigureSource& source, const FigureRequest& request);
Figure timecourseFigure(const FigureSource& source, const FigureRequest& request);
Figure momentsFigure(const FigureSource& source, const FigureRequest& request);
Figure saliencyFigure(const FigureSource& source, const FigureRequest& request);
Figure embeddingFigure(const FigureSource& source, const FigureRequest& request);

} // namespace evoke
