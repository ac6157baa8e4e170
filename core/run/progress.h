#pragma once

#include <QElapsedTimer>
#include <QJsonObject>

namespace evoke {

/// How far a run has come, from its events.
struct RunProgress {
    int total = 0;
    /// Failed tasks count too.
    int finished = 0;

    void note(const QJsonObject& event);
    [[nodiscard]] double fraction() const { return total > 0 ? 1.0 * finished / total : 0; }
    /// At the pace so far; empty until a task has finished.
    [[nodiscard]] QString timeLeft() const;

private:
    int resumedAt_ = 0;
    QElapsedTimer timer_;
};

/// "40 s", "12 min" or "2.5 h".
[[nodiscard]] QString roughDuration(double seconds);

} // namespace evoke
