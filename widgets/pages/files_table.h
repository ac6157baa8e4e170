#pragma once

#include "widgets/controls/controls.h"
#include "widgets/state/workspace.h"

namespace evoke {

/// Each file's person, session and run, which the user can correct. It asks while the grouping is a guess.
class FilesTable final : public QWidget {
    Q_OBJECT

public:
    explicit FilesTable(Workspace& workspace);

private:
    enum Column : std::uint8_t { PathColumn, PersonColumn, SessionColumn, RunColumn, UseColumn };

    void refresh();
    void joinChosen();
    void commit();
    /// The training or the test files as a list, with the names that the table shows.
    [[nodiscard]] DataSource corrected(DataSource data, bool heldOut) const;
    [[nodiscard]] QString cellText(Index row, int column) const;

    Workspace& workspace_;
    std::vector<DataFile> files_;
    QTableWidget* table_;
    QLabel* count_ = plainLabel({}, "hint");
    QFrame* question_ = new QFrame;
    QPushButton* join_;
};

} // namespace evoke
