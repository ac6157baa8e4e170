#include "widgets/drawing/report.h"

#include "core/base/files.h"
#include "core/run/conclusion.h"
#include "core/run/tables.h"
#include "core/study/portable_paths.h"
#include "core/study/study_file.h"
#include "widgets/drawing/methods_text.h"
#include "widgets/drawing/style.h"
#include "widgets/figures/kinds.h"

namespace evoke {
namespace {

constexpr const char* reportStyle = R"(
body{font:15px/1.55 "Liberation Sans",Arial,sans-serif;max-width:54em;margin:2em auto;padding:0 1em;color:#20242b;background:#fff}
h1{font-size:1.7em;margin-bottom:.2em}h2{font-size:1.25em;margin-top:1.8em;break-after:avoid}h3{font-size:1em;break-after:avoid}
nav a{margin-right:1em;color:#0072b2}
#conclusion{background:#f2f6fa;border-left:4px solid #0072b2;padding:.1em 1.2em .4em;margin-top:1.2em}
#conclusion h2{margin-top:.7em}
figure{margin:2em 0;overflow-x:auto}figure.drawing{break-inside:avoid}
img{display:block;margin:0 auto .6em;width:calc(var(--width)*1.15);max-width:100%}
figcaption,.note{font-size:.87em}figure.table figcaption{margin-bottom:.4em;break-after:avoid}
table{border-collapse:collapse;font-size:.87em;border-top:1.5px solid;border-bottom:1.5px solid;font-variant-numeric:tabular-nums}
th,td{padding:.2em .6em;text-align:left}th{border-bottom:1px solid;vertical-align:bottom}td+td{white-space:nowrap}
tr{break-inside:avoid}pre{white-space:pre-wrap;font-size:.85em}
@page{margin:15mm}
@media print{body{font-size:9.5pt;margin:0;padding:0;max-width:none}nav{display:none}table{font-size:7pt}
th,td{padding:.15em .4em}figure{overflow:visible}img{width:var(--width);max-height:205mm}}
)";

QString htmlParagraphs(const QStringList& texts) {
    QString html;
    for (const QString& text : texts) html += "<p>" + text.toHtmlEscaped() + "</p>\n";
    return html;
}

/// The longest, because a shorter one may end before the moment does.
FigureRequest inLongestWindow(const FigureSource& source) {
    const Numbers windows = source.results().folder.windows();
    return {.window = std::ranges::max_element(windows) - windows.begin()};
}

/// Numbers figures and tables in the order in which they are added.
class ReportWriter {
public:
    explicit ReportWriter(const FigureSource& source) : source_(source) {}

    /// A run that cannot have the figure, as a classical decoder has no training curves, goes without.
    void addFigure(const QString& kind, const QString& model = {}) {
        FigureStyle style = keptStyle(source_, kind);
        Figure figure;
        FigureRequest request = inLongestWindow(source_);
        request.kind = kind;
        request.model = model;
        request.method = "eigen-cam";
        try {
            figure = styled(makeFigure(source_, request), style);
        } catch (const InputError&) {
            return;
        }
        const bool small =
            figure.rows.size() == 1 && figure.rows[0].size() == 1 && source_.epochs().classes.size() <= 12;
        if (!style.toJson().contains("width")) style.size.widthMillimetres = small ? 110 : 180;
        style.size.prose = false;
        style.size.dpi = 200;
        kinds << kind;
        html += formatted(
            "<figure class=\"drawing\" id=\"figure-%1\"><img alt=\"%2\" style=\"--width:%3mm\" "
            "src=\"data:image/svg+xml;base64,%4\">\n"
            "<figcaption><strong>Figure %1.</strong> %5</figcaption></figure>\n",
            kinds.size(), figure.title.toHtmlEscaped(), style.size.widthMillimetres,
            figureBytes(figure, "svg", style.size).toBase64(), captionOf(figure).toHtmlEscaped());
    }

    void addTable(const QString& kind) {
        const TextTable table = resultTable(source_.results().summary, kind);
        if (table.rows.isEmpty() || tables_.contains(kind)) return;
        tables_ << kind;
        html += formatted(
            "<figure class=\"table\" id=\"table-%1\"><figcaption><strong>Table %1.</strong> "
            "%2.</figcaption>\n%3</figure>\n",
            tables_.size(), tableTitle(kind).toHtmlEscaped(), formatTable(table, "html"));
    }

    QString html;
    /// Of the figures so far.
    QStringList kinds;

private:
    const FigureSource& source_;
    QStringList tables_;
};

/// What the first figure shows, for the conclusion.
QString relianceInWords(const FigureSource& source) {
    const QString model = source.preferredModel({});
    const QJsonObject found = describeExplanation(*explanationOf(source, inLongestWindow(source), model),
                                                  source.epochs(), {}, componentsOf(source.study));
    const QString window =
        source.results().folder.windows().size() > 1 ? formatted(" in %1 s", found["window_s"].toDouble()) : QString();
    return formatted("What %1 relies on%2 (Figure 1): %3", model, window, momentsInWords(found).mid(0, 3).join(' '));
}

/// Folds count from 1, as in the captions beside them.
QStringList remarksOn(const RunResults& run) {
    const QJsonObject& summary = run.summary;
    QStringList remarks = toStrings(summary["warnings"]);
    for (const QJsonValue failure : summary["failures"].toArray())
        remarks << formatted("%1 failed on fold %2: %3", failure["model"].toString(), failure["fold"].toInt() + 1,
                             failure["reason"].toString());
    for (const ModelResult& model : run.models) {
        for (const QJsonObject& task : model.tasks) {
            if (const QString choice = task["choice"].toString(); !choice.isEmpty())
                remarks << formatted("%1. Fold %2: %3", model.label, task["fold"].toInt() + 1, choice);
        }
    }
    remarks.removeDuplicates();
    return remarks;
}

} // namespace

QByteArray reportPage(const FigureSource& source) {
    const RunResults& run = source.results();
    ReportWriter body(source);
    body.html = "<h2 id=\"results\">Results</h2>\n";
    body.addTable("scores");
    body.addFigure("moments");
    QStringList conclusion = conclusionOf(run.summary);
    if (!body.kinds.isEmpty()) conclusion << relianceInWords(source);
    body.addFigure("scores");
    body.addTable("comparisons");
    for (const char* kind : {"roc", "curves", "timecourse", source.study.paradigm == "erp" ? "erp" : "spectrum"})
        body.addFigure(kind);
    const QString results = std::exchange(body.html, "<h2 id=\"supplement\">Supplement</h2>\n");
    for (const QString& label : run.folder.study().modelLabels()) {
        for (const char* kind : {"confusion", "training"}) body.addFigure(kind, label);
    }
    for (const char* kind : {"tsne", "eigen-cam"}) body.addFigure(kind);
    for (const QString& kind : tableKinds()) body.addTable(kind);
    if (const QStringList remarks = remarksOn(run); !remarks.isEmpty())
        body.html += "<h3>Remarks</h3>\n" + htmlParagraphs(remarks);

    const MethodsText methods = methodsOf(source, body.kinds);
    QString references;
    for (const QString& reference : methods.references) references += "<li>" + reference.toHtmlEscaped() + "</li>\n";
    const QString name = (source.study.name + (source.study.simulated ? " (simulated data)" : "")).toHtmlEscaped();
    return formatted(
               "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" "
               "content=\"width=device-width\">"
               "<title>%1</title>\n<style>%2</style></head>\n<body><h1>%1</h1>\n"
               "<nav><a href=\"#results\">Results</a><a href=\"#methods\">Methods</a><a "
               "href=\"#supplement\">Supplement</a></nav>\n"
               "<section id=\"conclusion\"><h2>Conclusion</h2>\n%3</section>\n%4"
               "<h2 id=\"methods\">Methods</h2>%5<h3>References</h3>\n<ol>%6</ol>\n%7"
               "<h3>Study file</h3><pre>%8</pre></body></html>\n",
               name, reportStyle, htmlParagraphs(conclusion), results, htmlParagraphs(methods.paragraphs), references,
               body.html,
               QString(studyToToml(withPortablePaths(run.folder.study(), run.folder.path()))).toHtmlEscaped())
        .toUtf8();
}

} // namespace evoke
