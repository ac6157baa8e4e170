#include "core/run/progress.h"

#include "core/base/translation.h"

namespace evoke {

void RunProgress::note(const QJsonObject& event) {
    if (event["event"] == "finished" || event["event"] == "failed") ++finished;
    if (event["event"] != "plan") return;
    total = event["tasks"].toInt();
    finished = resumedAt_ = total - event["pending"].toInt();
    timer_.start();
}

QString RunProgress::timeLeft() const {
    if (finished == resumedAt_ || finished == total) return {};
    return Text::tr("about %1 left")
        .arg(roughDuration(timer_.elapsed() / 1000.0 / (finished - resumedAt_) * (total - finished)));
}

QString roughDuration(double seconds) {
    if (seconds < 90) return QString::number(std::max(1.0, seconds), 'f', 0) + " s";
    return seconds < 5400 ? QString::number(seconds / 60, 'f', 0) + " min"
                          : QString::number(seconds / 3600, 'f', 1) + " h";
}

} // namespace evoke
