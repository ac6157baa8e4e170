#pragma once

#include <QJsonObject>
#include <QProcess>
#include <functional>

#include "core/base/message.h"

namespace evoke {

/// Receives progress, one JSON object at a time; docs/architecture.md lists the events.
using Reporter = std::function<void(const QJsonObject&)>;

/// One of Evoke's programs as a child that cannot outlive the thread that started it.
/// It reports by JSON lines on standard output, and gives the reason for a failure on standard error.
class ChildProcess : public QProcess {
public:
    ChildProcess(const QString& program, const QStringList& arguments, Reporter reporter);
    ~ChildProcess() override;
    Q_DISABLE_COPY_MOVE(ChildProcess)

    [[nodiscard]] bool isRunning() const { return state() != NotRunning; }
    /// Empty if it ended well.
    [[nodiscard]] Message failure() const;
    /// What it has printed so far is no part of a later failure.
    void forgetErrors() { errors_.clear(); }

private:
    QByteArray errors_;
    Message error_;
};

[[nodiscard]] QJsonObject warningEvent(const Message& warning);
/// Prints a program's last words on standard error; and as a message, if a ChildProcess is listening.
void reportFailure(const Message& reason, const QString& prefix = {});

[[nodiscard]] QString programPath(const QString& name);

/// Shell syntax for one argument.
[[nodiscard]] QString shellQuoted(const QString& argument);
/// The `evoke` command with these arguments, as a user would type it.
[[nodiscard]] QString commandLine(const QStringList& arguments);

} // namespace evoke
