#pragma once

#include <QtTest>

#include "widgets/pages/figure_page.h"
#include "widgets/window/appearance.h"
#include "widgets/window/main_window.h"

namespace evoke {

/// Works the real window as a user would, for tests, benchmarks and screenshots.
class WindowDriver {
public:
    WindowDriver() {
        window.resize(1366, 768);
        window.show();
        std::ignore = QTest::qWaitForWindowExposed(&window);
        window.activateWindow();
        std::ignore = QTest::qWaitForWindowActive(&window);
    }

    static bool waitFor(const std::function<bool()>& condition) { return QTest::qWaitFor(condition, 120'000); }

    template <typename Widget>
    Widget* find(const QString& name = {}) {
        Widget* found = nullptr;
        waitFor([&] {
            for (Widget* widget : window.findChildren<Widget*>()) {
                if (widget->isVisible() && (name.isEmpty() || widget->objectName() == name)) found = widget;
            }
            return found != nullptr;
        });
        if (found == nullptr) qFatal("The window has no control '%s'", qPrintable(name));
        return found;
    }

    void click(const QString& name) {
        auto* control = find<QAbstractButton>(name);
        waitFor([&] { return control->isEnabled(); });
        QTest::mouseClick(control, Qt::LeftButton, {}, {8, control->height() / 2});
    }

    void trigger(const QString& name) { window.findChild<QAction*>(name)->trigger(); }

    void choose(const QString& name, const QVariant& value) {
        auto* box = find<QComboBox>(name);
        box->setCurrentIndex(box->findData(value));
    }

    void type(const QString& name, const QString& text) {
        auto* edit = find<QLineEdit>(name);
        edit->setFocus();
        edit->selectAll();
        QTest::keyClicks(edit, text);
        QTest::keyClick(edit, Qt::Key_Enter);
    }

    /// Clicks an entry of the list on the left, and waits for its figure or message.
    const Figure* view(const QString& name) {
        auto* list = find<QListWidget>("navigation");
        const QModelIndex entry =
            list->model()->match(list->model()->index(0, 0), Qt::UserRole, name, 1, Qt::MatchExactly).first();
        list->scrollTo(entry);
        QTest::mouseClick(list->viewport(), Qt::LeftButton, {}, list->visualRect(entry).center());
        return settle();
    }

    const Figure* settle() {
        auto* page = window.findChild<FigurePage*>();
        waitFor([&] { return !window.workspace().isLoading() && !page->isBusy(); });
        QTest::qWait(60);
        return page->isVisible() ? page->figure() : nullptr;
    }

    void clickFigure(Index panel, double x, double y) {
        auto* figure = find<FigureView>();
        QTest::mouseClick(figure, Qt::LeftButton, {}, figure->pixelOf(panel, x, y));
    }

    void dragFigure(Index panel, double from, double to) {
        auto* figure = find<FigureView>();
        const QPoint end = figure->pixelOf(panel, to, 0);
        QTest::mousePress(figure, Qt::LeftButton, {}, figure->pixelOf(panel, from, 0));
        QTest::mouseMove(figure, end);
        QTest::mouseRelease(figure, Qt::LeftButton, {}, end);
    }

    /// Through the window system, which sends an event that a control ignores on to its parents.
    void turnWheel(QWidget* over, int steps, Qt::KeyboardModifiers modifiers = {}) {
        const QPoint centre = over->rect().center();
        QWheelEvent wheel(over->mapTo(&window, centre), over->mapToGlobal(centre), {}, {0, 120 * steps}, {}, modifiers,
                          Qt::NoScrollPhase, false);
        QSpontaneKeyEvent::setSpontaneous(&wheel);
        qApp->notify(window.windowHandle(), &wheel);
    }

    void clickTab(const QString& bar, int index) {
        QTabBar* tabs = find<QTabWidget>(bar)->tabBar();
        QTest::mouseClick(tabs, Qt::LeftButton, {}, tabs->tabRect(index).center());
    }

    /// At the cell's left edge, where its box is.
    void clickCell(const QString& name, int row, int column, Qt::KeyboardModifiers modifiers = {}) {
        auto* table = find<QTableWidget>(name);
        waitFor([&] { return table->rowCount() > row; });
        table->scrollToItem(table->item(row, column));
        const QRect cell = table->visualItemRect(table->item(row, column));
        QTest::mouseClick(table->viewport(), Qt::LeftButton, modifiers, {cell.left() + 9, cell.center().y()});
    }

    /// Types a path into the next file dialog that opens.
    void answerFileDialog(const QString& path) {
        auto* poll = new QTimer(&window);
        QObject::connect(poll, &QTimer::timeout, poll, [=] {
            auto* dialog = qobject_cast<QFileDialog*>(QApplication::activeModalWidget());
            if (dialog == nullptr) return;
            poll->deleteLater();
            poll->stop();
            dialog->findChild<QLineEdit*>("fileNameEdit")->setText(path);
            static_cast<QDialog*>(dialog)->accept();
        });
        poll->start(20);
    }

    MainWindow window;
};

/// Keeps settings, examples and the cache out of the user's own folders.
inline void isolateApplication(const QTemporaryDir& home) {
    for (const char* variable : {"XDG_CONFIG_HOME", "XDG_DATA_HOME", "EVOKE_CACHE"})
        qputenv(variable, home.filePath(variable).toUtf8());
    QApplication::setAttribute(Qt::AA_DontUseNativeDialogs);
    setUpApplication();
}

} // namespace evoke
