#include "core/base/files.h"
#include "core/io/epochs_file.h"
#include "core/io/read_recording.h"
#include "core/simulate/simulate.h"
#include "core/study/preprocess.h"
#include "core/study/proposal.h"
#include "core/study/study_file.h"
#include "widgets/dialogs/export_dialog.h"

#include "widgets/figures/kinds.h"
#include "widgets/pages/figure_page.h"
#include "widgets/pages/jobs_page.h"
#include "widgets/pages/study_page.h"
#include "widgets/pages/tables_page.h"
#include "widgets/window/main_window.h"

namespace evoke {

void MainWindow::openPaths(const QStringList& paths) {
    if (paths.isEmpty() || !mayLeaveStudy()) return;
    const QFileInfo first(paths[0]);
    const QString path = first.absoluteFilePath();
    const QString study = first.isDir() ? path + "/study.toml" : path;
    if (RunFolder::isOne(path) || (study.endsWith("study.toml") && RunFolder::isOne(first.absolutePath()))) {
        workspace_.openRun(first.isDir() ? path : first.absolutePath());
        library_.remember(first.isDir() ? path : first.absolutePath());
        showPage("tables");
    } else if (study.endsWith(".toml") && QFileInfo::exists(study)) {
        attempt(this, [&] {
            workspace_.openStudy(readStudy(study), study);
            library_.remember(study);
            showPage(workspace_.study().paradigm == "erp" ? "erp" : "spectrum");
        });
    } else {
        chores_.start([paths](const Reporter&) { return propose(paths); },
                      [this](const Proposal& proposal) {
                          workspace_.openStudy(proposal.study, {});
                          showPage("study");
                          workspace_.setGuessed(!proposal.isCertain);
                      });
    }
}

void MainWindow::chooseFiles() {
    const QString filter = tr("Studies and recordings") + " (*.toml *." + recordingEndings().join(" *.") + ");;" +
                           tr("All files") + " (*)";
    openPaths(QFileDialog::getOpenFileNames(this, tr("Open a study or recordings"), workspace_.study().folder, filter));
}

void MainWindow::chooseFolder() {
    const QString folder =
        QFileDialog::getExistingDirectory(this, tr("Open a run or a folder of recordings"), workspace_.study().folder);
    if (!folder.isEmpty()) openPaths({folder});
}

void MainWindow::openExample(const QString& kind) {
    const QString folder =
        QStandardPaths::writableLocation(QStandardPaths::GenericDataLocation) + "/evoke/examples/" + kind;
    chores_.start(
        [=](const Reporter&) { return QFileInfo::exists(folder + "/study.toml") ? folder : simulate({kind}, folder); },
        [this](const QString& path) { openPaths({path}); });
}

void MainWindow::openTemplate(const QString& name) {
    const QString folder = QFileDialog::getExistingDirectory(this, tr("The folder that holds the data set"));
    if (folder.isEmpty() || !mayLeaveStudy()) return;
    workspace_.openStudy(parseStudy(templateText(name), folder), {});
    showPage("study");
}

bool MainWindow::mayLeaveStudy() {
    if (workspace_.history().isClean()) return true;
    const auto answer = QMessageBox::question(this, "Evoke", tr("The study has unsaved changes. Save them?"),
                                              QMessageBox::Save | QMessageBox::Discard | QMessageBox::Cancel);
    return answer == QMessageBox::Discard || (answer == QMessageBox::Save && saveStudy(false));
}

bool MainWindow::saveStudy(bool askForPath) {
    QString path = workspace_.path();
    const bool valid = attempt(this, [this] {
        studyPage_->finishTyping();
        validate(workspace_.study());
    });
    if (valid && (askForPath || path.isEmpty())) {
        // A run's own study.toml is its record, and is never written from here.
        const QString folder = RunFolder::isOne(workspace_.study().folder) ? QFileInfo(workspace_.study().folder).path()
                                                                           : workspace_.study().folder;
        path =
            askSavePath(this, tr("Save the study"), QDir(folder).filePath("study.toml"), {tr("Study") + " (*.toml)"});
    }
    return valid && !path.isEmpty() && attempt(this, [&] {
               if (RunFolder::isOne(QFileInfo(path).path()))
                   refuse(tr("A study cannot be saved inside a run folder. Choose another folder."));
               workspace_.save(path);
               library_.remember(path);
           });
}

const Figure& MainWindow::shownFigure() const {
    const QWidget* page = pages_->currentWidget();
    const Figure* figure = page == figurePage_  ? figurePage_->figure()
                           : page == jobsPage_  ? &jobsPage_->figure()
                           : page == studyPage_ ? &studyPage_->figure()
                                                : nullptr;
    if (figure == nullptr || figure->rows.empty())
        refuse(tr("There is no figure here. Choose a view on the left first."));
    return *figure;
}

void MainWindow::exportView() {
    if (pages_->currentWidget() == tablesPage_) return tablesPage_->exportTable();
    auto* dialog = new ExportDialog(shownFigure(), navigation_->currentItem()->data(Qt::UserRole).toString(),
                                    workspace_.shown(), workspace_.request(), this);
    dialog->setAttribute(Qt::WA_DeleteOnClose);
    dialog->open();
}

void MainWindow::copyView() {
    if (pages_->currentWidget() == tablesPage_) return tablesPage_->copyTable();
    auto content = std::make_unique<QMimeData>();
    content->setImageData(figureImage(shownFigure(), ExportDialog::remembered()));
    content->setData("image/svg+xml", figureBytes(shownFigure(), "svg", ExportDialog::remembered()));
    QApplication::clipboard()->setMimeData(content.release());
    statusBar()->showMessage(tr("The figure is on the clipboard."), 4000);
}

void MainWindow::exportEpochs() {
    const QString path =
        askSavePath(this, tr("Export the epochs"), "epochs-epo", {"MNE-Python (*.fif)", "HDF5 (*.h5)"});
    if (path.isEmpty()) return;
    chores_.start(
        [path, source = workspace_.source()](const Reporter&) {
            const Epochs epochs =
                finishEpochs(source.epochs(), source.study.preprocess, source.epochs().durationSeconds());
            path.endsWith(".fif") ? writeFifEpochs(path, epochs) : writeEpochs(path, epochs, source.dataset->notes());
            return QString(path);
        },
        [this](const QString& written) { statusBar()->showMessage(formatted(tr("Wrote %1"), written), 6000); });
}

void MainWindow::exportMaps() {
    const QString path = askSavePath(this, tr("Export the explanation's maps"), "maps", {"CSV (*.csv)", "HDF5 (*.h5)"});
    if (path.isEmpty()) return;
    chores_.start(
        [path, source = workspace_.results(), request = workspace_.request()](const Reporter& reporter) {
            FigureRequest own = request;
            own.reporter = reporter;
            exportExplanation(path, *explanationOf(source, own, source.preferredModel(own)), source.epochs(),
                              own.subject);
            return QString(path);
        },
        [this](const QString& written) { statusBar()->showMessage(formatted(tr("Wrote %1"), written), 6000); });
}

void MainWindow::exportEverything() {
    const QString folder = QFileDialog::getExistingDirectory(this, tr("The folder for all figures and tables"));
    if (folder.isEmpty()) return;
    jobs_.add(tr("Export all"), {"export", workspace_.runFolder(), "-o", folder});
    showPage("jobs");
}

void MainWindow::writeReport() {
    const QString path = askSavePath(this, tr("Write a report"), "report.html", {"HTML (*.html)"});
    if (path.isEmpty()) return;
    jobs_.add(tr("Write a report"), {"report", workspace_.runFolder(), "-o", path});
    showPage("jobs");
}

} // namespace evoke
