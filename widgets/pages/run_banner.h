#pragma once

#include "widgets/controls/controls.h"
#include "widgets/state/run_library.h"
#include "widgets/state/workspace.h"

namespace evoke {

/// Above the results: says when they are incomplete, or were made with other settings than the study now has.
class RunBanner final : public QFrame {
    Q_OBJECT

public:
    RunBanner(Workspace& workspace, RunLibrary& library);
    /// Whether the page below it shows results.
    void setRelevant(bool relevant);

Q_SIGNALS:
    void resumeWanted(const evoke::RunState& run);

private:
    void refresh();

    Workspace& workspace_;
    RunLibrary& library_;
    QLabel* text_ = plainLabel();
    QPushButton* resume_;
    bool relevant_ = false;
};

} // namespace evoke
