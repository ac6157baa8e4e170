#pragma once

#include "core/run/run_state.h"
#include "widgets/state/background.h"

namespace evoke {

/// The studies and runs that were opened lately, and the runs beside those studies.
class RunLibrary final : public QObject {
    Q_OBJECT

public:
    struct Entry {
        QString path;
        /// None for a study file.
        std::optional<RunState> run;
    };

    using QObject::QObject;

    void remember(const QString& path);
    /// Reads the folders again, off the window's thread.
    void refresh();
    /// The latest first; a study's runs follow it.
    [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
    [[nodiscard]] std::optional<RunState> stateOf(const QString& folder) const;

Q_SIGNALS:
    void changed();

private:
    std::vector<Entry> entries_;
    Background reader_;
};

} // namespace evoke
