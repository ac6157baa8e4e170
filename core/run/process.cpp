#include "core/run/process.h"

#include <sys/prctl.h>
#include <unistd.h>

#include <QCoreApplication>
#include <QDir>
#include <QJsonDocument>
#include <QRegularExpression>
#include <csignal>
#include <cstring>
#include <iostream>

#include "core/base/error.h"
#include "core/base/files.h"

namespace evoke {

QJsonObject warningEvent(const Message& warning) { return withMessage({{"event", "warning"}}, "message", warning); }

void reportFailure(const Message& reason, const QString& prefix) {
    if (qEnvironmentVariableIntValue("EVOKE_PARENT") == getppid())
        std::cout << compactJson(withMessage({{"event", "error"}}, "message", reason)).toStdString() << '\n'
                  << std::flush;
    std::cerr << (prefix + reason.text()).toStdString() << '\n';
}

QString programPath(const QString& name) {
    return QDir::cleanPath(QCoreApplication::applicationDirPath() + "/../bin/" + name);
}

ChildProcess::ChildProcess(const QString& program, const QStringList& arguments, Reporter reporter) {
    // While the signal is ignored, as some launchers leave it, a child's exit status is lost.
    struct sigaction handling{};
    if (sigaction(SIGCHLD, nullptr, &handling) == 0 && handling.sa_handler == SIG_IGN)
        std::ignore = std::signal(SIGCHLD, SIG_DFL);
    setChildProcessModifier([owner = getpid()] {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        // Ctrl-C is for the owner, who then stops its children in good order.
        setpgid(0, 0);
        if (getppid() != owner) _exit(1);
    });
    connect(this, &QProcess::readyReadStandardOutput, this, [this, reporter = std::move(reporter)] {
        while (canReadLine()) {
            const QJsonDocument line = QJsonDocument::fromJson(readLine());
            if (line["event"] == "error") {
                error_ = messageIn(line.object(), "message");
            } else if (line.isObject() && reporter) {
                reporter(line.object());
            }
        }
    });
    connect(this, &QProcess::readyReadStandardError, this,
            [this] { errors_ = (errors_ + readAllStandardError()).right(4000); });
    QProcessEnvironment environment = QProcessEnvironment::systemEnvironment();
    environment.insert("EVOKE_PARENT", toText(getpid()));
    setProcessEnvironment(environment);
    start(programPath(program), arguments);
}

ChildProcess::~ChildProcess() {
    disconnect();
    kill();
    waitForFinished();
}

Message ChildProcess::failure() const {
    const QString said = QString::fromUtf8(errors_).trimmed();
    if (error() == FailedToStart)
        return Message("%1 could not be started (%2). Reinstall Evoke.", program(), errorString());
    if (exitStatus() == CrashExit) {
        Messages parts{Message("the process crashed or was killed (%1).", QString(strsignal(exitCode())))};
        if (exitCode() == SIGKILL) parts << Message("If memory ran out, lower --jobs.");
        if (!said.isEmpty()) parts << Message::verbatim(said);
        return Message::joined(parts, " ");
    }
    if (exitCode() == 0) return {};
    if (!error_.isEmpty()) return error_;
    return said.isEmpty() ? Message("the process ended with status %1.", exitCode()) : Message::verbatim(said);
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
