#include "widgets/state/background.h"

#include "core/base/error.h"

namespace evoke {

Background::~Background() {
    cancelled_ = true;
    thread_.waitForDone();
}

void Background::cancel() {
    waiting_ = nullptr;
    cancelled_ = true;
}

void Background::queue(std::function<Delivery(const Reporter&)> work) {
    waiting_ = std::move(work);
    if (!running_) runNext();
}

void Background::runNext() {
    if (std::exchange(running_, waiting_ != nullptr) != (waiting_ != nullptr)) Q_EMIT busyChanged(running_);
    if (!running_) return;
    cancelled_ = false;
    thread_.start([this, work = std::exchange(waiting_, nullptr)] {
        Delivery deliver;
        try {
            deliver = work([this](const QJsonObject& event) {
                if (cancelled_) fail("cancelled.");
                if (event["event"] == "progress") Q_EMIT progressed(event["fraction"].toDouble());
            });
        } catch (const std::exception& error) {
            deliver = [this, message = messageOf(error)] { Q_EMIT failed(message); };
        }
        QMetaObject::invokeMethod(this, [this, deliver] {
            if (!cancelled_) deliver();
            runNext();
        });
    });
}

} // namespace evoke
