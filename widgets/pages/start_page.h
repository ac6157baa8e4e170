#pragma once

#include "widgets/controls/controls.h"
#include "widgets/state/run_library.h"

namespace evoke {

/// Ways to begin: recent studies, simulated examples, templates, and the user's own files.
class StartPage final : public QWidget {
    Q_OBJECT

public:
    explicit StartPage(RunLibrary& library);

Q_SIGNALS:
    void pathWanted(const QString& path);
    void resumeWanted(const evoke::RunState& run);
    void exampleWanted(const QString& kind);
    void templateWanted(const QString& name);
    void filesWanted();
    void folderWanted();

private:
    void showEvent(QShowEvent* event) override;
    void listRecent();

    RunLibrary& library_;
    QListWidget* recent_ = nullptr;
};

} // namespace evoke
