#include "core/run/run_state.h"

#include <unistd.h>

#include <QFileInfo>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/base/translation.h"

namespace evoke {

RunState RunState::of(const RunFolder& run) {
    RunState state{.path = run.path(),
                   .name = run.study().name,
                   .started = QDateTime::fromString(readJson(run.file("run.json"))["started"].toString(), Qt::ISODate),
                   .usesSlurm = QFileInfo::exists(run.file("slurm"))};
    // Closing the file would release a lock of this very process, so the runner itself must not ask.
    QFile lock(run.file(".lock"));
    state.isRunning = lock.open(QIODevice::ReadOnly) && lockf(lock.handle(), F_TEST, 0) != 0;
    for (const QString& label : run.study().modelLabels()) {
        for (const TaskId& task : run.tasks(label)) {
            ++state.tasks;
            state.finished += run.isFinished(task) ? 1 : 0;
        }
    }
    return state;
}

QString RunState::text() const {
    if (finished == tasks) return Text::tr("Finished");
    return formatted(isRunning ? Text::tr("Running: %1 of %2 tasks") : Text::tr("Interrupted: %1 of %2 tasks"),
                     finished, tasks);
}

QStringList RunState::resumeArguments() const {
    const QStringList arguments{"run", path + "/study.toml", "--out", path};
    return usesSlurm ? arguments + QStringList{"--executor", "slurm"} : arguments;
}

} // namespace evoke
