#pragma once

#include <QString>

namespace evoke {

/// A template's `name`. Parsing it whole would need files that lie beside the user's data.
[[nodiscard]] QString templateTitle(const QString& name);

} // namespace evoke
