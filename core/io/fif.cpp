#include <QDir>
#include <QFileInfo>
#include <cmath>

#include "core/base/files.h"
#include "core/io/binary.h"
#include "core/io/fif_tags.h"
#include "core/io/formats.h"
#include "core/io/text.h"

namespace evoke {
namespace {

struct FifTag {
    int block;
    int kind;
    int type;
    Index offset;
    Index size;
};

SampleType fifSampleType(int type) {
    switch (type & 0xffff) {
        case fif::Int16:
        case fif::Packed16:
            return {SampleType::Signed, 2, true};
        case fif::Int32:
            return {SampleType::Signed, 4, true};
        case fif::Float32:
            return {SampleType::Float, 4, true};
        case fif::Float64:
            return {SampleType::Float, 8, true};
        default:
            refuse("it holds numbers of FIF type %1, which Evoke does not read.", type & 0xffff);
    }
}

class FifFile {
public:
    explicit FifFile(const QString& path) : file(path) {
        if (bigEndian<qint32>(file.read(0, 16), 0) != fif::FileId) refuse("it does not begin as a FIF file does.");
        std::vector<int> blocks{0};
        for (Index position = 0; position < file.size();) {
            const QByteArray head = file.read(position, 16);
            const FifTag tag{blocks.back(), bigEndian<qint32>(head, 0), bigEndian<qint32>(head, 4), position + 16,
                             bigEndian<qint32>(head, 8)};
            requireBytes(file.size(), tag.offset, tag.size);
            if (tag.kind == fif::BlockStart) blocks.push_back(bigEndian<qint32>(bytes(tag), 0));
            if (tag.kind == fif::BlockEnd && blocks.size() > 1) blocks.pop_back();
            tags.push_back(tag);
            const Index next = bigEndian<qint32>(head, 12);
            if (next < 0) break;
            if (next > 0 && next <= position) refuse("its tags run in a circle, so the file is damaged.");
            position = next > 0 ? next : tag.offset + tag.size;
        }
        if (blocks.size() > 1) refuse("it is truncated: it ends inside a block. Copy or save it again.");
    }

    [[nodiscard]] std::vector<FifTag> all(int block, int kind) const {
        std::vector<FifTag> found;
        std::ranges::copy_if(tags, std::back_inserter(found),
                             [&](const FifTag& tag) { return tag.kind == kind && (block < 0 || tag.block == block); });
        return found;
    }
    QByteArray bytes(const FifTag& tag) { return file.read(tag.offset, tag.size); }
    QString text(int block, int kind) {
        const auto found = all(block, kind);
        return found.empty() ? QString() : decodeField(bytes(found[0]));
    }
    Numbers numbers(int block, int kind) {
        const auto found = all(block, kind);
        if (found.empty()) return {};
        const SampleType type = fifSampleType(found[0].type);
        Numbers values(found[0].size / type.bytes);
        decodeSamples(bytes(found[0]), type, 1, std::span(values));
        return values;
    }
    double number(int block, int kind) {
        const Numbers values = numbers(block, kind);
        return values.empty() ? 0 : values[0];
    }
    QStringList names(int block, int kind) { return text(block, kind).split(':').replaceInStrings("{COLON}", ":"); }

    BinaryFile file;
    std::vector<FifTag> tags;
};

struct FifChannels {
    Numbers gains;
    Indices triggers;
};

FifChannels readFifChannels(FifFile& fif, bool epoched, Recording& recording) {
    FifChannels found;
    const QStringList bad = fif.names(fif::BadChannels, fif::ChannelNameList);
    const auto longNames = fif.all(fif::ChannelDetails, fif::ChannelName);
    for (const FifTag& tag : fif.all(fif::MeasurementInfo, fif::ChannelInfo)) {
        const QByteArray info = fif.bytes(tag);
        const std::size_t index = recording.channels.size();
        const int kind = bigEndian<qint32>(info, 8);
        const bool volts = bigEndian<qint32>(info, 72) == fif::voltUnit && kind != fif::triggerKind;
        Channel channel = makeChannel(
            decodeField(index < longNames.size() ? fif.bytes(longNames[index]) : info.mid(80, 16)), volts ? "V" : "");
        if (kind != fif::eegKind) channel.kind = kind == fif::eogKind ? ChannelKind::Eog : ChannelKind::Other;
        channel.bad = bad.contains(channel.name);
        const Position place(bigEndian<float>(info, 24), bigEndian<float>(info, 28), bigEndian<float>(info, 32));
        if (kind == fif::eegKind && place.allFinite() && place.norm() > 0) channel.position = place;
        if (kind == fif::triggerKind) found.triggers.push_back(static_cast<Index>(index));
        const double range = epoched ? 1 : bigEndian<float>(info, 12);
        found.gains.push_back(range * bigEndian<float>(info, 16) * channel.microvoltsPerUnit.value_or(1));
        recording.channels.push_back(channel);
    }
    requireChannelCount(std::ssize(recording.channels));
    return found;
}

std::vector<Event> eventList(FifFile& fif) {
    const Numbers rows = fif.numbers(-1, fif::EventList);
    std::vector<Event> events;
    for (std::size_t i = 0; i + 2 < rows.size(); i += 3)
        events.push_back({nearestSample(rows[i]), exactNumber(rows[i + 2])});
    return events;
}

void readFifEpochs(FifFile& fif, const FifTag& data, const Numbers& gains, Recording& recording) {
    const QByteArray tail = fif.file.read(data.offset + data.size - 16, 16);
    const Index length = bigEndian<qint32>(tail, 0);
    const Index channels = bigEndian<qint32>(tail, 4);
    const Index count = bigEndian<qint32>(tail, 8);
    const SampleType type = fifSampleType(data.type);
    if (channels != std::ssize(gains) || length < 1 ||
        1.0 * length * channels * count * type.bytes != data.size - 16.0) {
        refuse("its epochs do not have the size that the header gives, so the file is damaged.");
    }
    recording.allocate(length * count);
    for (Index row = 0; row < count * channels; ++row) {
        decodeSamples(fif.file.read(data.offset + row * length * type.bytes, length * type.bytes), type, 1,
                      rowOf(recording.samples, row % channels).subspan(row / channels * length, length),
                      gains[row % channels]);
    }
    QMap<QString, QString> names;
    for (const QString& pair : fif.text(fif::Events, fif::Comment).split(';')) {
        names[pair.section(':', -1)] = pair.section(':', 0, -2);
    }
    QStringList labels;
    for (const Event& event : eventList(fif)) labels << names.value(event.label, event.label);
    recording.setEpochs(count, fif.number(data.block, fif::FirstSample) / recording.sfreq, labels);
}

/// Returns the acquisition's sample number of the first stored sample.
Index readFifBuffers(FifFile& fif, const Numbers& gains, Recording& recording) {
    const auto buffers = fif.all(-1, fif::DataBuffer);
    if (buffers.empty()) refuse("it holds neither raw data nor epochs. Open the recording that it belongs to.");
    const Index channels = std::ssize(gains);
    Index first = nearestSample(fif.number(buffers[0].block, fif::FirstSample));
    Index total = 0;
    double skipped = 0;
    Indices starts;
    for (const FifTag& tag : fif.tags) {
        if (tag.kind == fif::DataSkip) skipped += bigEndian<quint32>(fif.bytes(tag), 0);
        if (tag.kind != fif::DataBuffer) continue;
        const Index length = tag.size / fifSampleType(tag.type).bytes / channels;
        if (length * channels * fifSampleType(tag.type).bytes != tag.size ||
            skipped * length * channels > 10.0 * fif.file.size()) {
            refuse("a data buffer does not fit its %1 channels, so the file is damaged.", channels);
        }
        if (starts.empty()) {
            first += static_cast<Index>(skipped) * length;
        } else if (skipped > 0) {
            recording.boundaries.push_back(total);
            total += static_cast<Index>(skipped) * length;
            recording.boundaries.push_back(total);
        }
        skipped = 0;
        starts.push_back(total);
        total += length;
    }
    recording.allocate(total);
    for (std::size_t i = 0; i < buffers.size(); ++i) {
        const SampleType type = fifSampleType(buffers[i].type);
        Signal block(channels, buffers[i].size / type.bytes / channels);
        readSampleMatrix(fif.file, buffers[i].offset, type, true, gains, block);
        recording.samples.middleCols(starts[i], block.cols()) = block;
    }
    return first;
}

void readFifRawEvents(const QString& path, FifFile& fif, Index first, Indices triggers, Recording& recording) {
    // Where a summed trigger channel exists, the others are its single bits.
    for (const char* summed : {"STI101", "STI 014"}) {
        const Index row = recording.channelNames().indexOf(summed);
        if (row >= 0 && triggers.size() > 1) triggers = {row};
    }
    for (const Index row : triggers) {
        std::ranges::copy(triggerEvents(toNumbers(recording.samples.row(row).array().round().eval())),
                          std::back_inserter(recording.events));
    }
    QString stem = QFileInfo(path).completeBaseName();
    if (stem.endsWith("_raw") || stem.endsWith("-raw")) stem.chop(4);
    for (const char* ending : {"-eve.fif", "_eve.fif", "_raw-eve.fif", "-raw-eve.fif"}) {
        const QString eventPath = findInFolder(QFileInfo(path).path(), stem + ending);
        if (eventPath.isEmpty()) continue;
        if (!recording.events.empty())
            recording.warnings << formatted("The events of %1 replace the trigger channel's.", stem + ending);
        recording.events = about(eventPath, [&] { return readFifEvents(eventPath); });
        for (Event& event : recording.events) event.sample -= first;
        recording.sources << eventPath;
        break;
    }
    const QStringList labels = fif.names(fif::Annotations, fif::Comment);
    const Numbers onsets = fif.numbers(fif::Annotations, fif::AnnotationOnsets);
    for (Index i = 0; i < std::min<Index>(labels.size(), std::ssize(onsets)); ++i) {
        const Index sample = nearestSample(onsets[i] * recording.sfreq) - first;
        if (labels[i].endsWith(" boundary")) recording.boundaries.push_back(sample);
        recording.events.push_back({sample, labels[i]});
    }
}

} // namespace

std::vector<Event> readFifEvents(const QString& path) {
    FifFile fif(path);
    return eventList(fif);
}

Recording readFif(const QString& path) {
    FifFile fif(path);
    Recording recording;
    if (fif.all(fif::MeasurementInfo, fif::ChannelInfo).empty() && !fif.all(-1, fif::EventList).empty()) {
        recording.events = eventList(fif);
        recording.unusable = "The file holds events but no signal. Open the recording beside it.";
        return recording;
    }
    for (const FifTag& role : fif.all(fif::Reference, fif::ReferenceRole)) {
        constexpr int nextPart = 2;
        if (bigEndian<qint32>(fif.bytes(role), 0) == nextPart) {
            recording.warnings << "The recording continues in another file. List each part in data.files.";
        }
    }
    recording.sfreq = fif.number(fif::MeasurementInfo, fif::SamplingRate);
    const auto epochs = fif.all(fif::Epochs, fif::EpochData);
    const auto [gains, triggers] = readFifChannels(fif, !epochs.empty(), recording);
    if (epochs.empty()) {
        const Index first = readFifBuffers(fif, gains, recording);
        readFifRawEvents(path, fif, first, triggers, recording);
    } else {
        readFifEpochs(fif, epochs[0], gains, recording);
    }
    Indices kept = sequence(std::ssize(gains));
    for (const Index row : triggers) std::erase(kept, row);
    recording.keepChannels(kept);
    return recording;
}

} // namespace evoke
