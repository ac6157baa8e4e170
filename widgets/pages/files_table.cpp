#include "widgets/pages/files_table.h"

namespace evoke {
FilesTable::FilesTable(Workspace& workspace)
    : workspace_(workspace),
      table_(plainTable("files", tr("Files"), {tr("File"), tr("Person"), tr("Session"), tr("Run"), tr("Used for")})),
      join_(button(tr("These are one person"), "joinFiles", this, [this] { joinChosen(); })) {
    table_->setSelectionMode(QAbstractItemView::ExtendedSelection);
    table_->setColumnWidth(PathColumn, 230);
    table_->setColumnWidth(PersonColumn, 120);
    table_->setTextElideMode(Qt::ElideMiddle);
    count_->setObjectName("peopleCount");
    question_->setProperty("role", "banner");
    auto* asking = new QHBoxLayout(question_);
    asking->addWidget(plainLabel(tr("Who is who is a guess. Is it right? A person who is counted twice is in both "
                                    "training and test, which makes the scores too high.")),
                      1);
    asking->addWidget(button(tr("It is right"), "confirmPeople", this, [this] { workspace_.setGuessed(false); }, true));
    auto* layout = new QVBoxLayout(this);
    layout->setContentsMargins(0, 4, 0, 0);
    layout->addWidget(question_);
    layout->addWidget(table_, 1);
    auto* below = new QHBoxLayout;
    below->addWidget(count_, 1);
    below->addWidget(join_);
    layout->addLayout(below);
    for (const auto changed : {&Workspace::studyChanged, &Workspace::sourceChanged})
        connect(&workspace, changed, this, &FilesTable::refresh);
    connect(table_, &QTableWidget::itemChanged, this, &FilesTable::commit, Qt::QueuedConnection);
    connect(table_, &QTableWidget::itemSelectionChanged, this, [this] {
        join_->setEnabled(table_->editTriggers() != QAbstractItemView::NoEditTriggers &&
                          table_->selectionModel()->selectedRows().size() > 1);
    });
    join_->setEnabled(false);
    refresh();
}

void FilesTable::refresh() {
    question_->setVisible(workspace_.isGuessed());
    if (workspace_.isLoading()) return;
    const Study& study = workspace_.study();
    const QString current = table_->currentRow() >= 0 ? files_.at(table_->currentRow()).path : QString();
    const int column = table_->currentColumn();
    files_ = workspace_.source().files;
    // Where variables, rows or labels follow from these names, other names would find nothing.
    const bool isFree =
        !study.data.read.variables.value("signal").contains('{') &&
        std::ranges::all_of(files_, [](const DataFile& file) { return file.part.isEmpty() && file.label.isEmpty(); });
    table_->setEditTriggers(isFree ? QAbstractItemView::DoubleClicked | QAbstractItemView::AnyKeyPressed |
                                         QAbstractItemView::EditKeyPressed
                                   : QAbstractItemView::NoEditTriggers);
    QList<QStringList> rows;
    for (const DataFile& file : files_)
        rows.append({QDir(study.folder).relativeFilePath(file.path), file.subject, file.session, file.run,
                     study.testData.isEmpty() ? QString()
                     : file.heldOut           ? tr("Test")
                                              : tr("Training")});
    const QSignalBlocker quiet(table_);
    fillTable(table_, rows);
    for (int row = 0; row < table_->rowCount(); ++row) {
        for (const int fixed : {PathColumn, UseColumn})
            table_->item(row, fixed)->setFlags(Qt::ItemIsEnabled | Qt::ItemIsSelectable);
        // A corrected file moves to its new person, and the cursor goes with it.
        if (files_[row].path == current && row != table_->currentRow()) table_->setCurrentCell(row, column);
    }
    count_->setText(
        formatted(tr("Recordings: %1 · People: %2"), files_.size(), partsOf(files_, &DataFile::subject).size()) +
        (isFree ? "  ·  " + tr("Double-click a cell to correct it.") : QString()));
}

void FilesTable::joinChosen() {
    QModelIndexList rows = table_->selectionModel()->selectedRows();
    std::sort(rows.begin(), rows.end());
    const QString person = table_->item(rows.at(0).row(), PersonColumn)->text();
    {
        const QSignalBlocker quiet(table_);
        for (const QModelIndex& index : rows) table_->item(index.row(), PersonColumn)->setText(person);
    }
    table_->clearSelection();
    commit();
}

DataSource FilesTable::corrected(DataSource data, bool heldOut) const {
    if (data.isEmpty()) return data;
    const std::array narrowing{std::pair(&data.subjects, PersonColumn), std::pair(&data.sessions, SessionColumn),
                               std::pair(&data.runs, RunColumn)};
    // Files that the study leaves out stay listed, so that they can be taken again.
    DataSource whole = data;
    whole.subjects = whole.sessions = whole.runs = {};
    const Study& study = workspace_.study();
    data.files.clear();
    data.bids.clear();
    data.recordings.clear();
    for (const DataFile& file : findDataFiles({.folder = study.folder, .data = whole})) {
        const auto shown = std::ranges::find_if(
            files_, [&](const DataFile& own) { return own.path == file.path && own.heldOut == heldOut; });
        const auto cell = [&](int column, const QString& otherwise) {
            return shown == files_.end() ? otherwise : cellText(shown - files_.begin(), column);
        };
        data.recordings.push_back({QDir(study.folder).relativeFilePath(file.path), cell(PersonColumn, file.subject),
                                   cell(SessionColumn, file.session), cell(RunColumn, file.run)});
    }
    for (const auto& [names, column] : narrowing) {
        if (std::exchange(*names, {}).isEmpty()) continue;
        for (Index row = 0; row < std::ssize(files_); ++row) {
            if (files_[row].heldOut == heldOut && !names->contains(cellText(row, column)))
                *names << cellText(row, column);
        }
    }
    return data;
}

QString FilesTable::cellText(Index row, int column) const {
    return table_->item(static_cast<int>(row), column)->text().trimmed();
}

void FilesTable::commit() {
    attempt(this, [this] {
        Study study = workspace_.study();
        study.data = corrected(study.data, false);
        study.testData = corrected(study.testData, true);
        // A person's bad channels follow their files to the new name.
        QStringList& badChannels = study.preprocess.badChannels;
        const QStringList people = partsOf(files_, &DataFile::subject);
        badChannels.removeIf(
            [&](const QString& entry) { return entry.contains('/') && people.contains(entry.section('/', 0, 0)); });
        for (Index row = 0; row < std::ssize(files_); ++row) {
            for (const QString& entry : workspace_.study().preprocess.badChannels) {
                if (entry.startsWith(files_[row].subject + '/'))
                    badChannels << cellText(row, PersonColumn) + '/' + entry.section('/', -1);
            }
        }
        badChannels.removeDuplicates();
        workspace_.edit(tr("Who is who"), study);
    });
}

} // namespace evoke
