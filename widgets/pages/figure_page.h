#pragma once

#include "widgets/drawing/figure_view.h"
#include "widgets/pages/cleaning_marks.h"
#include "widgets/pages/figure_controls.h"

namespace evoke {

/// Shows whichever figure the workspace's request names, and turns the mouse's actions into new requests.
class FigurePage final : public QWidget {
    Q_OBJECT

public:
    explicit FigurePage(Workspace& workspace);
    /// Null while a message stands in the figure's place.
    [[nodiscard]] const Figure* figure() const { return stack_->currentWidget() == view_ ? &view_->figure() : nullptr; }
    [[nodiscard]] bool isBusy() const { return maker_.isBusy(); }

Q_SIGNALS:
    void kindWanted(const QString& kind);
    void figureShown();

private:
    void refresh();
    void say(const QString& message, bool busy = false);
    void respond(const Pick& pick);
    void scroll(double steps, Qt::KeyboardModifiers modifiers);
    void listTrials(Index truth, Index guess);
    void openTrial(Index trial);
    void showEvent(QShowEvent* event) override;

    Workspace& workspace_;
    FigureView* view_ = new FigureView;
    FigureControls* controls_;
    QStackedWidget* stack_ = new QStackedWidget;
    QLabel* message_ = plainLabel({}, "hint");
    QProgressBar* progress_ = new QProgressBar;
    QPushButton* cancel_;
    QScrollBar* position_;
    QScrollBar* rows_;
    CleaningMarks* marks_;
    QLabel* hint_ = plainLabel({}, "hint");
    QTimer patience_;
    QString shownKind_;
    std::shared_ptr<const Explanation> explanation_;
    Background maker_;
};

} // namespace evoke
