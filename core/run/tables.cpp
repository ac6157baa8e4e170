#include "core/run/tables.h"

#include <QRegularExpression>
#include <cmath>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/base/translation.h"

namespace evoke {
namespace {

QString fixed(const QJsonValue& value, int digits = 3) {
    if (!std::isfinite(value.toDouble(NAN))) return "n/a";
    const QString text = QString::number(value.toDouble(), 'f', digits);
    return text.toDouble() == 0 ? QString(text).remove('-') : text;
}

QStringList scoreNames(const QJsonObject& results) {
    QStringList names{"auc", "accuracy", "balanced_accuracy", "macro_f1", "kappa"};
    if (results["models"][0]["mean"].toObject().contains("itr")) names << "itr";
    return names;
}

/// Stars for a model that is significantly below the best one at the same shots and window.
QString significanceMark(const QJsonObject& results, const QJsonValue& model) {
    const QString score = results["main_score"].toString();
    const auto alike = [&](const QJsonValue& other) {
        return other["shots"] == model["shots"] && other["window"] == model["window"];
    };
    QJsonValue best = model;
    for (const QJsonValue other : results["models"].toArray()) {
        if (alike(other) && other["complete"].toBool() &&
            other["mean"][score].toDouble() > best["mean"][score].toDouble())
            best = other;
    }
    for (const QJsonValue pair : results["comparisons"].toArray()) {
        const QJsonArray both{pair["a"], pair["b"]};
        if (best == model || !alike(pair) || !both.contains(best["label"]) || !both.contains(model["label"])) continue;
        const double p = pair["p_t_holm"].toDouble();
        return p < 0.001 ? " ***" : p < 0.01 ? " **" : p < 0.05 ? " *" : "";
    }
    return {};
}

QString targetDataTitle(const QString& level) {
    if (level == "none") return Text::tr("none");
    return level == "unlabelled" ? Text::tr("unlabelled") : Text::tr("labelled");
}

TextTable scoreTable(const QJsonObject& results) {
    TextTable table{.header = {Text::tr("Model")}};
    const QStringList names = scoreNames(results);
    for (const QString& name : names) table.header << scoreTitle(name);
    table.header << Text::tr("Test person's data");
    QStringList chance{Text::tr("(chance)")};
    for (const QJsonValue model : results["models"].toArray()) {
        QStringList& row = table.rows.emplace_back(QStringList{resultName(results, model.toObject())});
        for (const QString& name : names) {
            const int digits = name == "itr" ? 1 : 3;
            row << fixed(model["mean"][name], digits) +
                       (model["sd"][name].isDouble() ? " ± " + fixed(model["sd"][name], digits) : "") +
                       (name == results["main_score"].toString() ? significanceMark(results, model) : "");
            if (table.rows.size() == 1) chance << fixed(model["chance"][name].toDouble(), digits);
        }
        row << targetDataTitle(model["target_data"].toString());
        for (const QString& warning : toStrings(model["warnings"])) table.notes << row[0] + ": " + warning;
    }
    if (!table.rows.isEmpty()) table.rows << (chance << "");
    table.notes.prepend(
        Text::tr("Mean ± SD over people. Stars mark a model below the best one (paired t, Holm): * p < 0.05, ** p < "
                 "0.01, *** p < 0.001."));
    return table;
}

TextTable subjectTable(const QJsonObject& results) {
    TextTable table{.header = {Text::tr("Model"), Text::tr("Subject")}};
    for (const QString& name : scoreNames(results)) table.header << scoreTitle(name);
    for (const QJsonValue model : results["models"].toArray()) {
        QStringList subjects = model["subjects"].toObject().keys();
        std::ranges::sort(subjects, naturalLess);
        for (const QString& subject : subjects) {
            QStringList& row = table.rows.emplace_back(QStringList{resultName(results, model.toObject()), subject});
            for (const QString& name : scoreNames(results)) row << fixed(model["subjects"][subject][name]);
        }
    }
    return table;
}

TextTable comparisonTable(const QJsonObject& results) {
    TextTable table{
        .header = {"A", "B", Text::tr("Shots"), Text::tr("Window (s)"), "A - B", Text::tr("95% interval"), "dz",
                   "p (t)", "p (Wilcoxon)", Text::tr("p (permutation)")},
        .notes = {formatted(Text::tr("Paired over people, on %1. Two-sided p values with Holm's correction."),
                            scoreTitle(results["main_score"].toString()))}};
    for (const QJsonValue pair : results["comparisons"].toArray()) {
        table.rows << QStringList{pair["a"].toString(),
                                  pair["b"].toString(),
                                  toText(pair["shots"].toInt()),
                                  toText(pair["window"].toDouble()),
                                  fixed(pair["mean_difference"]),
                                  formatted(Text::tr("%1 to %2"), fixed(pair["ci95"][0]), fixed(pair["ci95"][1])),
                                  fixed(pair["effect_size"], 2),
                                  fixed(pair["p_t_holm"], 4),
                                  fixed(pair["p_wilcoxon_holm"], 4),
                                  fixed(pair["p_permutation_holm"], 4)};
    }
    return table;
}

TextTable selectionTable(const QJsonObject& results) {
    TextTable table{
        .header = {Text::tr("Model"), Text::tr("Rounds"), Text::tr("Selection accuracy"), scoreTitle("itr")}};
    for (const QJsonValue model : results["models"].toArray()) {
        for (const QJsonValue row : model["selection"]["by_rounds"].toArray()) {
            table.rows << QStringList{resultName(results, model.toObject()), toText(row["rounds"].toInt()),
                                      fixed(row["accuracy"]), fixed(row["itr"], 2)};
        }
    }
    return table;
}

TextTable costTable(const QJsonObject& results) {
    TextTable table{.header = {Text::tr("Model"), Text::tr("Parameters in training"), Text::tr("Parameters in use"),
                               Text::tr("One trial (ms)"), Text::tr("Adaptation (s)"), Text::tr("One task (s)")}};
    for (const QJsonValue model : results["models"].toArray()) {
        table.rows << QStringList{
            resultName(results, model.toObject()),      fixed(model["parameters"]["training"], 0),
            fixed(model["parameters"]["inference"], 0), fixed(model["cost"]["latency_ms"], 2),
            fixed(model["cost"]["adaptation_s"]),       fixed(model["cost"]["seconds_per_task"], 1)};
    }
    return table;
}

TextTable trialTable(const QJsonObject& results) {
    TextTable table{.header = {Text::tr("Subject"), Text::tr("Class"), Text::tr("Found"), Text::tr("Kept"),
                               Text::tr("Dropped"), Text::tr("Reasons")}};
    for (const QJsonValue row : results["trials"].toArray()) {
        QStringList reasons;
        for (const QString& reason : row["dropped"].toObject().keys())
            reasons << formatted("%1: %2", reason, row["dropped"][reason].toInt());
        table.rows << QStringList{row["subject"].toString(),
                                  row["class"].toString(),
                                  toText(row["found"].toInt()),
                                  toText(row["kept"].toInt()),
                                  toText(row["found"].toInt() - row["kept"].toInt()),
                                  reasons.join("; ")};
    }
    return table;
}

QString latexText(const QString& text) {
    static const QMap<QChar, QString> words{{'\\', "\\textbackslash{}"},
                                            {'~', "\\textasciitilde{}"},
                                            {'^', "\\textasciicircum{}"},
                                            {'<', "\\textless{}"},
                                            {'>', "\\textgreater{}"},
                                            {'|', "\\textbar{}"},
                                            {'[', "{[}"},
                                            {'*', "{*}"},
                                            {QChar(0xb1), "$\\pm$"}};
    QString escaped;
    for (const QChar letter : text.simplified())
        escaped += QStringView(u"&%$#_{}").contains(letter) ? '\\' + QString(letter) : words.value(letter, letter);
    return escaped;
}

QString markdownText(const QString& text) {
    static const QRegularExpression special(R"(([\\`*_\[\]<>|&#~$!]))");
    return text.simplified().replace(special, "\\\\1");
}

QString htmlText(const QString& text) { return text.toHtmlEscaped(); }

QString joined(QStringList cells, QString (*escape)(const QString&), const QString& before, const QString& between,
               const QString& after) {
    for (QString& cell : cells) cell = escape(cell);
    return cells.isEmpty() ? QString() : before + cells.join(between) + after;
}

QString alignedText(const TextTable& table) {
    QList<QStringList> rows = table.rows;
    rows.prepend(table.header);
    QStringList lines(rows.size());
    for (Index column = 0; column < table.header.size(); ++column) {
        Index width = 0;
        for (const QStringList& row : rows) width = std::max<Index>(width, row[column].size());
        for (Index i = 0; i < rows.size(); ++i)
            lines[i] += rows[i][column].simplified().leftJustified(column + 1 < table.header.size() ? width + 2 : 0);
    }
    return (lines + table.notes).join('\n') + '\n';
}

} // namespace

QString scoreTitle(const QString& score) {
    const QMap<QString, QString> titles{{"auc", "AUC"},
                                        {"accuracy", Text::tr("Accuracy")},
                                        {"balanced_accuracy", Text::tr("Balanced accuracy")},
                                        {"macro_f1", Text::tr("Macro-F1")},
                                        {"kappa", "Kappa"},
                                        {"itr", Text::tr("ITR (bits/min)")}};
    return titles.value(score, score);
}

QString resultName(const QJsonObject& results, const QJsonObject& model) {
    const auto varies = [&](const char* key) {
        const QJsonArray all = results["models"].toArray();
        return std::any_of(all.begin(), all.end(), [&](const QJsonValue& other) { return other[key] != model[key]; });
    };
    QString name = model["label"].toString();
    if (varies("shots")) name += formatted(Text::tr(", %1-shot"), model["shots"].toInt());
    if (varies("window")) name += formatted(", %1 s", model["window"].toDouble());
    if (!model["complete"].toBool())
        name += formatted(Text::tr(" (incomplete: %1 of %2)"), model["tasks_finished"].toInt(), model["tasks"].toInt());
    return name;
}

QStringList tableKinds() { return {"scores", "subjects", "comparisons", "selection", "cost", "trials"}; }

QString tableTitle(const QString& kind) {
    const QStringList titles{Text::tr("Scores"),         Text::tr("Each person"),
                             Text::tr("Comparisons"),    Text::tr("Speller selections"),
                             Text::tr("Size and speed"), Text::tr("Trials")};
    return titles.value(tableKinds().indexOf(kind));
}

TextTable resultTable(const QJsonObject& results, const QString& kind) {
    const Index index = tableKinds().indexOf(kind);
    if (index < 0) refuse("there is no table '%1'. %2", kind, suggestion(kind, tableKinds()));
    TextTable table =
        std::array{scoreTable, subjectTable, comparisonTable, selectionTable, costTable, trialTable}[index](results);
    if (results["simulated"].toBool()) table.notes << "Simulated data.";
    return table;
}

QByteArray formatTable(const TextTable& table, const QString& format) {
    QString text;
    if (format == "txt") {
        text = alignedText(table);
    } else if (format == "csv") {
        text = csvLine(table.header);
        for (const QStringList& row : table.rows) text += csvLine(row);
    } else if (format == "md") {
        text = joined(table.header, markdownText, "| ", " | ", " |\n") + QString("|---").repeated(table.header.size()) +
               "|\n";
        for (const QStringList& row : table.rows) text += joined(row, markdownText, "| ", " | ", " |\n");
        text += joined(table.notes, markdownText, "\n", "\n", "\n");
    } else if (format == "tex") {
        text = "\\begin{tabular}{" + QString(table.header.size(), 'l') + "}\n\\hline\n" +
               joined(table.header, latexText, "", " & ", " \\\\\n\\hline\n");
        for (const QStringList& row : table.rows) text += joined(row, latexText, "", " & ", " \\\\\n");
        text += "\\hline\n\\end{tabular}\n" + joined(table.notes, latexText, "\n{\\footnotesize ", " ", "}\n");
    } else if (format == "html") {
        text = "<table>\n" + joined(table.header, htmlText, "<tr><th>", "</th><th>", "</th></tr>\n");
        for (const QStringList& row : table.rows)
            text += joined(row, htmlText, "<tr><td>", "</td><td>", "</td></tr>\n");
        text += "</table>\n" + joined(table.notes, htmlText, "<p class=\"note\">", "<br>", "</p>\n");
    } else {
        refuse("a table cannot be written as '.%1'. End the file's name in .csv, .md, .tex, .html or .txt.", format);
    }
    return text.toUtf8();
}

} // namespace evoke
