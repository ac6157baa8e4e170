#include "widgets/dialogs/help_dialog.h"

#include "core/base/error.h"
#include "core/base/translation.h"
#include "core/run/conclusion.h"
#include "core/study/catalog.h"
#include "widgets/controls/controls.h"

namespace evoke {
namespace {

/// Shrinks the manual's pictures to the page.
class HelpPage final : public QTextBrowser {
    QVariant loadResource(int type, const QUrl& name) override {
        QVariant content = QTextBrowser::loadResource(type, name);
        if (type != QTextDocument::ImageResource) return content;
        const QImage picture = QImage::fromData(content.toByteArray());
        return picture.width() > 760 ? picture.scaledToWidth(760, Qt::SmoothTransformation) : picture;
    }
};

QTextBrowser* openHelp(const QString& title, QWidget* parent) {
    auto* dialog = new QDialog(parent);
    dialog->setAttribute(Qt::WA_DeleteOnClose);
    dialog->setWindowTitle(title);
    QTextBrowser* page = named(new HelpPage, "helpPage", title);
    page->document()->setDocumentMargin(16);
    (new QVBoxLayout(dialog))->addWidget(page);
    dialog->resize(860, 640);
    dialog->show();
    return page;
}

} // namespace

void showManual(QWidget* parent) {
    QTextBrowser* page = openHelp(Text::tr("Manual"), parent);
    auto* pages = named(new QComboBox, "manualPage", Text::tr("Manual"));
    for (const QFileInfo& file : QDir(":/docs").entryInfoList({"*.md"})) {
        QFile text(file.filePath());
        if (text.open(QIODevice::ReadOnly)) pages->addItem(QString(text.readLine()).mid(1).trimmed(), file.fileName());
    }
    static_cast<QVBoxLayout*>(page->parentWidget()->layout())->insertLayout(0, inLine({pages, nullptr}));
    QObject::connect(pages, &QComboBox::activated, page,
                     [=] { page->setSource(QUrl("qrc:/docs/" + pages->currentData().toString())); });
    QObject::connect(page, &QTextBrowser::sourceChanged, pages,
                     [=](const QUrl& url) { pages->setCurrentIndex(pages->findData(url.fileName())); });
    page->setSource(QUrl("qrc:/docs/workbench.md"));
}

void showGlossary(QWidget* parent) {
    QString html;
    for (const auto& [term, title] : glossaryTerms())
        html += formatted("<p><b>%1</b><br>%2</p>", title.toHtmlEscaped(), meaningOf(term).toHtmlEscaped());
    openHelp(Text::tr("Glossary"), parent)->setHtml(html);
}

void showCitations(const QStringList& models, QWidget* parent) {
    QStringList sources;
    const ModelCatalog catalog;
    for (const ModelInfo& model : catalog.models()) {
        if (models.contains(model.name())) sources << model.name() + ": " + model.json["citation"].toString();
    }
    QStringList lines{
        Text::tr("Name the program and its version:"),
        formatted("The Evoke developers. Evoke: a workbench for decoding EEG, version %1.", EVOKE_VERSION)};
    if (!sources.isEmpty()) lines << Text::tr("Cite the sources of this study's models too:") << sources;
    openHelp(Text::tr("How to cite"), parent)->setPlainText(lines.join("\n\n"));
}

} // namespace evoke
