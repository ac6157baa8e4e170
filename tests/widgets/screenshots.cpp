#include "tests/widgets/window_driver.h"

// Saves a screenshot of every view: evoke-screenshots RUN OUT_FOLDER [WIDTHxHEIGHT] [dark] [zh_CN] [running]
int main(int argc, char** argv) {
    const QApplication application(argc, argv);
    const QStringList arguments = QApplication::arguments();
    if (arguments.size() < 3) return 2;
    const QTemporaryDir home;
    evoke::isolateApplication(home);
    evoke::applyTheme(arguments.contains("dark"));
    evoke::applyLanguage(arguments.contains("zh_CN") ? "zh_CN" : "en");
    evoke::WindowDriver user;
    if (const QStringList size = arguments.value(3).split('x'); size.size() == 2)
        user.window.resize(size[0].toInt(), size[1].toInt());
    const auto save = [&](QWidget* widget, const QString& name, int pause) {
        QTest::qWait(pause);
        widget->grab().save(QDir(arguments[2]).filePath(name + ".png"));
    };
    user.window.openPaths({arguments[1]});
    user.settle();
    const auto* navigation = user.find<QListWidget>("navigation");
    for (int row = 0; row < navigation->count(); ++row) {
        const QString name = navigation->item(row)->data(Qt::UserRole).toString();
        if (name.isEmpty()) continue;
        user.view(name);
        save(&user.window, name, name == "study" || name == "head" ? 2000 : 100);
    }
    for (const auto& [action, pause] : {std::pair("compare", 6000), {"export", 300}}) {
        user.view("erp");
        user.trigger(action);
        auto* dialog = user.find<QDialog>();
        if (auto* models = dialog->findChild<QListWidget*>("models")) models->setCurrentRow(2);
        save(dialog, action, pause);
        dialog->reject();
    }
    if (arguments.contains("running")) {
        user.click("compareButton");
        user.click("start");
        save(&user.window, "running", 15000);
    }
    return 0;
}
