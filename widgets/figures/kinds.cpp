#include "widgets/figures/kinds.h"

#include "widgets/figures/cleaning_figures.h"

namespace evoke {

std::vector<FigureKind> figureKinds() {
    const QString embedding = "model second fold window colour trials space raw";
    return {
        {"recording", Text::tr("Recording"), "data", recordingFigure, "file span gain filtered"},
        {"raw-spectrum", Text::tr("Raw spectrum"), "data", rawSpectrumFigure, "file"},
        {"ica", Text::tr("ICA components"), "data", componentsFigure, "file span gain"},
        {"epoch", Text::tr("Epochs"), "data", epochFigure, "trial gain reject"},
        {"erp", Text::tr("Class averages"), "data", averageFigure, "subject channel class time"},
        {"timecourse", Text::tr("Time course"), "data", timecourseFigure, "channel"},
        {"erp-image", Text::tr("ERP image"), "data", erpImageFigure, "subject channel class time"},
        {"spectrum", Text::tr("Spectra"), "data", spectrumFigure, "subject channel class"},
        {"time-frequency", Text::tr("Time-frequency"), "data", timeFrequencyFigure, "subject channel class time"},
        {"band-power", Text::tr("Band power"), "data", bandPowerFigure, "subject class rhythm onHead"},
        {"topography", Text::tr("Topography"), "data", topographyFigure, "subject class time"},
        {"topography-series", Text::tr("Topography series"), "data", topographySeriesFigure, "subject class"},
        {"head", Text::tr("3-D head"), "data", headFigure, "subject class time importance"},
        {"scores", Text::tr("Scores"), "results", scoreFigure, "score shots window"},
        {"people", Text::tr("Each person"), "results", peopleFigure, "score shots window"},
        {"roc", Text::tr("ROC curves"), "results", rocFigure, "subject class shots window"},
        {"confusion", Text::tr("Confusion"), "results", confusionFigure, "model subject shots window recall"},
        {"confusion-grid", Text::tr("Confusion of each person"), "results", confusionGridFigure,
         "model second shots window"},
        {"curves", Text::tr("Sweeps and rounds"), "results", sweepFigure, "score"},
        {"training", Text::tr("Training"), "results", trainingFigure, "model window"},
        {"moments", Text::tr("Salient moments"), "explain", momentsFigure, "model channel window time task components"},
        {"eigen-cam", Text::tr("Maps by trial"), "explain", saliencyFigure,
         "model second method layer subject class confidence window time explained task components"},
        {"tsne", Text::tr("t-SNE"), "explain", embeddingFigure, embedding},
        {"pca", Text::tr("PCA"), "explain", embeddingFigure, embedding}};
}

FigureKind figureKind(const QString& name) {
    QStringList names = explanationMethods();
    for (const FigureKind& kind : figureKinds()) {
        if (kind.name == (explanationMethods().contains(name) ? "eigen-cam" : name)) return kind;
        names << kind.name;
    }
    names.removeDuplicates();
    refuse("there is no figure '%1'. %2", name, suggestion(name, names));
}

Figure makeFigure(const FigureSource& source, const FigureRequest& request) {
    const FigureKind kind = figureKind(request.kind);
    if (kind.controls.contains("subject") && !request.subject.isEmpty() && source.trialsOf(request).empty()) {
        refuse("there is no subject '%1'. %2", request.subject,
               suggestion(request.subject, source.epochs().subjects()));
    }
    Figure figure = kind.make(source, request);
    if (!request.subject.isEmpty() && kind.controls.contains("subject"))
        figure.title = formatted(Text::tr("%1, subject %2"), figure.title, request.subject);
    if (source.study.simulated) figure.title = formatted(Text::tr("%1 (simulated data)"), figure.title);
    return figure;
}

} // namespace evoke
