#include "widgets/figures/kinds.h"

#include <set>

#include "widgets/figures/cleaning_figures.h"

namespace evoke {
namespace {

/// The people and trials behind a figure of the data or, with `tested`, of a run's results.
QString sampleSentence(const FigureSource& source, const FigureRequest& request, bool ofOne, bool tested) {
    const Epochs& epochs = source.epochs();
    Indices trials = source.trialsOf({.subject = ofOne ? request.subject : QString()});
    if (tested) {
        const Indices& scored = source.model(request.model, request).predictions.trials;
        const std::set<Index> known(scored.begin(), scored.end());
        std::erase_if(trials, [&](Index trial) { return !known.contains(trial); });
    }
    QString count = counted(std::ssize(trials), Text::tr("%1 trial"), Text::tr("%1 trials"));
    QStringList each;
    for (Index k = 0; k < epochs.classes.size() && epochs.classes.size() <= 4; ++k) {
        const auto isOwn = [&](Index trial) { return epochs.trials[trial].label == k; };
        each << formatted("%1: %2", epochs.classes[k], std::ranges::count_if(trials, isOwn));
    }
    if (!each.isEmpty()) count += " (" + each.join("; ") + ')';
    const QString people =
        counted(std::ssize(epochs.groups(trials, false)), Text::tr("%1 person"), Text::tr("%1 people"));
    return tested ? formatted(Text::tr("The evaluation (%1) tested %2 of %3."),
                              source.run->folder.study().evaluation.protocol, count, people)
                  : formatted(Text::tr("The data are %1 of %2."), count, people);
}

} // namespace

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
        {"head", Text::tr("3-D head"), "data", headFigure, "subject channel class time importance view"},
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

QMap<QString, QPointF> standardViews() {
    const FigureRequest usual;
    return {{"oblique", {usual.turn, usual.tilt}},
            {"top", {pi, pi / 2}},
            {"front", {0, 0.2}},
            {"back", {pi, 0.2}},
            {"left", {-pi / 2, 0.2}},
            {"right", {pi / 2, 0.2}}};
}

FigureKind figureKind(const QString& name) {
    QStringList names = explanationMethods();
    for (const FigureKind& kind : figureKinds()) {
        if (kind.name == (explanationMethods().contains(name) ? "eigen-cam" : name)) return kind;
        names << kind.name;
    }
    names.removeDuplicates();
    refuse("there is no figure '%1'. %2", name, didYouMean(name, names));
}

Figure makeFigure(const FigureSource& source, const FigureRequest& request) {
    const FigureKind kind = figureKind(request.kind);
    if (kind.controls.contains("subject") && !request.subject.isEmpty() && source.trialsOf(request).empty()) {
        refuse("there is no subject '%1'. %2", request.subject,
               didYouMean(request.subject, source.epochs().subjects()));
    }
    Figure figure = kind.make(source, request);
    if (!request.subject.isEmpty() && kind.controls.contains("subject"))
        figure.title = formatted(Text::tr("%1, subject %2"), figure.title, request.subject);
    const QStringList controls = kind.controls.split(' ');
    if (!controls.contains("file") && !controls.contains("trial")) {
        const bool tested = kind.group != "data" && source.run && !source.run->models.empty() &&
                            !(request.raw && controls.contains("raw"));
        figure.notes << sampleSentence(source, request, controls.contains("subject"), tested);
        if (tested && controls.contains("window") && source.run->folder.windows().size() > 1)
            figure.notes << formatted(Text::tr("The window is %1 s."), source.run->folder.windows().at(request.window));
    }
    if (source.study.simulated) {
        figure.title = formatted(Text::tr("%1 (simulated data)"), figure.title);
        figure.mark = Text::tr("simulated data");
    }
    return figure;
}

} // namespace evoke
