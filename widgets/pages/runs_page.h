#pragma once

#include "widgets/controls/controls.h"
#include "widgets/state/run_library.h"

namespace evoke {

/// The library's runs with their states, to open, resume or compare.
class RunsPage final : public QWidget {
    Q_OBJECT

public:
    explicit RunsPage(RunLibrary& library);

Q_SIGNALS:
    void openWanted(const QString& folder);
    void resumeWanted(const evoke::RunState& run);

private:
    void refresh();
    void refreshButtons();
    void compareChosen();
    [[nodiscard]] std::vector<RunState> chosen() const;
    void showEvent(QShowEvent* event) override;

    RunLibrary& library_;
    std::vector<RunState> runs_;
    QTableWidget* table_;
    QPushButton* open_;
    QPushButton* resume_;
    QPushButton* compare_;
    Background reader_;
};

} // namespace evoke
