#pragma once

#include "widgets/drawing/figure_view.h"
#include "widgets/pages/channels_table.h"
#include "widgets/pages/study_form.h"

namespace evoke {

/// Imports recordings and edits a study: its settings, files, channels and events, and a preview of the outcome.
class StudyPage final : public QWidget {
    Q_OBJECT

public:
    explicit StudyPage(Workspace& workspace);
    [[nodiscard]] const Figure& figure() const { return preview_->figure(); }
    void finishTyping() { form_->finishTyping(); }

private:
    void refresh();
    void showEvents(const QMap<QString, int>& counts);
    void commitClasses();
    void showEvent(QShowEvent* event) override;

    Workspace& workspace_;
    StudyForm* form_;
    QTabWidget* tabs_;
    QTableWidget* events_;
    ChannelsTable* channels_;
    QTableWidget* decisions_;
    QLabel* eventHint_ = plainLabel({}, "hint");
    FigureView* preview_ = new FigureView;
    QLabel* problem_ = plainLabel({}, "problem");
    QPlainTextEdit* account_;
    Background previewer_;
};

} // namespace evoke
