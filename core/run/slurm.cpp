#include <unistd.h>

#include <QDeadlineTimer>
#include <QDir>
#include <QRegularExpression>
#include <QStandardPaths>
#include <QThread>
#include <deque>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/run/executors.h"

namespace evoke {
namespace {

QString slurmCommand(const QString& program, const QStringList& arguments, const QByteArray& input = {}) {
    if (QStandardPaths::findExecutable(program).isEmpty())
        refuse("Slurm's %1 is not on this machine. Run on a cluster's login node, or use --executor local.", program);
    QProcess process;
    // Ctrl-C must not end a submission whose job could then not be cancelled.
    process.setChildProcessModifier([] { setpgid(0, 0); });
    process.start(program, arguments);
    process.write(input);
    process.closeWriteChannel();
    if (!process.waitForFinished(120'000) || process.exitStatus() != QProcess::NormalExit || process.exitCode() != 0) {
        fail("%1 failed: %2", program, process.readAllStandardError().trimmed());
    }
    return process.readAllStandardOutput();
}

/// Whether a job that is pending for this reason will be so for ever: it asks for what its partition, account or QOS
/// does not allow any one job.
bool cannotClear(const QString& reason) {
    static const QRegularExpression lasting(
        "^(PartitionTimeLimit|PartitionConfig|BadConstraints|Invalid(Account|QOS)|(Account|QOS)NotAllowed|"
        "MaxMemPerLimit|"
        "DependencyNeverSatisfied|(Assoc|QOS)Max\\w*Per(Job|Node)(Limit)?|QOSMin\\w+)$");
    return reason.contains(lasting);
}

/// Whether a command failed for want of the controller, and not for what it asked.
bool mayPass(const QString& complaint) {
    static const QRegularExpression passing("timed out|Unable to contact|temporarily|try again",
                                            QRegularExpression::CaseInsensitiveOption);
    return complaint.contains(passing);
}

/// The most elements that one array may have.
Index largestArray() {
    const QString config = slurmCommand("scontrol", {"show", "config"});
    const auto setting = [&](const QString& name) {
        return QRegularExpression(name + R"(\s*=\s*(\d+))").match(config).captured(1).toLongLong();
    };
    if (setting("MaxArraySize") < 1)
        refuse("this cluster allows no job arrays. Ask its administrator, or use --executor local inside one job.");
    return setting("max_array_tasks") > 0 ? std::min(setting("max_array_tasks"), setting("MaxArraySize"))
                                          : setting("MaxArraySize");
}

struct QueueEntry {
    QString state;
    QString reason;
};
using Queue = QMap<QString, QueueEntry>;

/// Follows tasks by their element of a job array, "JOB_INDEX". The list is kept in the run folder, so that
/// the same command finds its jobs again after a logout.
class SlurmRun {
public:
    SlurmRun(const RunFolder& run, const RunOptions& options, const Placement& placement)
        : run_(&run), options_(&options), placement_(&placement), folder_(run.file("slurm")) {
        makeFolder(folder_.path());
        if (folder_.exists("jobs.json")) submitted_ = readJson(folder_.filePath("jobs.json"));
    }

    void submitMissing(const std::vector<TaskId>& tasks) {
        const auto states = queueStates();
        for (const TaskId& task : tasks) {
            const QString element = submitted_.value(keyOf(task)).toString();
            if (states.contains(element)) {
                followed_[element] = task;
            } else if (run_->isFinished(task)) {
                settleTask(*run_, task, {}, options_->reporter);
            } else {
                waiting_.push_back(task);
            }
        }
        largestArray_ = largestArray();
        feedQueue();
    }

    void follow() {
        for (Index polls = 0; !followed_.isEmpty() || !waiting_.empty(); ++polls) {
            // Ask often at first, for short jobs, and then spare the controller.
            for (Index tick = 0; tick < std::min<Index>(5 + polls, 100) && !options_->cancelled(); ++tick)
                QThread::msleep(100);
            if (options_->cancelled()) {
                if (!followed_.isEmpty()) slurmCommand("scancel", followed_.keys());
                return;
            }
            try {
                const Queue queue = queueStates();
                settleEnded(queue);
                if (queue.size() < crowdedAt_) feedQueue();
            } catch (const InputError&) {
                throw;
            } catch (const std::runtime_error& error) {
                options_->reporter(warningEvent(Message("%1. Trying again.", messageOf(error))));
            }
        }
    }

private:
    [[nodiscard]] QString keyOf(const TaskId& task) const {
        return QDir(run_->path()).relativeFilePath(run_->taskPath(task));
    }

    /// Pending, running, suspended and requeued elements; those that have ended are absent.
    static Queue queueStates() {
        Queue states;
        for (const QString& line : slurmCommand("squeue", {"--noheader", "--array", "--all",
                                                           "--user=" + toText(getuid()), "--format=%F_%K %T %r"})
                                       .split('\n')) {
            if (line.contains(' '))
                states[line.section(' ', 0, 0)] = {line.section(' ', 1, 1), line.section(' ', 2).trimmed()};
        }
        return states;
    }

    [[nodiscard]] bool needsGpu(const TaskId& task) const {
        return run_->study().slurm.gpus > 0 && options_->device != "cpu" && !placement_->onCpu.contains(task.label);
    }

    /// Submits as many tasks as the user's limit of queued jobs leaves room for. That limit shows only by a refusal.
    void feedQueue() {
        for (Index most = largestArray_; !waiting_.empty() && !options_->cancelled();) {
            const auto end = std::ranges::find_if(
                waiting_, [&](const TaskId& task) { return needsGpu(task) != needsGpu(waiting_[0]); });
            const Index count = std::min<Index>(most, end - waiting_.begin());
            try {
                submitArray({waiting_.begin(), waiting_.begin() + count});
                waiting_.erase(waiting_.begin(), waiting_.begin() + count);
            } catch (const std::runtime_error& error) {
                if (!QString(error.what()).contains(QRegularExpression("(MaxSubmit|GrpSubmit)Job"))) {
                    if (mayPass(error.what()) || (followed_.isEmpty() && crowdedAt_ == 0)) throw;
                    // The jobs that Slurm has taken are still followed.
                    for (Index i = 0; i < count; ++i, waiting_.pop_front())
                        settleTask(*run_, waiting_.front(), messageOf(error), options_->reporter);
                    continue;
                }
                most = count / 2;
                if (most > 0) continue;
                crowdedAt_ = queueStates().size();
                // With nothing queued, no job of this user can end and make room.
                if (crowdedAt_ == 0 && followed_.isEmpty())
                    refuse("Slurm takes no job from you now. %1", QString(error.what()));
                crowdedAt_ = std::max<Index>(1, crowdedAt_);
                return sayOnce("Slurm takes no more jobs at once, so the other tasks follow as these end.");
            }
        }
    }

    void sayOnce(const Message& note) {
        if (!said_.contains(note)) options_->reporter(warningEvent(said_.emplace_back(note)));
    }

    void submitArray(const std::vector<TaskId>& tasks) {
        // A GPU that was reserved must be used, or else the task fails and says why.
        const bool onGpu = needsGpu(tasks[0]);
        QString script = "#!/bin/sh\ncase $SLURM_ARRAY_TASK_ID in\n";
        for (Index i = 0; i < std::ssize(tasks); ++i) {
            const QString device = onGpu                                        ? "cuda"
                                   : placement_->onCpu.contains(tasks[i].label) ? "cpu"
                                                                                : options_->device;
            script += formatted("%1) %2 %3 >/dev/null ;;\n", i, shellQuoted(programPath("evoke-worker")),
                                shellQuoted(compactJson(taskJob(*run_, tasks[i], device))));
        }
        const SlurmSettings& slurm = run_->study().slurm;
        QStringList arguments{
            "--parsable",
            "--job-name=evoke",
            "--requeue",
            "--cpus-per-task=1",
            "--chdir=" + folder_.path(),
            "--output=%A_%a.log",
            formatted("--array=0-%1", tasks.size() - 1) + (options_->jobs > 0 ? '%' + toText(options_->jobs) : "")};
        const QMap<QString, QString> settings{{"--partition=", slurm.partition},
                                              {"--account=", slurm.account},
                                              {"--mem=", slurm.memory},
                                              {"--time=", slurm.time},
                                              {"--gres=gpu:", onGpu ? toText(slurm.gpus) : ""}};
        for (const QString& flag : settings.keys()) {
            if (!settings[flag].isEmpty()) arguments << flag + settings[flag];
        }
        const QString job =
            slurmCommand("sbatch", arguments,
                         (script + "esac || { echo \"Failed: exit status $?\" >&2; exit 1; }\n").toUtf8())
                .section(';', 0, 0)
                .trimmed();
        for (Index i = 0; i < std::ssize(tasks); ++i) {
            followed_[formatted("%1_%2", job, i)] = tasks[i];
            submitted_[keyOf(tasks[i])] = formatted("%1_%2", job, i);
        }
        writeJson(folder_.filePath("jobs.json"), submitted_);
    }

    void settleEnded(const Queue& queue) {
        QMap<QString, QStringList> stuck;
        for (const QString& element : followed_.keys()) {
            const auto [state, reason] = queue.value(element);
            if (state == "RUNNING" && !started_.contains(element)) {
                started_ << element;
                reportTask(followed_[element], {{"event", "started"}}, options_->reporter);
            }
            if (state == "PENDING" && cannotClear(reason)) {
                stuck[reason] << element;
            } else if (state == "PENDING" && reason != "None") {
                sayOnce(Message("Jobs are pending. Slurm's reason: %1.", reason));
            }
            queue.contains(element) ? void(patience_.remove(element)) : settleAbsent(element);
        }
        for (const auto& [reason, elements] : stuck.asKeyValueRange()) {
            slurmCommand("scancel", elements);
            const Message failure("Slurm would never start its job (%1). Change the study's Slurm settings.", reason);
            for (const QString& element : elements)
                settleTask(*run_, followed_.take(element), failure, options_->reporter);
        }
    }

    void settleAbsent(const QString& element) {
        const QString log = folder_.filePath(element + ".log");
        const QString said =
            QFileInfo::exists(log) ? QString::fromUtf8(readFile(log).right(2000)).trimmed() : QString();
        // NFS may go on denying a new file for 60 s. Only Slurm's or the worker's own word of a failure cuts that
        // short.
        static const QRegularExpression ended("CANCELLED|oom.kill|^Failed: ", QRegularExpression::MultilineOption);
        if (!patience_.contains(element)) patience_[element] = QDeadlineTimer(65'000);
        if (!run_->isFinished(followed_[element]) && !patience_[element].hasExpired() && !said.contains(ended)) return;
        settleTask(*run_, followed_.take(element), Message("Slurm job %1 ended without a result. %2", element, said),
                   options_->reporter);
    }

    const RunFolder* run_;
    const RunOptions* options_;
    const Placement* placement_;
    QDir folder_;
    QJsonObject submitted_;
    QMap<QString, TaskId> followed_;
    std::deque<TaskId> waiting_;
    Index largestArray_ = 1;
    /// How many of the user's jobs were queued when Slurm last took no more.
    Index crowdedAt_ = 0;
    QMap<QString, QDeadlineTimer> patience_;
    Messages said_;
    QStringList started_;
};

} // namespace

void runOnSlurm(const RunFolder& run, const std::vector<TaskId>& tasks, const RunOptions& options,
                const Placement& placement) {
    SlurmRun slurm(run, options, placement);
    slurm.submitMissing(tasks);
    slurm.follow();
}

} // namespace evoke
