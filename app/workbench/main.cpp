#include <QApplication>

#include "widgets/window/appearance.h"
#include "widgets/window/main_window.h"

int main(int argc, char** argv) {
    const QApplication application(argc, argv);
    evoke::setUpApplication();
    evoke::MainWindow window;
    window.show();
    window.openPaths(QApplication::arguments().mid(1));
    return QApplication::exec();
}
