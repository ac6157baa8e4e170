#pragma once

#include "widgets/window/controls.h"

namespace evoke {

/// Ways to begin: recent studies, simulated examples, templates, and the user's own files.
class StartPage final : public QWidget {
    Q_OBJECT

public:
    StartPage();

Q_SIGNALS:
    void pathWanted(const QString& path);
    void exampleWanted(const QString& kind);
    void templateWanted(const QString& name);
    void filesWanted();
    void folderWanted();

private:
    void showEvent(QShowEvent* event) override;

    QListWidget* recent_ = nullptr;
};

} // namespace evoke
