#include "widgets/state/job_queue.h"

#include "core/base/error.h"
#include "widgets/state/wording.h"

namespace evoke {

void JobQueue::add(const QString& title, const QStringList& arguments, const QString& folder) {
    jobs_.push_back({title, arguments, folder});
    startNext();
}

void JobQueue::cancel(Index index) {
    Job& job = jobs_.at(index);
    if (job.state == Job::State::Waiting) job.state = Job::State::Cancelled;
    if (job.state == Job::State::Running) {
        job.state = Job::State::Cancelling;
        process_->terminate();
    }
    Q_EMIT changed();
}

void JobQueue::resume(Index index) {
    if (!jobs_.at(index).isActive()) jobs_[index].state = Job::State::Waiting;
    startNext();
}

void JobQueue::startNext() {
    const auto next = std::ranges::find(jobs_, Job::State::Waiting, &Job::state);
    if (!process_ && next != jobs_.end()) {
        Job& job = *next;
        job.state = Job::State::Running;
        job.log << commandLine(job.arguments);
        const QStringList extra = job.folder.isEmpty() ? QStringList() : QStringList{"--progress", "json"};
        process_ = std::make_unique<ChildProcess>("evoke", job.arguments + extra,
                                                  [this, &job](const QJsonObject& event) { note(job, event); });
        const auto finishIfEnded = [this, &job] {
            if (process_ && !process_->isRunning() && job.isActive()) finish(job);
        };
        connect(process_.get(), &QProcess::stateChanged, this, finishIfEnded, Qt::QueuedConnection);
        // A program that is missing has failed already.
        QMetaObject::invokeMethod(this, finishIfEnded, Qt::QueuedConnection);
    }
    Q_EMIT changed();
}

void JobQueue::note(Job& job, const QJsonObject& event) {
    job.progress.note(event);
    const QString kind = event["event"].toString();
    const QString model = event["task"]["model"].toString();
    const int fold = event["task"]["fold"].toInt();
    if (kind == "warning") job.log << worded(messageIn(event, "message"));
    if (kind == "plan")
        job.log << formatted(tr("Tasks to run on %3: %1 of %2."), event["pending"].toInt(), event["tasks"].toInt(),
                             event["device"].toString());
    if (kind == "finished") job.log << formatted(tr("%1, fold %2: finished."), model, fold + 1);
    if (kind == "failed")
        job.log << formatted(tr("%1, fold %2: failed: %3"), model, fold + 1, worded(messageIn(event, "reason")));
    if (kind == "epoch") {
        // A model is shown from its first epoch on, so that two which overlap do not take turns.
        if (!job.histories.contains(model)) job.model = model;
        QJsonArray& history = job.histories[model][fold];
        if (event["epoch"] == 1) history = {};
        history.append(event);
    }
    if (kind == "finished" || kind == "plan") Q_EMIT resultsChanged(job.folder);
    Q_EMIT changed();
}

void JobQueue::finish(Job& job) {
    const Message failure = process_->failure();
    job.state = failure.isEmpty()                     ? Job::State::Done
                : job.state == Job::State::Cancelling ? Job::State::Cancelled
                                                      : Job::State::Failed;
    if (job.state == Job::State::Failed) job.log << worded(failure);
    process_.reset();
    if (!job.folder.isEmpty()) Q_EMIT resultsChanged(job.folder);
    startNext();
}

} // namespace evoke
