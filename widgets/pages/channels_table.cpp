#include "widgets/pages/channels_table.h"

#include "widgets/state/wording.h"

namespace evoke {

ChannelsTable::ChannelsTable(Workspace& workspace) : workspace_(workspace) {
    makePlain(this, "channelRoles", tr("Channels"), {tr("Channel"), tr("Role"), tr("Why")});
    setColumnWidth(0, 180);
    setColumnWidth(1, 170);
}

void ChannelsTable::setRoles(const std::vector<ChannelRole>& roles) {
    const Choices choices{{"EEG", "eeg"},
                          {tr("Eye (EOG)"), "eog"},
                          {tr("Heart (ECG)"), "ecg"},
                          {tr("Muscle (EMG)"), "emg"},
                          {tr("Trigger"), "trigger"},
                          {tr("Time"), "time"},
                          {tr("Target flag"), "target"},
                          {tr("Other"), "other"}};
    QList<QStringList> rows;
    for (const ChannelRole& role : roles)
        rows.append({role.name, {}, role.reason.studyKeys().isEmpty() ? worded(role.reason) : tr("You chose it.")});
    fillTable(this, rows);
    for (int row = 0; row < rowCount(); ++row) {
        auto* box = qobject_cast<QComboBox*>(cellWidget(row, 1));
        if (box == nullptr) {
            box = named(new QComboBox, formatted("role%1", row), tr("Role"));
            connect(box, &QComboBox::currentIndexChanged, this,
                    [=, this] { overrule(item(row, 0)->text(), box->currentData().toString()); });
            setCellWidget(row, 1, box);
        }
        setChoices(box, choices, roleNames()[static_cast<int>(roles[row].kind)]);
    }
}

void ChannelsTable::overrule(const QString& channel, const QString& role) {
    Study study = workspace_.study();
    study.data.read.channelTypes[channel] = role;
    if (study.data.read.triggerChannel == channel) study.data.read.triggerChannel.clear();
    workspace_.edit(tr("Channel roles"), study);
}

} // namespace evoke
