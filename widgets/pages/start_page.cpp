#include "widgets/pages/start_page.h"

#include "core/study/study_file.h"
#include "core/study/template_title.h"

namespace evoke {
namespace {

void addEntry(QListWidget* list, const QString& text, const QString& value) {
    auto* item = new QListWidgetItem(text, list);
    item->setData(Qt::UserRole, value);
    item->setToolTip(text.toHtmlEscaped());
}

} // namespace

StartPage::StartPage(RunLibrary& library) : library_(library) {
    connect(&library, &RunLibrary::changed, this, &StartPage::listRecent);
    auto* layout = new QVBoxLayout(this);
    layout->setContentsMargins(28, 20, 28, 20);
    layout->addWidget(plainLabel("Evoke", "title"));
    layout->addWidget(plainLabel(tr("Decode EEG, compare models fairly, and see what they rely on."), "hint"));
    auto* drop = plainLabel(tr("Drop recordings, a study or a run folder here"));
    drop->setObjectName("dropZone");
    drop->setAlignment(Qt::AlignCenter);
    layout->addSpacing(8);
    layout->addWidget(drop);
    layout->addLayout(
        inLine({nullptr,
                button(
                    tr("Choose files…"), "chooseFiles", this, [this] { Q_EMIT filesWanted(); }, true),
                button(tr("Choose a folder…"), "chooseFolder", this, [this] { Q_EMIT folderWanted(); }), nullptr}));
    auto* columns = new QGridLayout;
    columns->setHorizontalSpacing(18);
    layout->addLayout(columns, 1);
    int column = 0;
    const auto addList = [&](const char* name, const QString& title, const QString& hint,
                             void (StartPage::*wanted)(const QString&)) {
        auto* list = named(new QListWidget, name, title);
        list->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
        list->setTextElideMode(Qt::ElideMiddle);
        list->setWordWrap(true);
        const auto open = [=, this] {
            if (list->currentItem() != nullptr)
                Q_EMIT(this->*wanted)(list->currentItem()->data(Qt::UserRole).toString());
        };
        connect(list, &QListWidget::itemClicked, this, open);
        new QShortcut(Qt::Key_Return, list, this, open, Qt::WidgetShortcut);
        columns->addWidget(plainLabel(title, "heading"), 0, column);
        columns->addWidget(plainLabel(hint, "hint"), 1, column);
        columns->addWidget(list, 2, column++);
        return list;
    };
    recent_ = addList("recent", tr("Recent"), tr("Studies and runs that you opened"), &StartPage::pathWanted);
    QListWidget* examples = addList("examples", tr("Simulated examples"), tr("Try Evoke without data of your own"),
                                    &StartPage::exampleWanted);
    for (const auto& [text, kind] : {std::pair(tr("Error feedback (ERN, Pe)"), "errp"),
                                     {tr("Sentence reading (N400, P600)"), "language"},
                                     {tr("P300 speller"), "speller"},
                                     {tr("SSVEP with 12 targets"), "ssvep"},
                                     {tr("Hand imagery"), "mi"}}) {
        addEntry(examples, text, kind);
    }
    QListWidget* templates = addList("templates", tr("Templates"), tr("For public data sets: you pick the folder"),
                                     &StartPage::templateWanted);
    for (const QString& name : templateNames()) addEntry(templates, templateTitle(name), name);
}

void StartPage::showEvent(QShowEvent* /*event*/) { library_.refresh(); }

void StartPage::listRecent() {
    recent_->clear();
    for (const auto& [path, run] : library_.entries()) {
        addEntry(recent_, run ? shortPath(path) + '\n' + run->text() : shortPath(path), path);
        if (!run || !run->isInterrupted()) continue;
        auto* holder = new QWidget;
        holder->setLayout(inLine(
            {nullptr, button(tr("Resume"), "resumeRecent", this, [this, own = *run] { Q_EMIT resumeWanted(own); })}));
        holder->layout()->setContentsMargins({});
        recent_->setItemWidget(recent_->item(recent_->count() - 1), holder);
    }
}

} // namespace evoke
