#include "widgets/window/appearance.h"

#include <QtWidgets>

#include "core/base/files.h"
#include "widgets/controls/input_guard.h"
#include "widgets/drawing/colours.h"
#include "widgets/state/wording.h"

namespace evoke {

void applyTheme(bool dark) {
    const FigureTheme theme = dark ? FigureTheme::dark() : FigureTheme();
    const QColor panel(dark ? "#242830" : "#f3f5f8");
    const QColor line(dark ? "#3c424d" : "#d3d8e0");
    const QColor accent(dark ? "#2f81bd" : "#0b6aa8");
    const QColor hint(dark ? "#a3abb7" : "#5d6673");
    QPalette palette(panel, theme.paper);
    for (const auto role : {QPalette::WindowText, QPalette::Text, QPalette::ButtonText, QPalette::ToolTipText}) {
        palette.setColor(role, theme.ink);
        palette.setColor(QPalette::Disabled, role, theme.muted);
    }
    palette.setColor(QPalette::Base, theme.paper);
    palette.setColor(QPalette::AlternateBase, panel);
    palette.setColor(QPalette::ToolTipBase, panel);
    palette.setColor(QPalette::PlaceholderText, theme.muted);
    palette.setColor(QPalette::Highlight, accent);
    palette.setColor(QPalette::HighlightedText, Qt::white);
    qApp->setStyleSheet({});
    QApplication::setPalette(palette);
    QString sheet = readFile(":/style.qss");
    for (const auto& [name, colour] : {std::pair("@panel", panel),
                                       {"@line", line},
                                       {"@accent", accent},
                                       {"@hint", hint},
                                       {"@paper", theme.paper},
                                       {"@problem", QColor(dark ? "#ff9a85" : "#b3261e")}}) {
        sheet.replace(name, colour.name());
    }
    qApp->setStyleSheet(sheet);
}

void applyLanguage(const QString& language) {
    qDeleteAll(qApp->findChildren<QTranslator*>());
    qApp->setProperty("language", language);
    loadWording(language);
    for (const QString& file :
         {":/evoke_" + language, QLibraryInfo::path(QLibraryInfo::TranslationsPath) + "/qtbase_" + language}) {
        auto* translator = new QTranslator(qApp);
        if (translator->load(file)) QCoreApplication::installTranslator(translator);
    }
}

void setUpApplication() {
    QCoreApplication::setOrganizationName("evoke");
    QCoreApplication::setApplicationName("evoke");
    QApplication::setStyle("Fusion");
    QApplication::setWindowIcon(QIcon(":/evoke.svg"));
    qApp->installEventFilter(new InputGuard(qApp));
    const QSettings settings;
    applyTheme(settings.value("dark").toBool());
    applyLanguage(settings.value("language", QLocale().language() == QLocale::Chinese ? "zh_CN" : "en").toString());
}

} // namespace evoke
