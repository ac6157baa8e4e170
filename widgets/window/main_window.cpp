#include "widgets/window/main_window.h"

#include "widgets/dialogs/help_dialog.h"
#include "widgets/figures/kinds.h"
#include "widgets/pages/figure_page.h"
#include "widgets/pages/jobs_page.h"
#include "widgets/pages/run_banner.h"
#include "widgets/pages/runs_page.h"
#include "widgets/pages/start_page.h"
#include "widgets/pages/study_page.h"
#include "widgets/pages/tables_page.h"
#include "widgets/window/appearance.h"

namespace evoke {

MainWindow::MainWindow() {
    setAcceptDrops(true);
    buildPages();
    buildMenus();
    for (QLabel* label : {summary_, activity_}) label->setWordWrap(false);
    summary_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
    statusBar()->addWidget(summary_, 1);
    statusBar()->addPermanentWidget(activity_);
    for (const auto changed : {&Workspace::studyChanged, &Workspace::sourceChanged})
        connect(&workspace_, changed, this, &MainWindow::refreshState);
    connect(&workspace_.history(), &QUndoStack::cleanChanged, this, &MainWindow::refreshState);
    connect(&jobs_, &JobQueue::changed, this, &MainWindow::refreshState);
    connect(&chores_, &Background::busyChanged, this, &MainWindow::refreshState);
    connect(&jobs_, &JobQueue::resultsChanged, this, [this](const QString& folder) {
        if (folder == workspace_.runFolder()) workspace_.followRun(folder);
        library_.refresh();
    });
    const auto complain = [this](const Message& message) { showProblem(this, message); };
    connect(&workspace_, &Workspace::failed, this, complain);
    connect(&chores_, &Background::failed, this, complain);
    if (!restoreGeometry(QSettings().value("geometry").toByteArray()))
        // The window manager adds a frame and a title bar.
        resize(QSize(1366, 800).boundedTo(screen()->availableSize() - QSize(16, 48)));
    showPage("start");
    refreshState();
}

MainWindow::~MainWindow() {
    // The pages and these signals refer to members, which go before the base class's children.
    workspace_.history().disconnect(this);
    delete centralWidget();
}

void MainWindow::buildPages() {
    auto* start = new StartPage(library_);
    auto* runs = new RunsPage(library_);
    auto* banner = new RunBanner(workspace_, library_);
    studyPage_ = new StudyPage(workspace_);
    figurePage_ = new FigurePage(workspace_);
    jobsPage_ = new JobsPage(jobs_);
    tablesPage_ = new TablesPage(workspace_);
    const QMap<QString, QWidget*> pages{{"start", start},    {"study", studyPage_},   {"runs", runs},
                                        {"jobs", jobsPage_}, {"tables", tablesPage_}, {"", figurePage_}};
    named(navigation_, "navigation", tr("Views"))->setFixedWidth(196);
    pages_->addWidget(start);
    for (QWidget* page : pages) pages_->addWidget(page);
    const auto addEntry = [this](const QString& title, const QString& name) {
        (new QListWidgetItem(title, navigation_))->setData(Qt::UserRole, name);
    };
    addEntry(tr("Start page"), "start");
    addEntry(tr("Study"), "study");
    addEntry(tr("Runs"), "runs");
    addEntry(tr("Jobs"), "jobs");
    for (const auto& [group, title] :
         {std::pair("data", tr("Data")), {"results", tr("Results")}, {"explain", tr("Explanations")}}) {
        auto* heading = new QListWidgetItem(title.toUpper(), navigation_);
        heading->setFlags(Qt::NoItemFlags);
        heading->setFont(QFont(font().family(), font().pointSize() - 1, QFont::Bold));
        if (QString(group) == "results") addEntry(tr("Summary and tables"), "tables");
        for (const FigureKind& kind : figureKinds()) {
            if (kind.group == group) addEntry(kind.title, kind.name);
        }
    }

    navigation_->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
    connect(navigation_, &QListWidget::currentItemChanged, this, [this, pages, banner](const QListWidgetItem* item) {
        const QString name = item->data(Qt::UserRole).toString();
        if (!pages.contains(name)) {
            workspace_.choose([&](FigureRequest& request) {
                request.kind = name;
                request.firstRow = 0;
                if (name == "eigen-cam") request.trial = -1;
            });
        }
        banner->setRelevant(name == "tables" || (!pages.contains(name) && figureKind(name).group != "data"));
        pages_->setCurrentWidget(pages.value(name, figurePage_));
    });
    connect(start, &StartPage::pathWanted, this, [this](const QString& path) { openPaths({path}); });
    connect(start, &StartPage::resumeWanted, this, &MainWindow::resumeRun);
    connect(start, &StartPage::exampleWanted, this, &MainWindow::openExample);
    connect(start, &StartPage::templateWanted, this, &MainWindow::openTemplate);
    connect(start, &StartPage::filesWanted, this, &MainWindow::chooseFiles);
    connect(start, &StartPage::folderWanted, this, &MainWindow::chooseFolder);
    connect(figurePage_, &FigurePage::kindWanted, this, &MainWindow::showPage);
    const auto showResults = [this](const QString& folder) {
        folder == workspace_.runFolder() ? showPage("tables") : openPaths({folder});
    };
    connect(jobsPage_, &JobsPage::resultsWanted, this, showResults);
    connect(runs, &RunsPage::openWanted, this, showResults);
    connect(runs, &RunsPage::resumeWanted, this, &MainWindow::resumeRun);
    connect(banner, &RunBanner::resumeWanted, this, &MainWindow::resumeRun);
    auto* right = new QVBoxLayout;
    right->addWidget(banner);
    right->addWidget(pages_, 1);
    auto* centre = new QWidget;
    QHBoxLayout* both = inLine({navigation_});
    both->addLayout(right, 1);
    centre->setLayout(both);
    centre->layout()->setContentsMargins({});
    centre->layout()->setSpacing(0);
    setCentralWidget(centre);
}

void MainWindow::buildMenus() {
    QMenu* menu = menuBar()->addMenu(tr("&File"));
    const auto add = [&](const QString& text, const char* name, const QKeySequence& keys,
                         const std::function<void()>& perform) {
        QAction* action = menu->addAction(text, keys, this, [this, perform] { attempt(this, perform); });
        action->setObjectName(name);
        return action;
    };
    QAction* open = add(tr("&Open…"), "open", QKeySequence::Open, [this] { chooseFiles(); });
    add(tr("Open a &folder…"), "openFolder", QKeySequence("Ctrl+Shift+O"), [this] { chooseFolder(); });
    QAction* save = add(tr("&Save the study"), "saveStudy", QKeySequence::Save, [this] { saveStudy(false); });
    add(tr("Save the study &as…"), "saveStudyAs", QKeySequence("Ctrl+Shift+S"), [this] { saveStudy(true); });
    menu->addSeparator();
    QAction* exportAction = add(tr("&Export this view…"), "export", QKeySequence("Ctrl+E"), [this] { exportView(); });
    needEpochs_ << add(tr("Export the e&pochs…"), "exportEpochs", {}, [this] { exportEpochs(); });
    needResults_ << add(tr("Export the explanation's &maps…"), "exportMaps", {}, [this] { exportMaps(); });
    needResults_ << add(tr("Export a&ll…"), "exportAll", {}, [this] { exportEverything(); });
    needResults_ << add(tr("Write a &report…"), "report", {}, [this] { writeReport(); });
    menu->addSeparator();
    add(tr("&Quit"), "quit", QKeySequence("Ctrl+Q"), [this] { close(); });

    menu = menuBar()->addMenu(tr("&Edit"));
    menu->addAction(workspace_.history().createUndoAction(this, tr("&Undo")));
    menu->actions().last()->setShortcut(QKeySequence::Undo);
    menu->addAction(workspace_.history().createRedoAction(this, tr("&Redo")));
    menu->actions().last()->setShortcut(QKeySequence::Redo);
    add(tr("&Copy this view"), "copy", QKeySequence::Copy, [this] { copyView(); });

    menu = menuBar()->addMenu(tr("&Models"));
    QAction* compare = add(tr("&Compare models…"), "compare", QKeySequence("Ctrl+R"), [this] { compareModels(); });
    compare_ = compare;
    needEpochs_ << add(tr("&Train and save a model…"), "train", {}, [this] { trainModel(); });
    add(tr("&Apply a saved model…"), "predict", {}, [this] { applyModel(); });

    menu = menuBar()->addMenu(tr("&View"));
    QAction* dark = add(tr("&Dark theme"), "dark", {}, [] {
        QSettings settings;
        settings.setValue("dark", !settings.value("dark").toBool());
        applyTheme(settings.value("dark").toBool());
    });
    dark->setCheckable(true);
    dark->setChecked(QSettings().value("dark").toBool());
    menu = menu->addMenu(tr("&Language"));
    for (const auto& [title, code] : {std::pair("English", "en"), {"简体中文", "zh_CN"}}) {
        add(title, code, {}, [this, language = QString(code)] {
            QSettings().setValue("language", language);
            statusBar()->showMessage(tr("The language changes when Evoke next starts."), 8000);
        });
    }
    menu = menuBar()->addMenu(tr("&Help"));
    add(tr("&Manual"), "manual", QKeySequence::HelpContents, [this] { showManual(this); });
    add(tr("&Glossary"), "glossary", {}, [this] { showGlossary(this); });
    add(tr("How to &cite"), "cite", {}, [this] {
        QStringList names;
        for (const ModelSpec& spec : workspace_.results().study.models) names << spec.name << spec.network;
        showCitations(names, this);
    });
    add(tr("&About Evoke"), "about", {}, [this] {
        QMessageBox::about(this, "Evoke",
                           formatted(tr("Evoke %1, a workbench for decoding EEG.\nFree software under the GPL, version "
                                        "3 or later.\nThe Chinese text is model-translated."),
                                     EVOKE_VERSION));
    });

    QToolBar* bar = addToolBar(tr("Main actions"));
    bar->setMovable(false);
    bar->addActions({open, save, exportAction, needResults_.last()});
    auto* spacer = new QWidget;
    spacer->setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Preferred);
    bar->addWidget(spacer);
    QPushButton* start =
        button(tr("Compare models…"), "compareButton", compare, [compare] { compare->trigger(); }, true);
    connect(compare, &QAction::enabledChanged, start, &QPushButton::setEnabled);
    bar->addWidget(start);
}

void MainWindow::showPage(const QString& name) {
    for (int row = 0; row < navigation_->count(); ++row) {
        if (navigation_->item(row)->data(Qt::UserRole) == name) navigation_->setCurrentRow(row);
    }
}

void MainWindow::refreshState() {
    const FigureSource& source = workspace_.source();
    for (QAction* action : needEpochs_) action->setEnabled(source.dataset != nullptr);
    compare_->setEnabled(source.dataset != nullptr || workspace_.isLoading());
    if (!workspace_.isLoading() && std::exchange(comparesOnceLoaded_, false))
        QTimer::singleShot(0, compare_, &QAction::trigger);
    const auto& run = workspace_.results().run;
    for (QAction* action : needResults_) action->setEnabled(run && !run->models.empty());
    setWindowTitle(
        (source.study.name.isEmpty() ? QString() : QString(source.study.name).replace("[*]", "[*][*]") + " — ") +
        "Evoke[*]");
    setWindowModified(!workspace_.history().isClean());
    QStringList facts;
    if (source.study.simulated) facts << tr("Simulated data");
    if (source.dataset) {
        const Epochs& epochs = source.epochs();
        facts << formatted(tr("People: %1 · Epochs: %2 · Channels: %3 · %4 Hz"),
                           source.dataset->counts.size() / epochs.classes.size(), epochs.count(),
                           epochs.channels.size(), epochs.sfreq);
        if (!source.dataset->warnings.isEmpty())
            facts << formatted(tr("Warnings on the Study page: %1"), source.dataset->warnings.size());
    }
    summary_->setText(' ' + facts.join("  ·  "));
    const auto running = std::ranges::find_if(jobs_.jobs(), &Job::isActive);
    activity_->setText(running != jobs_.jobs().end()                ? JobsPage::statusOf(*running)
                       : chores_.isBusy() || workspace_.isLoading() ? tr("Working…")
                                                                    : QString());
}

void MainWindow::closeEvent(QCloseEvent* event) {
    const auto mayStop = [this] {
        return QMessageBox::question(this, "Evoke",
                                     tr("A job is running. Stop it and quit? Finished folds are kept.")) ==
               QMessageBox::Yes;
    };
    event->setAccepted((!jobs_.isBusy() || mayStop()) && mayLeaveStudy());
    QSettings().setValue("geometry", saveGeometry());
}

void MainWindow::dragEnterEvent(QDragEnterEvent* event) { event->setAccepted(event->mimeData()->hasUrls()); }

void MainWindow::dropEvent(QDropEvent* event) {
    QStringList paths;
    for (const QUrl& url : event->mimeData()->urls()) {
        if (url.isLocalFile()) paths << url.toLocalFile();
    }
    openPaths(paths);
}

} // namespace evoke
