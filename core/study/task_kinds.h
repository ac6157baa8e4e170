#pragma once

#include "core/study/study.h"

namespace evoke {

struct ComponentWindow {
    QString name;
    Interval seconds;
};

/// What `task_kind` may be.
[[nodiscard]] QStringList taskKinds();

/// The components that a kind of task evokes. An empty kind takes the study's; a speller is an oddball task, and any
/// other study that does not say has none. Neither have imagery and SSVEP.
[[nodiscard]] std::vector<ComponentWindow> componentsOf(const Study& study, QString kind = {});

/// The names of the windows that hold this time.
[[nodiscard]] QStringList componentsAt(const std::vector<ComponentWindow>& components, double seconds);

} // namespace evoke
