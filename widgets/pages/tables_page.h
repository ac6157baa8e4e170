#pragma once

#include "core/run/tables.h"
#include "widgets/window/controls.h"
#include "widgets/window/workspace.h"

namespace evoke {

/// The run's tables, sortable by any column.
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
    QLabel* notes_ = plainLabel({}, "hint");
    TextTable shown_;
};

} // namespace evoke
