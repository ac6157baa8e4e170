#include <QRegularExpression>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/run/tables.h"

namespace evoke {
namespace {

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
