#pragma once

#include <QString>

namespace evoke {

/// The code or name of the person in a recording's header. Empty if it has none, or only a placeholder.
[[nodiscard]] QString statedPerson(const QString& path);

} // namespace evoke
