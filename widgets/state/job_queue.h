#pragma once

#include <QJsonArray>
#include <QMap>
#include <deque>

#include "core/base/numeric.h"
#include "core/run/process.h"
#include "core/run/progress.h"

namespace evoke {

/// One `evoke` command. It is a process of its own, so nothing that it does can block or end the window.
struct Job {
    enum class State : std::uint8_t { Waiting, Running, Cancelling, Cancelled, Failed, Done };

    QString title;
    QStringList arguments;
    /// The run folder, if it is a run.
    QString folder;
    State state = State::Waiting;
    RunProgress progress;
    QStringList log;
    /// The model whose epochs were last reported, and its folds' histories.
    QString model;
    QMap<QString, QMap<Index, QJsonArray>> histories;

    [[nodiscard]] bool isActive() const { return state <= State::Cancelling; }
};

/// Runs jobs one after another.
class JobQueue final : public QObject {
    Q_OBJECT

public:
    using QObject::QObject;

    void add(const QString& title, const QStringList& arguments, const QString& folder = {});
    void cancel(Index index);
    void resume(Index index);
    [[nodiscard]] const std::deque<Job>& jobs() const { return jobs_; }
    [[nodiscard]] bool isBusy() const { return std::ranges::any_of(jobs_, &Job::isActive); }

Q_SIGNALS:
    void changed();
    void resultsChanged(const QString& folder);

private:
    void startNext();
    void note(Job& job, const QJsonObject& event);
    void finish(Job& job);

    std::deque<Job> jobs_;
    std::unique_ptr<ChildProcess> process_;
};

} // namespace evoke
