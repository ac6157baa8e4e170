#include "core/run/process.h"

#include <sys/prctl.h>
#include <unistd.h>

#include <QCoreApplication>
#include <QDir>
#include <QJsonDocument>
#include <QRegularExpression>
#include <csignal>
#include <cstring>

#include "core/base/error.h"
#include "core/base/files.h"

namespace evoke {

QString programPath(const QString& name) {
    return QDir::cleanPath(QCoreApplication::applicationDirPath() + "/../bin/" + name);
}

ChildProcess::ChildProcess(const QString& program, const QStringList& arguments, Reporter reporter) {
    setChildProcessModifier([owner = getpid()] {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        // Ctrl-C is for the owner, who then stops its children in good order.
        setpgid(0, 0);
        if (getppid() != owner) _exit(1);
    });
    connect(this, &QProcess::readyReadStandardOutput, this, [this, reporter = std::move(reporter)] {
        while (canReadLine()) {
            const QJsonDocument line = QJsonDocument::fromJson(readLine());
            if (line.isObject() && reporter) reporter(line.object());
        }
    });
    connect(this, &QProcess::readyReadStandardError, this,
            [this] { errors_ = (errors_ + readAllStandardError()).right(4000); });
    start(programPath(program), arguments);
}

ChildProcess::~ChildProcess() {
    disconnect();
    kill();
    waitForFinished();
}

QString ChildProcess::failure() const {
    const QString said = QString::fromUtf8(errors_).trimmed();
    if (error() == FailedToStart)
        return formatted("%1 could not be started (%2). Reinstall Evoke.", program(), errorString());
    if (exitStatus() == CrashExit) {
        const QString hint = exitCode() == SIGKILL ? " If memory ran out, lower --jobs." : "";
        return formatted("the process crashed or was killed (%1).%2 %3", strsignal(exitCode()), hint, said).trimmed();
    }
    if (exitCode() == 0) return {};
    return said.isEmpty() ? formatted("the process ended with status %1.", exitCode()) : said;
}

void runWorker(const QJsonObject& job, const Reporter& reporter) {
    // Queued, because a reporter that cancels must not throw through Qt.
    std::vector<QJsonObject> events;
    ChildProcess worker("evoke-worker", {"-"}, [&](const QJsonObject& event) { events.push_back(event); });
    worker.write(compactJson(job));
    worker.closeWriteChannel();
    while (worker.isRunning()) {
        worker.waitForFinished(100);
        events.emplace_back();
        for (const QJsonObject& event : std::exchange(events, {})) {
            if (reporter) reporter(event);
        }
    }
    if (worker.exitStatus() == QProcess::NormalExit && worker.exitCode() == 2) refuse("%1", worker.failure());
    if (!worker.failure().isEmpty()) fail("%1", worker.failure());
}

QString shellQuoted(const QString& argument) {
    static const QRegularExpression plain(R"(\A[A-Za-z0-9_./=-]+\z)");
    return argument.contains(plain) ? argument : '\'' + QString(argument).replace('\'', "'\\''") + '\'';
}

QString commandLine(const QStringList& arguments) {
    QString line = "evoke";
    for (const QString& argument : arguments) line += ' ' + shellQuoted(argument);
    return line;
}

} // namespace evoke
