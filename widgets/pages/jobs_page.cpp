#include "widgets/pages/jobs_page.h"

#include "widgets/figures/kinds.h"

namespace evoke {

JobsPage::JobsPage(JobQueue& queue)
    : queue_(queue),
      table_(plainTable("jobs", tr("Jobs"), {tr("Job"), tr("Progress"), tr("State")})),
      cancel_(button(tr("Cancel"), "cancelJob", this, [this] { queue_.cancel(table_->currentRow()); })),
      resume_(button(tr("Resume"), "resumeJob", this, [this] { queue_.resume(table_->currentRow()); })),
      results_(button(
          tr("Show results"), "showResults", this,
          [this] { Q_EMIT resultsWanted(queue_.jobs()[table_->currentRow()].folder); }, true)),
      log_(named(new QPlainTextEdit, "log", tr("Log"))) {
    table_->setColumnWidth(0, 340);
    table_->setColumnWidth(1, 240);
    log_->setReadOnly(true);
    log_->setPlaceholderText(tr("No job has run yet. Choose Compare models to start one."));
    auto* layout = new QVBoxLayout(this);
    layout->addWidget(table_, 2);
    layout->addLayout(inLine({cancel_, resume_, nullptr, results_}));
    layout->addWidget(curves_, 5);
    layout->addWidget(log_, 2);
    // Events come many times a second, and need not each be drawn.
    pause_.setSingleShot(true);
    pause_.setInterval(200);
    connect(&pause_, &QTimer::timeout, this, &JobsPage::refresh);
    connect(&queue, &JobQueue::changed, this, [this] {
        if (!pause_.isActive()) pause_.start();
    });
    connect(table_, &QTableWidget::itemSelectionChanged, this, &JobsPage::refresh);
}

QString JobsPage::statusOf(const Job& job) {
    const QStringList states{tr("Waiting"), tr("Running"), tr("Cancelling"), tr("Cancelled"), tr("Failed; see the log"),
                             tr("Done")};
    const QString left = job.state == Job::State::Running ? job.progress.timeLeft() : QString();
    return states[static_cast<int>(job.state)] + (left.isEmpty() ? QString() : ", " + left);
}

void JobsPage::showEvent(QShowEvent* /*event*/) { refresh(); }

void JobsPage::refresh() {
    if (!isVisible()) return;
    const QSignalBlocker quiet(table_);
    for (int row = 0; const Job& job : queue_.jobs()) {
        if (row == table_->rowCount()) {
            table_->insertRow(row);
            table_->setItem(row, 0, new QTableWidgetItem(job.title));
            table_->setCellWidget(row, 1, named(new QProgressBar, "progress", tr("Progress")));
            table_->setItem(row, 2, new QTableWidgetItem);
            table_->selectRow(row);
        }
        auto* bar = qobject_cast<QProgressBar*>(table_->cellWidget(row, 1));
        bar->setTextVisible(false);
        bar->setMaximum(job.progress.total > 0 ? job.progress.total : job.state == Job::State::Running ? 0 : 1);
        bar->setValue(job.state == Job::State::Done ? bar->maximum() : job.progress.finished);
        table_->item(row++, 2)->setText(
            (job.progress.total > 0 ? formatted("%1/%2  ", job.progress.finished, job.progress.total) : QString()) +
            statusOf(job));
    }
    const Job none{.state = Job::State::Done};
    const Job& job = table_->currentRow() >= 0 ? queue_.jobs()[table_->currentRow()] : none;
    cancel_->setEnabled(job.isActive());
    resume_->setEnabled(job.state == Job::State::Cancelled || job.state == Job::State::Failed);
    results_->setEnabled(job.progress.finished > 0);
    Figure figure = curvesOf(job.histories.value(job.model));
    figure.title = job.model.isEmpty() ? tr("Curves appear here while a network trains")
                                       : formatted(tr("Training of %1"), job.model + " · " + job.title);
    curves_->setFigure(figure);
    if (const QString text = job.log.join('\n'); text != log_->toPlainText()) {
        log_->setPlainText(text);
        log_->moveCursor(QTextCursor::End);
    }
}

} // namespace evoke
