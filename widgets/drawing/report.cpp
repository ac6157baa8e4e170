#include "widgets/drawing/report.h"

#include "core/base/files.h"
#include "core/run/evaluation_text.h"
#include "core/run/tables.h"
#include "core/study/catalog.h"
#include "core/study/study_file.h"
#include "widgets/drawing/export.h"
#include "widgets/figures/kinds.h"

namespace evoke {
namespace {

QStringList preprocessingSteps(const Preprocessing& steps) {
    QStringList done;
    if (!steps.badChannels.isEmpty() || steps.detectBadChannels)
        done << "cleared of bad channels by spherical-spline interpolation";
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

QString methodsParagraph(const FigureSource& source) {
    const RunResults& run = source.results();
    const Study& study = run.folder.study();
    const Epochs& epochs = source.epochs();
    int found = 0;
    for (const QJsonValue row : source.dataset->counts) found += row["found"].toInt();
    QStringList sentences{formatted("%1 of %2 people (%3 channels; classes: %4) were analysed with Evoke %5.",
                                    study.simulated ? "Simulated EEG data" : "EEG data", epochs.subjects().size(),
                                    epochs.channels.size(), epochs.classes,
                                    readJson(run.folder.file("run.json")).value("evoke").toString())};
    if (const QStringList steps = preprocessingSteps(study.preprocess); !steps.isEmpty())
        sentences << formatted("The signals were %1.", steps.join("; "));
    sentences << formatted("Of %1 trials, %2 were kept.", found, epochs.count());
    const ModelCatalog catalog;
    QStringList models;
    for (const ModelSpec& spec : study.models) {
        if (!run.folder.hasResults(spec.label)) continue;
        const QString citation =
            catalog.names().contains(spec.name) ? catalog.model(spec.name).json["citation"].toString() : QString();
        models << spec.label + (spec.network.isEmpty() ? QString() : " on " + spec.network) +
                      (citation.isEmpty() ? QString() : " (" + citation + ')');
    }
    sentences << formatted("The models were %1.", models.join("; "))
              << formatted("All were evaluated on the same %1 folds (%2) with %3 %4.", run.folder.folds().size(),
                           study.evaluation.protocol, study.evaluation.repeats,
                           study.evaluation.repeats == 1 ? "seed" : "seeds")
              << "Checkpoints and parameter grids were decided on validation trials that were set aside from the "
                 "training data."
              << evaluationSentences(study, run.summary);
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
    sentences
        << "Salient moments are the product of the test trials' class difference and the model's mean sensitivity "
           "(Contrast-CAM), tested by 1,000 arrangements of the labels within sessions and corrected over time. "
           "Class averages and a linear decoder at each moment were tested by cluster permutation over people.";
    return sentences.join(' ');
}

std::vector<Figure> reportFigures(const FigureSource& source, const Reporter& reporter) {
    std::vector<Figure> figures;
    const auto add = [&](const QString& kind, const QString& model) {
        reporter({});
        try {
            figures.push_back(
                makeFigure(source, {.kind = kind, .model = model, .method = "eigen-cam", .reporter = reporter}));
        } catch (const InputError& reason) {
            // Not every run has every figure: a classical decoder has no training curves.
            reporter({{"event", "skipped"}, {"message", reason.what()}});
        }
    };
    for (const char* kind : {"moments", "scores", "roc", "curves", "timecourse"}) add(kind, {});
    add(source.study.paradigm == "erp" ? "erp" : "spectrum", {});
    for (const QString& label : source.results().folder.study().modelLabels()) {
        for (const char* kind : {"confusion", "training"}) add(kind, label);
    }
    for (const char* kind : {"tsne", "eigen-cam"}) add(kind, {});
    return figures;
}

QByteArray reportPage(const FigureSource& source, const std::vector<Figure>& figures) {
    const RunResults& run = source.results();
    const QString name = (source.study.name + (source.study.simulated ? " (simulated data)" : "")).toHtmlEscaped();
    QString page = formatted(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><title>%1</title>\n<style>"
        "body{font:15px/1.5 sans-serif;max-width:56em;margin:2em auto;padding:0 1em;color:#20242b}"
        "table{border-collapse:collapse}th,td{padding:.25em .7em;border-bottom:1px solid #d5d8de;text-align:left}"
        "td{white-space:nowrap}img{width:100%;margin:1em 0}pre{white-space:pre-wrap}"
        "@media print{body{font-size:9pt;margin:0}table{font-size:7pt}}"
        "</style></head>\n<body><h1>%1</h1>\n<h2>Methods</h2><p>%2</p>\n",
        name, methodsParagraph(source).toHtmlEscaped());
    QStringList remarks = toStrings(run.summary["warnings"]);
    for (const QJsonValue failure : run.summary["failures"].toArray())
        remarks << formatted("%1 failed on fold %2: %3", failure["model"].toString(), failure["fold"].toInt(),
                             failure["reason"].toString());
    for (const QJsonValue model : run.summary["models"].toArray()) {
        for (const QString& choice : toStrings(model["choices"])) remarks << model["label"].toString() + ". " + choice;
    }
    remarks.removeDuplicates();
    for (const QString& kind : tableKinds()) {
        const TextTable table = resultTable(run.summary, kind);
        if (!table.rows.isEmpty()) page += "<h2>" + tableTitle(kind) + "</h2>\n" + formatTable(table, "html");
    }
    if (!remarks.isEmpty()) page += "<h2>Remarks</h2>\n";
    for (const QString& remark : remarks) page += "<p>" + remark.toHtmlEscaped() + "</p>\n";
    page += "<h2>Figures</h2>\n";
    for (const Figure& figure : figures) {
        page += formatted("<img alt=\"%1\" src=\"data:image/svg+xml;base64,%2\">\n", figure.title.toHtmlEscaped(),
                          figureBytes(figure, "svg", {}).toBase64());
    }
    return (page + "<h2>Study file</h2><pre>" + QString(studyToToml(run.folder.study())).toHtmlEscaped() +
            "</pre></body></html>\n")
        .toUtf8();
}

} // namespace evoke
