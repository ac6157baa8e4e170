#pragma once

#include <QMainWindow>

#include "widgets/controls/controls.h"
#include "widgets/state/job_queue.h"
#include "widgets/state/run_library.h"
#include "widgets/state/workspace.h"

namespace evoke {

class FigurePage;
class JobsPage;
class StudyPage;
class TablesPage;

class MainWindow final : public QMainWindow {
    Q_OBJECT

public:
    MainWindow();
    ~MainWindow() override;

    /// A study, a run folder, or recordings to import.
    void openPaths(const QStringList& paths);
    /// "start", "study", "runs", "jobs", "tables", or a kind of figure.
    void showPage(const QString& name);
    [[nodiscard]] Workspace& workspace() { return workspace_; }
    [[nodiscard]] const JobQueue& jobs() const { return jobs_; }

private:
    void buildPages();
    void buildMenus();
    void refreshState();
    void closeEvent(QCloseEvent* event) override;
    void dragEnterEvent(QDragEnterEvent* event) override;
    void dropEvent(QDropEvent* event) override;

    // What the menus do.
    void chooseFiles();
    void chooseFolder();
    void openExample(const QString& kind);
    void openTemplate(const QString& name);
    /// Offers to save changes. Returns false if the user would rather stay.
    bool mayLeaveStudy();
    bool saveStudy(bool askForPath);
    void compareModels();
    void resumeRun(const RunState& run);
    void trainModel();
    void applyModel();
    void exportView();
    void copyView();
    void exportEpochs();
    void exportMaps();
    void exportEverything();
    void writeReport();
    [[nodiscard]] const Figure& shownFigure() const;

    Workspace workspace_;
    JobQueue jobs_;
    RunLibrary library_;
    Background chores_;
    QListWidget* navigation_ = new QListWidget;
    QStackedWidget* pages_ = new QStackedWidget;
    StudyPage* studyPage_ = nullptr;
    FigurePage* figurePage_ = nullptr;
    JobsPage* jobsPage_ = nullptr;
    TablesPage* tablesPage_ = nullptr;
    QLabel* summary_ = plainLabel({}, "hint");
    QLabel* activity_ = plainLabel({}, "hint");
    QAction* compare_ = nullptr;
    bool comparesOnceLoaded_ = false;
    QList<QAction*> needEpochs_;
    QList<QAction*> needResults_;
};

} // namespace evoke
