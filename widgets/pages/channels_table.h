#pragma once

#include "widgets/controls/controls.h"
#include "widgets/state/workspace.h"

namespace evoke {

/// The first file's channels with their roles, which the user can overrule.
class ChannelsTable final : public QTableWidget {
    Q_OBJECT

public:
    explicit ChannelsTable(Workspace& workspace);
    void setRoles(const std::vector<ChannelRole>& roles);

private:
    void overrule(const QString& channel, const QString& role);

    Workspace& workspace_;
};

} // namespace evoke
