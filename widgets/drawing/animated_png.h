#pragma once

#include <QImage>
#include <functional>

#include "core/base/numeric.h"

namespace evoke {

/// An APNG file that loops over frames of one size. Programs that know only PNG show the first.
[[nodiscard]] QByteArray animatedPng(Index count, const std::function<QImage(Index)>& frameAt, int framesPerSecond);

} // namespace evoke
