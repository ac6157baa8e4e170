#pragma once

#include <QByteArray>
#include <functional>

namespace evoke {

/// The other side of `Worker`: gives each line of standard input to `perform` in a fork, which ends with the status
/// that it returns. Returns the first that is not 0, or 0 at the input's end.
int serveJobs(const std::function<int(const QByteArray&)>& perform);

} // namespace evoke
