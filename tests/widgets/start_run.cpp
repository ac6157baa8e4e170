#include "tests/widgets/window_driver.h"

// Starts a study's run in the window and stays open, for a test to kill: evoke-start-run STUDY
int main(int argc, char** argv) {
    const QApplication application(argc, argv);
    const QTemporaryDir home;
    evoke::isolateApplication(home);
    evoke::WindowDriver user;
    user.window.openPaths({QApplication::arguments().value(1)});
    user.settle();
    user.click("compareButton");
    user.click("start");
    return QApplication::exec();
}
