#pragma once

#include "widgets/controls/controls.h"
#include "widgets/state/workspace.h"

namespace evoke {

/// Makes the study a speller's: its matrix of symbols, the events that flash them, and what was to be spelt.
class SpellerDialog final : public QDialog {
    Q_OBJECT

public:
    SpellerDialog(Workspace& workspace, QWidget* parent);
    void accept() override;

private:
    void showStimuli(const std::vector<NamedList>& stimuli);
    [[nodiscard]] std::vector<NamedList> stimuli() const;

    Workspace& workspace_;
    QPlainTextEdit* symbols_ = new QPlainTextEdit;
    QLineEdit* rows_ = new QLineEdit;
    QLineEdit* columns_ = new QLineEdit;
    QLineEdit* text_ = new QLineEdit;
    QLineEdit* targets_ = new QLineEdit;
    QLineEdit* round_ = new QLineEdit;
    QLineEdit* pause_ = new QLineEdit;
    QLabel* problem_ = plainLabel({}, "problem");
};

} // namespace evoke
