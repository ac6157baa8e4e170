#include <QDir>
#include <QFileInfo>

#include "core/io/event_table.h"
#include "core/io/formats.h"
#include "core/io/table.h"
#include "core/montage/electrode_file.h"

namespace evoke {
namespace {

/// By BIDS's inheritance rule: the nearest file with this ending whose entities the recording all has.
/// Electrode files may name a `space` besides.
QString findSidecar(const QString& path, const QString& ending) {
    const QStringList entities = QFileInfo(path).fileName().split('_');
    QDir folder = QFileInfo(path).absoluteDir();
    for (int level = 0; level < 4; ++level) {
        QString best;
        for (const QString& name : folder.entryList({"*_" + ending, ending}, QDir::Files)) {
            const QStringList own = name.split('_');
            const bool applies = std::all_of(own.begin(), own.end() - 1, [&](const QString& entity) {
                return entities.contains(entity) || entity.startsWith("space-");
            });
            if (applies && name.size() > best.size()) best = name;
        }
        if (!best.isEmpty()) return folder.filePath(best);
        if (folder.exists("dataset_description.json") || !folder.cdUp()) break;
    }
    return {};
}

void applyChannelTable(const Table& table, Recording& recording) {
    const Index name = table.require({"name"});
    const QStringList known = recording.channelNames();
    for (Index row = 0; row < table.rowCount(); ++row) {
        const QStringList cells = table.texts(row);
        const Index index = known.indexOf(cells[name]);
        if (index < 0) continue;
        Channel& channel = recording.channels[index];
        const QString type = cells.value(table.find({"type"}), "n/a");
        if (type != "n/a") channel.kind = channelKindOf(type);
        channel.bad = cells.value(table.find({"status"})).toLower() == "bad";
        if (!channel.microvoltsPerUnit) {
            channel.microvoltsPerUnit = microvoltsPer(cells.value(table.find({"units"})));
            recording.samples.row(index) *= static_cast<float>(channel.microvoltsPerUnit.value_or(1));
        }
    }
}

} // namespace

void applyBidsSidecars(const QString& path, Recording& recording) {
    const QFileInfo file(path);
    if (!file.fileName().startsWith("sub-") || !file.completeBaseName().endsWith("_eeg")) return;
    if (const QString events = findSidecar(path, "events.tsv"); !events.isEmpty() && recording.epochCount == 0) {
        recording.events = readEvents(events, recording.sfreq, recording.warnings);
        recording.sources << events;
    }
    if (const QString channels = findSidecar(path, "channels.tsv"); !channels.isEmpty()) {
        applyChannelTable(Table(channels), recording);
        recording.sources << channels;
    }
    if (const QString electrodes = findSidecar(path, "electrodes.tsv"); !electrodes.isEmpty()) {
        placeChannels(readElectrodes(electrodes), recording.channels);
        recording.sources << electrodes;
    }
}

} // namespace evoke
