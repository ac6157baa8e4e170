#pragma once

#include "widgets/controls/controls.h"
#include "widgets/drawing/figure_view.h"
#include "widgets/state/job_queue.h"

namespace evoke {

/// The queue, with the chosen job's live curves and log.
class JobsPage final : public QWidget {
    Q_OBJECT

public:
    explicit JobsPage(JobQueue& queue);
    [[nodiscard]] const Figure& figure() const { return curves_->figure(); }
    [[nodiscard]] static QString statusOf(const Job& job);

Q_SIGNALS:
    void resultsWanted(const QString& folder);

private:
    void refresh();
    void showEvent(QShowEvent* event) override;

    JobQueue& queue_;
    QTableWidget* table_;
    QPushButton* cancel_;
    QPushButton* resume_;
    QPushButton* results_;
    FigureView* curves_ = new FigureView;
    QPlainTextEdit* log_;
    QTimer pause_;
};

} // namespace evoke
