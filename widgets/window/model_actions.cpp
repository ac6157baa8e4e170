#include "widgets/dialogs/compare_dialog.h"
#include "widgets/pages/study_page.h"
#include "widgets/window/main_window.h"

namespace evoke {

void MainWindow::resumeRun(const RunState& run) {
    const auto isOwn = [&](const Job& job) { return job.folder == run.path && job.isActive(); };
    if (std::ranges::none_of(jobs_.jobs(), isOwn)) jobs_.add(run.name, run.resumeArguments(), run.path);
    showPage("jobs");
}

void MainWindow::compareModels() {
    studyPage_->finishTyping();
    // The click that ends an edit also starts making the epochs again.
    comparesOnceLoaded_ = workspace_.isLoading();
    if (comparesOnceLoaded_) return;
    if (workspace_.isGuessed()) {
        showPage("study");
        refuse(tr("First check who is who on the Files tab, and confirm it there."));
    }
    if (!workspace_.source().dataset) throw Worded<InputError>(workspace_.problem());
    auto* dialog = new CompareDialog(workspace_, this);
    dialog->setAttribute(Qt::WA_DeleteOnClose);
    connect(dialog, &QDialog::accepted, this, [this, dialog] {
        const Study& study = workspace_.study();
        jobs_.add(study.simulated ? formatted(Text::tr("%1 (simulated data)"), study.name) : study.name,
                  dialog->arguments(), dialog->folder());
        workspace_.followRun(dialog->folder());
        library_.remember(dialog->folder());
        showPage("jobs");
    });
    dialog->open();
}

void MainWindow::trainModel() {
    const QStringList labels = workspace_.study().modelLabels();
    if (labels.isEmpty()) refuse(tr("The study has no model yet. Choose Compare models first."));
    bool accepted = false;
    const QString label = QInputDialog::getItem(this, tr("Train and save a model"),
                                                tr("The model to train on all the data:"), labels, 0, false, &accepted);
    // Training reads the study's file.
    if (!accepted || ((workspace_.path().isEmpty() || !workspace_.history().isClean()) && !saveStudy(false))) return;
    const QString path = askSavePath(this, tr("Save the model"), "model.h5", {tr("Model") + " (*.h5)"});
    if (path.isEmpty()) return;
    jobs_.add(formatted(tr("Train %1"), label), {"train", workspace_.path(), "--model=" + label, "-o", path});
    showPage("jobs");
}

void MainWindow::applyModel() {
    const QString model = QFileDialog::getOpenFileName(this, tr("The saved model"), workspace_.study().folder,
                                                       tr("Model") + " (*.h5);;" + tr("All files") + " (*)");
    const QStringList files = model.isEmpty() ? QStringList()
                                              : QFileDialog::getOpenFileNames(this, tr("The recordings to decode"),
                                                                              workspace_.study().folder);
    if (files.isEmpty()) return;
    bool accepted = false;
    const int shots = QInputDialog::getInt(
        this, tr("Calibration"), tr("Labelled trials of each class to calibrate on first:"), 0, 0, 10000, 1, &accepted);
    const QString path =
        accepted ? askSavePath(this, tr("Save the predictions"), "predictions.csv", {"CSV (*.csv)"}) : QString();
    if (path.isEmpty()) return;
    jobs_.add(formatted(tr("Apply %1"), QFileInfo(model).fileName()),
              QStringList{"predict", model} + files + QStringList{"--shots", toText(shots), "-o", path});
    showPage("jobs");
}

} // namespace evoke
