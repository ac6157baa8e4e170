#include "widgets/controls/input_guard.h"

#include <QtWidgets>

namespace evoke {
namespace {

bool changesByWheel(QObject* object) {
    return qobject_cast<QComboBox*>(object) != nullptr || qobject_cast<QAbstractSpinBox*>(object) != nullptr ||
           qobject_cast<QSlider*>(object) != nullptr || qobject_cast<QTabBar*>(object) != nullptr;
}

} // namespace

bool InputGuard::eventFilter(QObject* watched, QEvent* event) {
    if (event->type() == QEvent::Polish && changesByWheel(watched)) {
        auto* control = static_cast<QWidget*>(watched);
        if (control->focusPolicy() == Qt::WheelFocus) control->setFocusPolicy(Qt::StrongFocus);
    } else if (event->type() == QEvent::Wheel && changesByWheel(watched) &&
               !static_cast<QWidget*>(watched)->hasFocus()) {
        // Filtered but not accepted, it goes on to the parent.
        event->ignore();
        return true;
    } else if (const auto* field = qobject_cast<QLineEdit*>(watched);
               field != nullptr && event->type() == QEvent::ShortcutOverride) {
        const auto* key = static_cast<QKeyEvent*>(event);
        const bool isStudys =
            (key->matches(QKeySequence::Undo) && !(field->isModified() && field->isUndoAvailable())) ||
            (key->matches(QKeySequence::Redo) && !field->isRedoAvailable());
        if (isStudys) event->ignore();
        return isStudys;
    }
    return false;
}

} // namespace evoke
