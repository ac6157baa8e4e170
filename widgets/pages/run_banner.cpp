#include "widgets/pages/run_banner.h"

#include "widgets/state/setting_titles.h"

namespace evoke {

RunBanner::RunBanner(Workspace& workspace, RunLibrary& library)
    : workspace_(workspace),
      library_(library),
      resume_(button(
          tr("Resume"), "resumeShown", this,
          [this] {
              if (const auto run = library_.stateOf(workspace_.runFolder())) Q_EMIT resumeWanted(*run);
          },
          true)) {
    setProperty("role", "banner");
    text_->setObjectName("runBanner");
    auto* layout = new QHBoxLayout(this);
    layout->addWidget(text_, 1);
    layout->addWidget(resume_);
    for (const auto changed : {&Workspace::studyChanged, &Workspace::sourceChanged})
        connect(&workspace, changed, this, &RunBanner::refresh);
    connect(&library, &RunLibrary::changed, this, &RunBanner::refresh);
    hide();
}

void RunBanner::setRelevant(bool relevant) {
    relevant_ = relevant;
    refresh();
}

void RunBanner::refresh() {
    QStringList lines;
    const auto state = library_.stateOf(workspace_.runFolder());
    const auto& run = workspace_.results().run;
    if (state && state->finished < state->tasks)
        lines << formatted(tr("%1. The results below are incomplete."), state->text());
    QStringList changes;
    for (const QStringList& row :
         run&& relevant_ ? describeChanges(run->folder.study(), workspace_.study()) : QList<QStringList>())
        changes << formatted(tr("%1 was %2, and is now %3"), row[0], row[1], row[2]);
    if (changes.size() > 4) changes = changes.first(4) << "…";
    if (!changes.isEmpty())
        lines << formatted(tr("These results were made with earlier settings: %1."), changes.join("; "));
    text_->setText(lines.join('\n'));
    resume_->setVisible(state && state->isInterrupted());
    setVisible(relevant_ && !lines.isEmpty());
}

} // namespace evoke
