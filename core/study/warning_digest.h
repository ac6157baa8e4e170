#pragma once

#include <QMap>

#include "core/base/message.h"

namespace evoke {

/// Gathers many files' warnings, so that one that holds for many is said once.
class WarningDigest {
public:
    void add(const QString& file, const Message& warning);
    /// Each begins with the files that it concerns.
    [[nodiscard]] Messages lines() const;

private:
    struct Entry {
        QString file;
        Message warning;
    };
    /// By their wording without its figures and file names.
    QMap<QString, QList<Entry>> entries_;
};

} // namespace evoke
