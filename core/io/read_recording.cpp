#include "core/io/read_recording.h"

#include <QDir>
#include <QFileInfo>
#include <cmath>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/io/array_file.h"
#include "core/io/formats.h"
#include "core/montage/electrode_file.h"
#include "core/montage/positions.h"
#include "core/signal/quality.h"

namespace evoke {
namespace {

Recording readByEnding(const QString& path, const ReadOptions& options) {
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

void applyOverrides(const ReadOptions& options, Recording& recording) {
    const double oldZero = recording.tminSeconds * recording.sfreq;
    recording.sfreq = options.sfreq.value_or(recording.sfreq);
    if (!(recording.sfreq > 0 && recording.sfreq <= maxSfreq)) {
        refuse("its sampling rate, %1 Hz, is absurd. The file is damaged, or needs data.sfreq.", recording.sfreq);
    }
    if (recording.epochCount > 0) {
        recording.tminSeconds = options.tminSeconds.value_or(oldZero / recording.sfreq);
        const Index shift = nearestSample(oldZero) - nearestSample(recording.tminSeconds * recording.sfreq);
        for (Event& event : recording.events) event.sample += event.epoch >= 0 ? shift : 0;
    }
    if (!options.channelNames.isEmpty()) {
        if (options.channelNames.size() != std::ssize(recording.channels)) {
            refuse("it has %1 channels, but data.channel_names lists %2. Check the list and data.axes.",
                   recording.channels.size(), options.channelNames.size());
        }
        for (Index c = 0; c < options.channelNames.size(); ++c) {
            recording.channels[c].name = options.channelNames[c];
            recording.channels[c].kind = makeChannel(options.channelNames[c]).kind;
        }
    }
    const auto unit = microvoltsPer(options.unit);
    if (!options.unit.isEmpty() && !unit) refuse("the unit '%1' is not known. Use V, mV, uV or nV.", options.unit);
    for (Index c = 0; unit && c < std::ssize(recording.channels); ++c) {
        Channel& channel = recording.channels[c];
        if (channel.kind == ChannelKind::Other) continue;
        recording.samples.row(c) *= static_cast<float>(*unit / channel.microvoltsPerUnit.value_or(1));
        channel.microvoltsPerUnit = unit;
    }
}

void makeNamesUnique(Recording& recording) {
    const QStringList names = recording.channelNames();
    for (Index c = 0; c < names.size(); ++c) {
        if (names.count(names[c]) == 1) continue;
        recording.channels[c].name = formatted("%1-%2", names[c], names.first(c).count(names[c]));
        recording.warnings << formatted("Several channels are called '%1'; channel %2 is now '%3'.", names[c], c + 1,
                                        recording.channels[c].name);
    }
}

QJsonObject describeElectrodes(const QString& path) {
    QJsonArray channels;
    for (const Electrode& electrode : readElectrodes(path)) {
        channels.append(QJsonObject{
            {"name", electrode.name},
            {"first_uV", QJsonArray()},
            {"std_uV", QJsonValue::Null},
            {"position", electrode.position ? QJsonValue(toJson(toNumbers(*electrode.position))) : QJsonValue()}});
    }
    if (channels.isEmpty()) refuse("%1: it lists no electrodes.", path);
    return {{"sfreq", QJsonValue::Null}, {"n_samples", QJsonValue::Null}, {"n_epochs", QJsonValue::Null},
            {"channels", channels},      {"event_counts", QJsonObject()}, {"warnings", QJsonArray()}};
}

} // namespace

QStringList recordingEndings() {
    return {"edf", "bdf", "gdf", "vhdr", "set", "fif", "xdf", "mat", "npy", "npz", "h5", "hdf5", "csv", "tsv", "txt"};
}

QString findCompanion(const QString& headerPath, const QString& named, const QStringList& endings,
                      Recording& recording) {
    const QFileInfo header(headerPath);
    // Headers may keep the folder of the computer that wrote them; `$b` stands for the header's base name.
    const QString name = QString(named).replace('\\', '/').section('/', -1).replace("$b", header.completeBaseName());
    QString found = name.isEmpty() ? QString() : findInFolder(header.path(), name);
    for (const QString& ending : endings) {
        const QString own = findInFolder(header.path(), header.completeBaseName() + '.' + ending);
        if (found.isEmpty()) found = own;
        if (!own.isEmpty() && own != found && QFileInfo(found).suffix().toLower() == ending) {
            recording.warnings << formatted("The header names '%1', which was read, although '%2' lies beside it.",
                                            name, QFileInfo(own).fileName());
        }
    }
    if (found.isEmpty()) return found;
    if (QFileInfo(found).fileName() != name) {
        recording.warnings << formatted("The header names '%1', which is missing; '%2' was read instead.", name,
                                        QFileInfo(found).fileName());
    }
    recording.sources << found;
    return found;
}

void tidyEvents(Recording& recording) {
    const auto outside = std::erase_if(recording.events, [&](const Event& event) {
        return event.epoch < 0 && (event.sample < 0 || event.sample >= recording.samples.cols());
    });
    if (outside > 0)
        recording.warnings << formatted("%1 events lie outside the recorded samples and are left out.", outside);
    std::ranges::stable_sort(recording.events, {}, &Event::sample);
}

Recording readRecording(const QString& path, const ReadOptions& options) {
    return about(path, [&] {
        Recording recording = readByEnding(path, options);
        recording.sources.prepend(path);
        if (!recording.unusable.isEmpty()) return recording;
        if (recording.samples.size() == 0) refuse("it holds no samples.");
        applyBidsSidecars(path, recording);
        applyOverrides(options, recording);
        makeNamesUnique(recording);
        tidyEvents(recording);
        const auto stretches = recording.segments().size();
        if (recording.epochCount == 0 && stretches > 1) {
            recording.warnings << formatted(
                "The recording has %1 gaps or boundaries. Nothing is filtered or epoched across them.", stretches - 1);
        }
        recording.warnings << completePositions(recording.channels)
                           << qualityWarnings(recording, !options.unit.isEmpty());
        return recording;
    });
}

QJsonObject describeFile(const QString& path, const ReadOptions& options) {
    if (isElectrodeFile(path)) return describeElectrodes(path);
    Recording recording = readRecording(path, options);
    const Index length = recording.samples.cols() / std::max<Index>(1, recording.epochCount);
    QJsonArray channels;
    for (Index c = 0; c < recording.samples.rows(); ++c) {
        channels.append(
            QJsonObject{{"name", recording.channels[c].name},
                        {"first_uV", toJson(toNumbers(recording.samples.row(c).head(std::min<Index>(5, length))))},
                        {"std_uV", populationDeviation(rowOf(recording.samples, c))},
                        {"type", QStringList{"eeg", "eog", "other"}[static_cast<int>(recording.channels[c].kind)]},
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
        {"warnings", QJsonArray::fromStringList(recording.warnings)}};
}

} // namespace evoke
