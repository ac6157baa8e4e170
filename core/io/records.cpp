#include "core/io/records.h"

#include <cmath>

#include "core/signal/resample.h"

namespace evoke {
namespace {

struct Scaling {
    double gain = 1;
    double offset = 0;
};

Scaling scalingOf(const RecordSignal& signal, QStringList& warnings) {
    const double gain = (signal.physical.to - signal.physical.from) / (signal.digital.to - signal.digital.from);
    if (std::isfinite(gain) && gain != 0) return {gain, signal.physical.from - gain * signal.digital.from};
    warnings << formatted("Channel %1 has no valid range in the header; its stored values are used.", signal.label);
    return {};
}

/// Where one signal's samples go while the records are read.
struct Destination {
    const RecordSignal* signal;
    Index byteOffset;
    Scaling scaling;
    Index row = -1; ///< -1 for a trigger.
    Numbers trigger;
};

void addTriggerEvents(Destination& source, Index fastest, Recording& recording) {
    for (double& value : source.trigger) {
        // BioSemi keeps the amplifier's state in the bits above the sixteenth.
        value = source.signal->type.bytes == 3 ? nearestSample(value) & 0xffff : std::round(value);
    }
    for (Event event : triggerEvents(source.trigger)) {
        event.sample = event.sample * fastest / source.signal->samplesPerRecord;
        recording.events.push_back(event);
    }
}

void raiseRate(const Destination& source, Index fastest, Recording& recording) {
    const Index own = source.signal->samplesPerRecord;
    const auto row = rowOf(recording.samples, source.row);
    const std::vector<float> stored(row.begin(), row.begin() + std::ssize(row) / fastest * own);
    const Resampler resampler(own, fastest);
    for (const auto [begin, end] : recording.segments()) {
        resampler.apply(std::span(stored).subspan(begin / fastest * own, (end - begin) / fastest * own),
                        row.subspan(begin, end - begin));
    }
    recording.warnings << formatted("Channel %1 was resampled from %2 Hz to the file's highest rate, %3 Hz.",
                                    source.signal->label, recording.sfreq * own / fastest, recording.sfreq);
}

} // namespace

Index RecordLayout::recordBytes() const {
    Index bytes = 0;
    for (const RecordSignal& signal : columns) bytes += signal.samplesPerRecord * signal.type.bytes;
    return bytes;
}

void RecordLayout::check(Index fileSize) {
    for (const RecordSignal& signal : columns) {
        if (signal.samplesPerRecord < 0)
            refuse("channel %1 has a negative length, so the file is damaged.", signal.label);
    }
    if (recordBytes() == 0) refuse("its data records are empty, so the file is damaged.");
    requireBytes(fileSize, dataOffset, 0);
    const Index present = (fileSize - dataOffset) / recordBytes();
    if (recordCount <= 0) recordCount = present;
    if (recordCount > present || present == 0) {
        refuse("it is truncated: the header promises %1 data records and the file holds %2. Copy or export it again.",
               recordCount, present);
    }
}

Recording readRecords(BinaryFile& file, const RecordLayout& layout, const Indices& gapRecords) {
    Recording recording;
    std::vector<Destination> destinations;
    Index fastest = 0;
    Index recordBytes = 0;
    for (const RecordSignal& signal : layout.columns) {
        Destination destination{.signal = &signal, .byteOffset = recordBytes};
        recordBytes += signal.samplesPerRecord * signal.type.bytes;
        if (signal.isAnnotation() || signal.samplesPerRecord == 0) continue;
        if (isTriggerName(signal.label)) {
            if (signal.type.bytes != 3) destination.scaling = scalingOf(signal, recording.warnings);
            destination.trigger.resize(signal.samplesPerRecord * layout.recordCount);
        } else {
            destination.row = std::ssize(recording.channels);
            recording.channels.push_back(makeChannel(signal.label, signal.unit));
            const double unit = recording.channels.back().microvoltsPerUnit.value_or(1);
            const auto [gain, offset] = scalingOf(signal, recording.warnings);
            destination.scaling = {gain * unit, offset * unit};
            fastest = std::max(fastest, signal.samplesPerRecord);
        }
        destinations.push_back(std::move(destination));
    }
    if (recording.channels.empty()) {
        recording.unusable = "The file holds annotations but no signal. Attach it to a recording with data.events.";
        return recording;
    }
    if (!(layout.recordSeconds > 0))
        refuse("its data records last %1 s, so the file is damaged.", layout.recordSeconds);
    recording.sfreq = fastest / layout.recordSeconds;
    recording.allocate(fastest * layout.recordCount);
    for (const Index record : gapRecords) recording.boundaries.push_back(record * fastest);

    const Index recordsPerRead = std::max<Index>(1, (1 << 20) / recordBytes);
    for (Index first = 0; first < layout.recordCount; first += recordsPerRead) {
        const Index count = std::min(recordsPerRead, layout.recordCount - first);
        const QByteArray block = file.read(layout.dataOffset + first * recordBytes, count * recordBytes);
        for (Destination& to : destinations) {
            const Index length = to.signal->samplesPerRecord;
            for (Index record = 0; record < count; ++record) {
                const auto decode = [&](auto all) {
                    decodeSamples(QByteArrayView(block).sliced(record * recordBytes + to.byteOffset), to.signal->type,
                                  1, all.subspan((first + record) * length, length), to.scaling.gain,
                                  to.scaling.offset);
                };
                to.row < 0 ? decode(std::span(to.trigger)) : decode(rowOf(recording.samples, to.row));
            }
        }
    }
    for (Destination& destination : destinations) {
        if (destination.row < 0) {
            addTriggerEvents(destination, fastest, recording);
        } else if (destination.signal->samplesPerRecord < fastest) {
            raiseRate(destination, fastest, recording);
        }
    }
    return recording;
}

} // namespace evoke
