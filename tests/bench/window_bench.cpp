#include <iostream>

#include "core/base/files.h"
#include "tests/widgets/window_driver.h"

namespace evoke {

/// Frames a second, each one a change that has been computed and painted.
static double frameRate(WindowDriver& user, const std::function<void(int)>& change) {
    constexpr int frames = 100;
    QElapsedTimer timer;
    timer.start();
    for (int frame = 1; frame <= frames; ++frame) {
        QEventLoop loop;
        QObject::connect(user.find<FigurePage>(), &FigurePage::figureShown, &loop, &QEventLoop::quit);
        change(frame);
        loop.exec();
        for (int pass = 0; pass < 2; ++pass) QApplication::processEvents();
    }
    return frames * 1000.0 / timer.elapsed();
}

} // namespace evoke

// Times the real window on a study: evoke-window-bench STUDY [head]
int main(int argc, char** argv) {
    QElapsedTimer clock;
    clock.start();
    const QApplication application(argc, argv);
    const QTemporaryDir home;
    evoke::isolateApplication(home);
    evoke::WindowDriver user;
    QJsonObject found{{"Window up (ms)", clock.restart()}};
    qint64 longest = 0;
    QTimer heartbeat;
    QObject::connect(&heartbeat, &QTimer::timeout, [&] { longest = std::max(longest, clock.restart()); });
    heartbeat.start(2);
    const auto notePause = [&](const QString& phase) {
        found["Longest pause, " + phase + " (ms)"] = std::exchange(longest, 0);
    };
    user.window.openPaths({QApplication::arguments().value(1)});
    user.settle();
    notePause("loading");
    // By the clock, and by processor time, which other work on the machine does not lower.
    const auto noteRate = [&](const QString& what, const std::function<void(int)>& change) {
        const std::clock_t start = std::clock();
        found[what + " (frames/s)"] = evoke::frameRate(user, change);
        found[what + " (frames/s of one core)"] = 100.0 * CLOCKS_PER_SEC / (std::clock() - start);
    };
    const auto timeHead = [&] {
        user.view("head");
        QTest::qWait(2000);
        noteRate("Turning the head", [&](int frame) {
            user.window.workspace().choose([&](auto& request) { request.turn = 0.06 * frame; });
        });
        noteRate("Playing on the head", [&](int frame) {
            user.window.workspace().choose([&](auto& request) { request.seconds = 0.007 * frame; });
        });
    };
    noteRate("Dragging the cursor", [&](int frame) { user.clickFigure(0, frame * 0.007, 0); });
    if (QApplication::arguments().contains("head")) {
        timeHead();
        std::cout << evoke::compactJson(found).toStdString() << '\n';
        return 0;
    }
    user.view("recording");
    noteRate("Scrolling", [&](int frame) { user.find<QScrollBar>("position")->setValue(frame * 30'000); });
    for (const char* kind :
         {"epoch", "erp-image", "spectrum", "time-frequency", "topography", "topography-series", "head", "study"})
        user.view(kind);
    notePause("browsing");
    timeHead();
    longest = 0;
    user.click("compareButton");
    user.click("start");
    user.waitFor([&] { return !user.window.jobs().isBusy(); });
    notePause("starting and training");
    std::cout << evoke::compactJson(found).toStdString() << '\n';
    return 0;
}
