#include "widgets/pages/runs_page.h"

#include "widgets/dialogs/two_runs_dialog.h"

namespace evoke {

RunsPage::RunsPage(RunLibrary& library)
    : library_(library),
      table_(plainTable("runs", tr("Runs"), {tr("Run"), tr("Study"), tr("Started"), tr("State")})),
      open_(button(
          tr("Show results"), "openRun", this, [this] { Q_EMIT openWanted(chosen().at(0).path); }, true)),
      resume_(button(tr("Resume"), "resumeRun", this, [this] { Q_EMIT resumeWanted(chosen().at(0)); })),
      compare_(button(tr("Compare two runs"), "compareRuns", this, [this] { compareChosen(); })) {
    table_->setSelectionMode(QAbstractItemView::ExtendedSelection);
    for (const auto& [column, width] : {std::pair(0, 280), {1, 340}, {2, 170}}) table_->setColumnWidth(column, width);
    auto* layout = new QVBoxLayout(this);
    layout->addWidget(plainLabel(
        tr("The runs that you opened or started, and those beside your recent studies. Hold Ctrl to choose two."),
        "hint"));
    layout->addWidget(table_, 1);
    layout->addLayout(inLine({resume_, compare_, nullptr, open_}));
    connect(&library, &RunLibrary::changed, this, &RunsPage::refresh);
    connect(table_, &QTableWidget::itemSelectionChanged, this, &RunsPage::refreshButtons);
    connect(table_, &QTableWidget::cellDoubleClicked, this, [this](int row) { Q_EMIT openWanted(runs_.at(row).path); });
    connect(&reader_, &Background::failed, this, [this](const Message& message) { showProblem(this, message); });
    refreshButtons();
}

void RunsPage::showEvent(QShowEvent* /*event*/) { library_.refresh(); }

std::vector<RunState> RunsPage::chosen() const {
    std::vector<RunState> runs;
    for (const QModelIndex& index : table_->selectionModel()->selectedRows()) runs.push_back(runs_.at(index.row()));
    return runs;
}

void RunsPage::refresh() {
    const std::vector<RunState> before = chosen();
    table_->clearSelection();
    runs_.clear();
    for (const RunLibrary::Entry& entry : library_.entries()) {
        if (entry.run) runs_.push_back(*entry.run);
    }
    std::ranges::stable_sort(runs_, std::greater(), &RunState::started);
    table_->setRowCount(static_cast<int>(runs_.size()));
    for (int row = 0; const RunState& run : runs_) {
        const QStringList cells{shortPath(run.path), run.name, run.started.toLocalTime().toString("yyyy-MM-dd hh:mm"),
                                run.text()};
        for (int column = 0; column < cells.size(); ++column)
            table_->setItem(row, column, new QTableWidgetItem(cells[column]));
        if (std::ranges::count(before, run.path, &RunState::path) > 0) table_->setRangeSelected({row, 0, row, 3}, true);
        ++row;
    }
    refreshButtons();
}

void RunsPage::refreshButtons() {
    const std::vector<RunState> runs = chosen();
    open_->setEnabled(runs.size() == 1);
    resume_->setEnabled(runs.size() == 1 && runs[0].isInterrupted());
    compare_->setEnabled(runs.size() == 2);
}

void RunsPage::compareChosen() {
    reader_.start(
        [runs = chosen()](const Reporter&) {
            return std::pair(RunResults(runs.at(0).path), RunResults(runs.at(1).path));
        },
        [this](const std::pair<RunResults, RunResults>& runs) { showTwoRuns(runs.first, runs.second, this); });
}

} // namespace evoke
