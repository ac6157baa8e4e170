#include "widgets/pages/tables_page.h"

#include "core/base/files.h"
#include "core/run/conclusion.h"
#include "widgets/state/setting_titles.h"

namespace evoke {
namespace {

/// Sorts by the number that a cell starts with, and else as a person would sort names.
class SortableCell final : public QTableWidgetItem {
public:
    using QTableWidgetItem::QTableWidgetItem;

    bool operator<(const QTableWidgetItem& other) const override {
        bool first = false;
        bool second = false;
        const double a = text().section(' ', 0, 0).toDouble(&first);
        const double b = other.text().section(' ', 0, 0).toDouble(&second);
        return first != second ? first : first ? a < b : naturalLess(text(), other.text());
    }
};

/// A test's column is headed by its name alone, as in "p (Wilcoxon)".
bool isColumnOf(const QString& term, const QString& title, const QString& header) {
    const QRegularExpression word("\\b" + term + "\\b", QRegularExpression::CaseInsensitiveOption);
    return header == title ||
           (QStringList{"t", "wilcoxon", "permutation", "holm", "dz"}.contains(term) && header.contains(word));
}

} // namespace

TablesPage::TablesPage(Workspace& workspace)
    : workspace_(workspace),
      tabs_(named(new QTabBar, "tableKinds", tr("Tables"))),
      table_(plainTable("results", tr("Results"))) {
    for (const QString& kind : tableKinds()) tabs_->addTab(tableTitle(kind));
    tabs_->setDrawBase(false);
    auto* layout = new QVBoxLayout(this);
    conclusion_->setObjectName("conclusion");
    layout->addWidget(heading_);
    layout->addWidget(conclusion_);
    layout->addSpacing(6);
    layout->addLayout(inLine({tabs_, nullptr}));
    layout->addWidget(table_, 1);
    layout->addWidget(notes_);
    connect(tabs_, &QTabBar::currentChanged, this, &TablesPage::refresh);
    connect(&workspace, &Workspace::sourceChanged, this, &TablesPage::refresh);
}

void TablesPage::showEvent(QShowEvent* /*event*/) { refresh(); }

void TablesPage::refresh() {
    if (!isVisible()) return;
    const FigureSource& source = workspace_.results();
    const QJsonObject summary = source.run
                                    ? source.run->summary
                                    : QJsonObject{{"trials", source.dataset ? source.dataset->counts : QJsonArray()}};
    conclusion_->setText(conclusionOf(summary, windowWording).mid(0, 9).join('\n'));
    for (QLabel* label : {heading_, conclusion_}) label->setVisible(!conclusion_->text().isEmpty());
    for (int tab = 1; tab < tabs_->count(); ++tab) {
        const QSignalBlocker quiet(tabs_);
        const bool hasRows = !resultTable(summary, tableKinds()[tab]).rows.isEmpty();
        // In Qt 6.4, a call that changes nothing cancels the layout that an earlier one asked for.
        if (hasRows != tabs_->isTabVisible(tab)) tabs_->setTabVisible(tab, hasRows);
    }
    shown_ = resultTable(summary, tableKinds()[tabs_->currentIndex()]);
    table_->setSortingEnabled(false);
    table_->setRowCount(static_cast<int>(shown_.rows.size()));
    table_->setColumnCount(static_cast<int>(shown_.header.size()));
    table_->setHorizontalHeaderLabels(shown_.header);
    QStringList meanings;
    for (const auto& [term, title] : glossaryTerms()) {
        for (int column = 0; column < shown_.header.size(); ++column) {
            if (!isColumnOf(term, title, shown_.header[column])) continue;
            table_->horizontalHeaderItem(column)->setToolTip(meaningOf(term));
            meanings << title + ": " + meaningOf(term);
        }
    }
    for (int row = 0; row < table_->rowCount(); ++row) {
        for (int column = 0; column < table_->columnCount(); ++column)
            table_->setItem(row, column, new SortableCell(shown_.rows[row][column]));
    }
    table_->horizontalHeader()->setSortIndicator(-1, Qt::DescendingOrder);
    table_->setSortingEnabled(true);
    table_->resizeColumnsToContents();
    for (int column = 0; column + 1 < table_->columnCount(); ++column)
        table_->setColumnWidth(column, table_->columnWidth(column) + 8);
    QStringList notes =
        !shown_.rows.isEmpty() ? shown_.notes
        : source.run
            ? QStringList{tr("This run has no such rows.")}
            : QStringList{tr("There are no results yet. Choose Compare models to start a run, or open a run folder.")};
    for (const QJsonValue failure : summary["failures"].toArray())
        notes << formatted(tr("%1, fold %2: failed: %3"), failure["model"].toString(), failure["fold"].toInt() + 1,
                           worded(messageIn(failure.toObject(), "reason")));
    for (const ModelResult& model : source.run ? std::span(source.run->models) : std::span<const ModelResult>()) {
        if (const QString choice = model.tasks[0]["choice"].toString(); !choice.isEmpty())
            notes << formatted(tr("%1, fold %2: %3"), model.label, model.tasks[0]["fold"].toInt() + 1, choice);
    }
    notes.removeDuplicates();
    meanings.removeDuplicates();
    notes_->setText(withSettingTitles((notes.mid(0, 8) + meanings).join('\n')));
}

void TablesPage::exportTable() {
    const QString path = askSavePath(this, tr("Export the table"), tableKinds()[tabs_->currentIndex()],
                                     {"CSV (*.csv)", "Markdown (*.md)", "LaTeX (*.tex)", "HTML (*.html)"});
    if (!path.isEmpty())
        attempt(this, [&] { writeFile(path, formatTable(shown_, QFileInfo(path).suffix().toLower())); });
}

void TablesPage::copyTable() const {
    auto* content = new QMimeData;
    content->setText(formatTable(shown_, "csv"));
    QApplication::clipboard()->setMimeData(content);
}

} // namespace evoke
