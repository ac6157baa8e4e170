#include "widgets/drawing/methods_text.h"

#include "core/base/files.h"
#include "core/run/evaluation_text.h"

#include "core/study/catalog.h"

namespace evoke {
namespace {

constexpr const char* splinesSource =
    "Perrin F, Pernier J, Bertrand O, Echallier JF (1989). Spherical splines for scalp potential and current density "
    "mapping. Electroencephalography and Clinical Neurophysiology 72(2), 184-187";
constexpr const char* clustersSource =
    "Maris E, Oostenveld R (2007). Nonparametric statistical testing of EEG- and MEG-data. Journal of Neuroscience "
    "Methods 164(1), 177-190";
constexpr const char* generalisationSource =
    "King JR, Dehaene S (2014). Characterizing the dynamics of mental representations: the temporal generalization "
    "method. Trends in Cognitive Sciences 18(4), 203-210";
constexpr const char* eigenCamSource =
    "Muhammad MB, Yeasin M (2020). Eigen-CAM: class activation map using principal components. IJCNN";
constexpr const char* tsneSource =
    "van der Maaten L, Hinton G (2008). Visualizing data using t-SNE. Journal of Machine Learning Research 9, "
    "2579-2605";
constexpr const char* holmSource =
    "Holm S (1979). A simple sequentially rejective multiple test procedure. Scandinavian Journal of Statistics 6(2), "
    "65-70";

/// " [3]", with the source added to the list if it is new; empty for no source.
QString cite(QStringList& references, const QString& source) {
    if (source.isEmpty()) return {};
    if (!references.contains(source + '.')) references << source + '.';
    return formatted(" [%1]", references.indexOf(source + '.') + 1);
}

QString figureMethods(const QStringList& kinds, QStringList& references) {
    QStringList sentences;
    if (kinds.contains("moments")) {
        sentences
            << "Salient moments are the product of the test trials' class difference and the model's mean sensitivity "
               "(Contrast-CAM), tested by 1,000 arrangements of the labels within sessions and corrected over time (p "
               "≤ 0.01).";
    }
    if (kinds.contains("timecourse")) {
        sentences << formatted(
            "Class averages and a shrinkage linear discriminant at each moment were tested by cluster permutation over "
            "people%1.",
            cite(references, clustersSource));
        sentences << formatted("The discriminant of each moment was also tested at every other%1.",
                               cite(references, generalisationSource));
    }
    if (kinds.contains("eigen-cam"))
        sentences << formatted(
            "Eigen-CAM%1 was checked by masking what it points at and by shuffling the network's weights.",
            cite(references, eigenCamSource));
    if (kinds.contains("tsne"))
        sentences << formatted("The part of a model's features that its decision uses was embedded by t-SNE%1.",
                               cite(references, tsneSource));
    return sentences.join(' ');
}

QStringList preprocessingSteps(const Preprocessing& steps, QStringList& references) {
    QStringList done;
    if (!steps.badChannels.isEmpty() || steps.detectBadChannels)
        done << "cleared of bad channels by spherical-spline interpolation" + cite(references, splinesSource);
    if (!steps.reference.isEmpty()) done << formatted("re-referenced (%1)", steps.reference);
    for (const double frequency : steps.notch) done << formatted("notch-filtered at %1 Hz", frequency);
    if (steps.bandpass) {
        const QString filter = steps.filter == "fir"
                                   ? "Hamming-windowed FIR"
                                   : formatted("Butterworth of order %1, forwards and backwards", steps.filterOrder);
        done << (std::isinf(steps.bandpass->to) ? formatted("high-passed at %1 Hz (%2)", steps.bandpass->from, filter)
                 : steps.bandpass->from == 0
                     ? formatted("low-passed at %1 Hz (%2)", steps.bandpass->to, filter)
                     : formatted("filtered from %1 to %2 Hz (%3)", steps.bandpass->from, steps.bandpass->to, filter));
    }
    if (steps.resample) done << formatted("resampled to %1 Hz", *steps.resample);
    if (steps.ica) done << "cleared of eye components by FastICA";
    if (steps.icaMuscle) done << "cleared of muscle components by FastICA";
    if (steps.normalize == "running") done << "standardised with exponential running statistics";
    if (steps.epoch) done << formatted("cut into epochs from %1 to %2 s", steps.epoch->from, steps.epoch->to);
    if (steps.baseline)
        done << formatted("corrected for the baseline from %1 to %2 s", steps.baseline->from, steps.baseline->to);
    if (steps.rejectMicrovolts) done << formatted("screened at %1 µV", *steps.rejectMicrovolts);
    if (steps.align == "euclidean")
        done << "aligned by each session's mean covariance, which uses the test person's unlabelled trials";
    if (steps.normalize == "trial") done << "standardised in each trial and channel";
    return done;
}

} // namespace

MethodsText methodsOf(const FigureSource& source, const QStringList& kinds) {
    QStringList references;
    const RunResults& run = source.results();
    const Study& study = run.folder.study();
    const Epochs& epochs = source.epochs();
    int found = 0;
    for (const QJsonValue row : source.dataset->counts) found += row["found"].toInt();
    QStringList sentences{formatted("%1 of %2 (%3; classes: %4) were analysed with Evoke %5.",
                                    study.simulated ? "Simulated EEG data" : "EEG data",
                                    counted(epochs.subjects().size(), "%1 person", "%1 people"),
                                    counted(epochs.channels.size(), "%1 channel", "%1 channels"), epochs.classes,
                                    readJson(run.folder.file("run.json")).value("evoke").toString())};
    if (const QStringList steps = preprocessingSteps(study.preprocess, references); !steps.isEmpty())
        sentences << formatted("The signals were %1.", steps.join("; "));
    sentences << formatted("Of %1 trials, %2 were kept.", found, epochs.count());
    const ModelCatalog catalog;
    QStringList models;
    for (const ModelSpec& spec : study.models) {
        if (!run.folder.hasResults(spec.label)) continue;
        const auto cited = [&](const QString& name) {
            return cite(references,
                        catalog.names().contains(name) ? catalog.model(name).json["citation"].toString() : QString());
        };
        models << spec.label + cited(spec.name);
        if (!spec.network.isEmpty()) models.last() += " on " + spec.network + cited(spec.network);
    }
    sentences << formatted("The models were %1.", models.join("; "))
              << formatted("All were evaluated on the same %1 (%2) with %3.",
                           counted(std::ssize(run.folder.folds()), "%1 fold", "%1 folds"), study.evaluation.protocol,
                           counted(study.evaluation.repeats, "%1 seed", "%1 seeds"))
              << "Checkpoints and parameter grids were decided on validation trials that were set aside from the "
                 "training data."
              << evaluationSentences(study, run.summary);
    if (sentences.last().contains("Holm"))
        sentences.last().insert(sentences.last().size() - 1, cite(references, holmSource));
    QStringList windows;
    for (const double seconds : study.evaluation.windows) windows << toText(seconds);
    if (!windows.isEmpty())
        sentences << formatted("Models were trained and tested on windows of %1 s from the epoch's start.", windows);
    QStringList adapted;
    for (const QJsonValue model : run.summary["models"].toArray()) {
        if (model["target_data"] == "unlabelled") adapted << model["label"].toString();
    }
    adapted.removeDuplicates();
    if (!adapted.isEmpty())
        sentences << formatted("The results of %1 also drew on the test person's unlabelled trials.", adapted);
    QString ofFigures = figureMethods(kinds, references);
    if (std::ranges::count_if(epochs.positions, [](const auto& place) { return place.has_value(); }) >= 6)
        ofFigures += formatted(
            " Scalp maps were interpolated by spherical splines%1, with a local correction to pass through each "
            "electrode's value.",
            cite(references, splinesSource));
    return {{sentences.join(' '), ofFigures.trimmed()}, references};
}

} // namespace evoke
