#pragma once

#include <QObject>
#include <QThreadPool>
#include <atomic>
#include <functional>
#include <memory>

#include "core/run/process.h"

namespace evoke {

/// Runs one piece of work at a time off the window's thread, and delivers its outcome on it.
/// Work that is asked for meanwhile waits, and only the latest of it runs.
class Background final : public QObject {
    Q_OBJECT

public:
    explicit Background(QObject* parent = nullptr) : QObject(parent) { thread_.setMaxThreadCount(1); }
    ~Background() override;

    /// `work` takes a Reporter, which throws once the work is cancelled. `done` takes its result.
    template <typename Work, typename Done>
    void start(Work work, Done done) {
        queue([work = std::move(work), done = std::move(done)](const Reporter& reporter) -> Delivery {
            return [result = std::make_shared<decltype(work(reporter))>(work(reporter)), done] {
                done(std::move(*result));
            };
        });
    }

    /// Drops the waiting work and the outcome of the running one.
    void cancel();
    [[nodiscard]] bool isBusy() const { return running_; }

Q_SIGNALS:
    void failed(const evoke::Message& message);
    void progressed(double fraction);
    void busyChanged(bool busy);

private:
    using Delivery = std::function<void()>;
    void queue(std::function<Delivery(const Reporter&)> work);
    void runNext();

    QThreadPool thread_;
    std::function<Delivery(const Reporter&)> waiting_;
    std::atomic<bool> cancelled_ = false;
    bool running_ = false;
};

} // namespace evoke
