#include <unistd.h>

#include <QDateTime>
#include <QDir>
#include <QRegularExpression>
#include <QStandardPaths>
#include <QThread>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/run/runner.h"

namespace evoke {
namespace {

QString slurmCommand(const QString& program, const QStringList& arguments, const QByteArray& input = {}) {
    if (QStandardPaths::findExecutable(program).isEmpty())
        refuse("Slurm's %1 is not on this machine. Run on a cluster's login node, or use --executor local.", program);
    QProcess process;
    process.start(program, arguments);
    process.write(input);
    process.closeWriteChannel();
    if (!process.waitForFinished(120'000) || process.exitStatus() != QProcess::NormalExit || process.exitCode() != 0) {
        fail("%1 failed: %2", program, process.readAllStandardError().trimmed());
    }
    return process.readAllStandardOutput();
}

/// Follows tasks by their element of a job array, "JOB_INDEX". The list is kept in the run folder, so that
/// the same command finds its jobs again after a logout.
class SlurmRun {
public:
    SlurmRun(const RunFolder& run, const RunOptions& options)
        : run_(&run), options_(&options), folder_(run.file("slurm")) {
        makeFolder(folder_.path());
        if (folder_.exists("jobs.json")) submitted_ = readJson(folder_.filePath("jobs.json"));
    }

    void submitMissing(const std::vector<TaskId>& tasks) {
        const auto states = queueStates();
        std::vector<TaskId> missing;
        for (const TaskId& task : tasks) {
            const QString element = submitted_.value(keyOf(task)).toString();
            if (states.contains(element)) {
                followed_[element] = task;
            } else if (run_->isFinished(task)) {
                settleTask(*run_, task, {}, options_->reporter);
            } else {
                missing.push_back(task);
            }
        }
        static const QRegularExpression limit(R"(MaxArraySize\s*=\s*(\d+))");
        const Index most = limit.match(slurmCommand("scontrol", {"show", "config"})).captured(1).toLongLong();
        if (most < 1)
            refuse("this cluster allows no job arrays. Ask its administrator, or use --executor local inside one job.");
        for (Index first = 0; first < std::ssize(missing); first += most) {
            submitArray(std::span(missing).subspan(first, std::min(most, std::ssize(missing) - first)));
        }
    }

    void follow() {
        for (Index polls = 0; !followed_.isEmpty(); ++polls) {
            // Ask often at first, for short jobs, and then spare the controller.
            for (Index tick = 0; tick < std::min<Index>(5 + polls, 100) && !options_->cancelled(); ++tick)
                QThread::msleep(100);
            if (options_->cancelled()) {
                slurmCommand("scancel", followed_.keys());
                return;
            }
            try {
                settleEnded(queueStates());
            } catch (const std::runtime_error& error) {
                options_->reporter({{"event", "warning"}, {"message", formatted("%1. Trying again.", error.what())}});
            }
        }
    }

private:
    [[nodiscard]] QString keyOf(const TaskId& task) const {
        return QDir(run_->path()).relativeFilePath(run_->taskPath(task));
    }

    /// Pending, running, suspended and requeued elements; those that have ended are absent.
    static QMap<QString, QString> queueStates() {
        QMap<QString, QString> states;
        for (const QString& line : slurmCommand("squeue", {"--noheader", "--array", "--all",
                                                           "--user=" + toText(getuid()), "--format=%F_%K %T"})
                                       .split('\n')) {
            if (line.contains(' ')) states[line.section(' ', 0, 0)] = line.section(' ', 1);
        }
        return states;
    }

    void submitArray(std::span<const TaskId> tasks) {
        QString script = "#!/bin/sh\ncase $SLURM_ARRAY_TASK_ID in\n";
        for (Index i = 0; i < std::ssize(tasks); ++i) {
            script += formatted("%1) exec %2 %3 >/dev/null ;;\n", i, shellQuoted(programPath("evoke-worker")),
                                shellQuoted(compactJson(taskJob(*run_, tasks[i], options_->device))));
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
                                              {"--gres=gpu:", slurm.gpus > 0 ? toText(slurm.gpus) : ""}};
        for (const QString& flag : settings.keys()) {
            if (!settings[flag].isEmpty()) arguments << flag + settings[flag];
        }
        const QString job =
            slurmCommand("sbatch", arguments, (script + "esac\n").toUtf8()).section(';', 0, 0).trimmed();
        for (Index i = 0; i < std::ssize(tasks); ++i) {
            followed_[formatted("%1_%2", job, i)] = tasks[i];
            submitted_[keyOf(tasks[i])] = formatted("%1_%2", job, i);
        }
        writeJson(folder_.filePath("jobs.json"), submitted_);
    }

    void settleEnded(const QMap<QString, QString>& states) {
        for (const QString& element : followed_.keys()) {
            const TaskId task = followed_[element];
            if (states.value(element) == "RUNNING" && !started_.contains(element)) {
                started_ << element;
                reportTask(task, {{"event", "started"}}, options_->reporter);
            }
            if (states.contains(element)) {
                absences_.remove(element);
                continue;
            }
            // A shared file system may show the result a little after the job has left the queue.
            if (!run_->isFinished(task) && ++absences_[element] < 4) continue;
            const QString log = folder_.filePath(element + ".log");
            const QString said =
                QFileInfo::exists(log) ? QString::fromUtf8(readFile(log).right(2000)).trimmed() : QString();
            settleTask(*run_, task, formatted("Slurm job %1 ended without a result. %2", element, said).trimmed(),
                       options_->reporter);
            followed_.remove(element);
        }
    }

    const RunFolder* run_;
    const RunOptions* options_;
    QDir folder_;
    QJsonObject submitted_;
    QMap<QString, TaskId> followed_;
    QMap<QString, int> absences_;
    QStringList started_;
};

} // namespace

void runOnSlurm(const RunFolder& run, const std::vector<TaskId>& tasks, const RunOptions& options) {
    SlurmRun slurm(run, options);
    slurm.submitMissing(tasks);
    slurm.follow();
}

} // namespace evoke
