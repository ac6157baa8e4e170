#include "core/io/read_recording.h"

#include <QDir>
#include <QFileInfo>
#include <cmath>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/interpret/interpret.h"
#include "core/io/array_file.h"
#include "core/io/formats.h"
#include "core/montage/electrode_file.h"

namespace evoke {
namespace {

StatedFacts readByEnding(const QString& path, const ReadOptions& options) {
    const QFileInfo file(path);
    if (!file.exists()) refuse("there is no such file. Check the path.");
    if (file.isDir()) refuse("this is a folder. Name one recording in it, or use it as a study's data.bids.");
    if (file.size() == 0) refuse("the file is empty. Copy or export it again.");
    const QString ending = file.suffix().toLower();
    if (ending == "edf" || ending == "bdf" || ending == "rec") return readEdf(path);
    if (ending == "gdf") return readGdf(path);
    if (ending == "vhdr") return readBrainVision(path);
    if (ending == "set") return readEeglab(path);
    if (ending == "fif") return readFif(path);
    if (ending == "xdf") return readXdf(path, options);
    if (ending == "csv" || ending == "tsv" || ending == "txt") return readTextRecording(path, options);
    if (isArrayFile(path)) return readArrayRecording(path, options);
    for (const char* header : {".vhdr", ".set"}) {
        const QString found = findInFolder(file.path(), file.completeBaseName() + header);
        if (!found.isEmpty()) refuse("this is a part of a recording. Open its header, %1.", found);
    }
    refuse("Evoke does not read '.%1' files. It reads: %2.", ending, recordingEndings());
}

void addNamedFiles(const SideFiles& named, const QString& encoding, StatedFacts& facts) {
    if (!named.montage.isEmpty()) {
        facts.electrodes = readElectrodeFile(named.montage);
        facts.electrodes->isNamed = true;
        facts.sources << facts.electrodes->sources;
    }
    if (!named.events.isEmpty()) {
        if (facts.epochCount > 0) refuse("it is epoched, so it takes data.labels and not data.events.");
        MarkList& list = facts.marks.emplace_back(readMarks(named.events, named.eventColumn, encoding, facts.warnings));
        list.replaces = MarkList::Replaces::Everything;
        list.isNamed = true;
        facts.sources << named.events;
    } else if (!named.eventColumn.isEmpty() && std::ranges::none_of(facts.marks, &MarkList::isNamed)) {
        facts.warnings << "data.event_column has no effect, as there is no table of events.";
    }
}

QJsonArray describeDecisions(const Recording& recording) {
    QJsonArray described;
    for (const auto& [topic, choice, reason] : recording.decisions)
        described.append(QJsonObject{{"topic", topic}, {"choice", choice.text()}, {"reason", reason.text()}});
    return described;
}

QJsonObject describeElectrodes(const QString& path) {
    QJsonArray channels;
    const ElectrodeFile file = readElectrodeFile(path);
    for (const Electrode& electrode : file.electrodes) {
        channels.append(QJsonObject{
            {"name", electrode.name},
            {"first_uV", QJsonArray()},
            {"std_uV", QJsonValue::Null},
            {"position", electrode.position ? QJsonValue(toJson(toNumbers(*electrode.position))) : QJsonValue()}});
    }
    if (channels.isEmpty()) refuse("%1: it lists no electrodes.", path);
    return {{"sfreq", QJsonValue::Null},
            {"n_samples", QJsonValue::Null},
            {"n_epochs", QJsonValue::Null},
            {"channels", channels},
            {"event_counts", QJsonObject()},
            {"warnings", QJsonArray::fromStringList(textsOf(file.warnings))},
            {"decisions",
             describeDecisions(
                 {.decisions = {{"positions", "Positions have x to the right and y to the nose.", file.axes}}})}};
}

} // namespace

QStringList recordingEndings() {
    return {"edf", "bdf", "gdf", "vhdr", "set", "fif", "xdf", "mat", "npy", "npz", "h5", "hdf5", "csv", "tsv", "txt"};
}

QString findCompanion(const QString& headerPath, const QString& named, const QStringList& endings, StatedFacts& facts) {
    const QFileInfo header(headerPath);
    // Headers may keep the folder of the computer that wrote them; `$b` stands for the header's base name.
    const QString name = QString(named).replace('\\', '/').section('/', -1).replace("$b", header.completeBaseName());
    QString found = name.isEmpty() ? QString() : findInFolder(header.path(), name);
    for (const QString& ending : endings) {
        const QString own = findInFolder(header.path(), header.completeBaseName() + '.' + ending);
        if (found.isEmpty()) found = own;
        if (!own.isEmpty() && own != found && QFileInfo(found).suffix().toLower() == ending) {
            facts.warnings << Message("The header names '%1', which was read, although '%2' lies beside it.", name,
                                      QFileInfo(own).fileName());
        }
    }
    if (found.isEmpty()) return found;
    if (QFileInfo(found).fileName() != name) {
        facts.warnings << Message("The header names '%1', which is missing; '%2' was read instead.", name,
                                  QFileInfo(found).fileName());
    }
    facts.sources << found;
    return found;
}

Recording readRecording(const QString& path, const ReadOptions& options, const SideFiles& named) {
    return about(path, [&] {
        StatedFacts facts = readByEnding(path, options);
        facts.sources.prepend(path);
        if (facts.unusable.isEmpty()) {
            addBidsSidecars(path, named, options.encoding, facts);
            addNamedFiles(named, options.encoding, facts);
        }
        return interpret(std::move(facts), options);
    });
}

void requireChannels(const QStringList& absent, const QStringList& known) {
    if (absent.isEmpty()) return;
    refuse("it has no channel '%1', which %2 needs. %3", absent[0], QString("data.channel_types"),
           didYouMean(absent[0], known));
}

QJsonObject describeFile(const QString& path, const ReadOptions& options, const SideFiles& named) {
    if (isElectrodeFile(path)) return describeElectrodes(path);
    Recording recording = readRecording(path, options, named);
    about(path, [&] { requireChannels(recording.absentChannels, recording.channelNames()); });
    const Index length = recording.samples.cols() / std::max<Index>(1, recording.epochCount);
    QJsonArray channels;
    for (Index c = 0; c < recording.samples.rows(); ++c) {
        const QString role = roleNames()[static_cast<int>(recording.channels[c].kind)];
        channels.append(
            QJsonObject{{"name", recording.channels[c].name},
                        {"first_uV", toJson(toNumbers(recording.samples.row(c).head(std::min<Index>(5, length))))},
                        {"std_uV", populationDeviation(rowOf(recording.samples, c))},
                        {"type", role == "eeg" || role == "eog" ? role : "other"},
                        {"role", role},
                        {"bad", recording.channels[c].bad}});
    }
    QJsonObject counts;
    for (const Event& event : recording.events) counts[event.label] = counts.value(event.label).toInt() + 1;
    if (!recording.unusable.isEmpty()) recording.warnings.prepend(recording.unusable);
    return {
        {"sfreq", recording.sfreq > 0 ? QJsonValue(recording.sfreq) : QJsonValue()},
        {"n_samples", static_cast<qint64>(length)},
        {"n_epochs", recording.epochCount > 0 ? QJsonValue(static_cast<qint64>(recording.epochCount)) : QJsonValue()},
        {"tmin", recording.epochCount > 0 ? QJsonValue(recording.tminSeconds) : QJsonValue()},
        {"channels", channels},
        {"event_counts", counts},
        {"decisions", describeDecisions(recording)},
        {"warnings", QJsonArray::fromStringList(textsOf(recording.warnings))}};
}

} // namespace evoke
