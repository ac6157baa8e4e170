#include <QDir>
#include <QFileInfo>

#include "core/io/formats.h"
#include "core/montage/electrode_file.h"
#include "core/text/table.h"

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

void addChannelTable(const Table& table, StatedFacts& facts) {
    const Index name = table.require({"name"});
    for (Index row = 0; row < table.rowCount(); ++row) {
        const QStringList cells = table.texts(row);
        const auto channel = std::ranges::find(facts.channels, cells[name], &StatedChannel::name);
        if (channel == facts.channels.end()) continue;
        const QString type = cells.value(table.find({"type"}), "n/a");
        if (type != "n/a") channel->type = type;
        channel->bad = cells.value(table.find({"status"})).toLower() == "bad";
        const QString unit = cells.value(table.find({"units"}));
        if (!channel->appliedFactor && microvoltsPer(unit)) channel->unit = unit;
    }
}

} // namespace

void addBidsSidecars(const QString& path, const SideFiles& named, const QString& encoding, StatedFacts& facts) {
    const QFileInfo file(path);
    if (!file.fileName().startsWith("sub-") || !file.completeBaseName().endsWith("_eeg")) return;
    if (const QString events = findSidecar(path, "events.tsv"); !events.isEmpty() && facts.epochCount == 0) {
        // The column that the study names belongs to its own table of events, if it has one.
        MarkList& list = facts.marks.emplace_back(
            readMarks(events, named.events.isEmpty() ? named.eventColumn : QString(), encoding, facts.warnings));
        list.replaces = MarkList::Replaces::Everything;
        list.isNamed = named.events.isEmpty() && !named.eventColumn.isEmpty();
        facts.sources << events;
    }
    if (const QString channels = findSidecar(path, "channels.tsv"); !channels.isEmpty()) {
        addChannelTable(Table(channels), facts);
        facts.sources << channels;
    }
    const QString electrodes = findSidecar(path, "electrodes.tsv");
    if (electrodes.isEmpty() || !named.montage.isEmpty()) return;
    facts.electrodes = readElectrodeFile(electrodes, findSidecar(electrodes, "coordsystem.json"));
    facts.sources << facts.electrodes->sources;
}

} // namespace evoke
