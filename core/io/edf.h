#pragma once

#include "core/io/recording.h"

namespace evoke {

struct Annotation {
    double onsetSeconds = 0;
    QString label;
};

/// The annotations of an EDF+ or BDF+ file, timed from its first data record.
[[nodiscard]] std::vector<Annotation> readEdfAnnotations(const QString& path);

/// Writes continuous EDF+ with 16-bit samples. The rate, and the length in seconds, must be whole numbers.
void writeEdf(const QString& path, const Recording& recording, const QString& description);

} // namespace evoke
