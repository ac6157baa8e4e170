#pragma once

#include <QCoreApplication>

namespace evoke {

/// `Text::tr` translates outside of Qt classes. Only the workbench loads a translation.
struct Text {
    Q_DECLARE_TR_FUNCTIONS(Text)
};

} // namespace evoke
