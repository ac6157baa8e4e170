#include "core/run/worker.h"

#include "core/base/error.h"
#include "core/base/files.h"

namespace evoke {

Worker::Worker(const QString& purpose)
    : process_("evoke-worker", {"serve", purpose}, [this](const QJsonObject& event) {
          isDone_ = isDone_ || event["event"] == "done";
          if (reporter_) reporter_(event);
      }) {}

void Worker::begin(const QJsonObject& job, Reporter reporter) {
    reporter_ = std::move(reporter);
    isDone_ = false;
    process_.forgetErrors();
    process_.write(compactJson(job) + '\n');
}

void Worker::lendCores(Index count) {
    // One byte, which cannot be taken for the brace that opens a job.
    process_.write(QByteArray(1, static_cast<char>(std::min<Index>(count, 64))));
}

void Worker::perform(const QJsonObject& job, const Reporter& reporter) {
    // Queued, because a reporter that cancels must not throw through Qt.
    const auto events = std::make_shared<std::vector<QJsonObject>>();
    begin(job, [events](const QJsonObject& event) {
        if (event["event"] != "done") events->push_back(event);
    });
    while (isBusy()) {
        process_.waitForReadyRead(100);
        events->emplace_back();
        for (const QJsonObject& event : std::exchange(*events, {})) {
            if (reporter) reporter(event);
        }
    }
    if (isDone_) return;
    if (process_.exitStatus() == QProcess::NormalExit && process_.exitCode() == 2)
        throw Worded<InputError>(process_.failure());
    if (!process_.failure().isEmpty()) throw Worded<std::runtime_error>(process_.failure());
}

void runWorker(const QJsonObject& job, const Reporter& reporter) {
    Worker(job["job"].toString()).perform(job, reporter);
}

} // namespace evoke
