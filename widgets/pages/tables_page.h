#pragma once

#include "core/run/tables.h"
#include "widgets/controls/controls.h"
#include "widgets/state/workspace.h"

namespace evoke {

/// What the run shows, in words, and its tables, sortable by any column.
class TablesPage final : public QWidget {
    Q_OBJECT

public:
    explicit TablesPage(Workspace& workspace);
    void exportTable();
    void copyTable() const;

private:
    void refresh();
    void showEvent(QShowEvent* event) override;

    Workspace& workspace_;
    QTabBar* tabs_;
    QTableWidget* table_;
    QLabel* heading_ = plainLabel(tr("Summary"), "heading");
    QLabel* conclusion_ = plainLabel();
    QLabel* notes_ = plainLabel({}, "hint");
    TextTable shown_;
};

} // namespace evoke
