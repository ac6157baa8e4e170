#pragma once

#include <QObject>

namespace evoke {

/// For the whole application: the wheel never changes a control that lacks the focus, but scrolls the page around it.
/// And a field with nothing of its own to undo leaves Ctrl+Z to the study.
class InputGuard final : public QObject {
public:
    using QObject::QObject;

private:
    bool eventFilter(QObject* watched, QEvent* event) override;
};

} // namespace evoke
