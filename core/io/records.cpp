#include "core/io/records.h"

#include <cmath>

namespace evoke {
namespace {

struct Scaling {
    double gain = 1;
    double offset = 0;
};

Scaling scalingOf(const RecordSignal& signal, Messages& warnings) {
    const double gain = (signal.physical.to - signal.physical.from) / (signal.digital.to - signal.digital.from);
    if (std::isfinite(gain) && gain != 0) return {gain, signal.physical.from - gain * signal.digital.from};
    warnings << Message("Channel %1 has no valid range in the header; its stored values are used.", signal.label);
    return {};
}

/// Where one signal's samples go while the records are read.
struct Destination {
    const RecordSignal* signal;
    Index byteOffset;
    Scaling scaling;
};

} // namespace

Index RecordLayout::recordBytes() const {
    Index bytes = 0;
    for (const RecordSignal& signal : columns) bytes += signal.samplesPerRecord * signal.type.bytes;
    return bytes;
}

Messages RecordLayout::countRecords(Index fileSize, bool hasTrailer) {
    for (const RecordSignal& signal : columns) {
        if (signal.samplesPerRecord < 0)
            refuse("channel %1 has a negative length, so the file is damaged.", signal.label);
    }
    if (recordBytes() == 0) refuse("its data records are empty, so the file is damaged.");
    requireBytes(fileSize, dataOffset, 0);
    const Index present = (fileSize - dataOffset) / recordBytes();
    if (present == 0) {
        refuse("it is truncated: the header promises %1 data records and the file holds %2. Copy or export it again.",
               recordCount, present);
    }
    const Index promised = recordCount;
    if (promised <= 0 || present < promised || !hasTrailer) recordCount = present;
    Messages warnings;
    if (promised > 0 && promised != recordCount) {
        warnings << Message(
            "The header promises %1 data records, but the file holds %2 whole ones, which are read. The recording "
            "was not closed properly, or the file was cut off.",
            promised, present);
    }
    return warnings;
}

StatedFacts readRecords(BinaryFile& file, const RecordLayout& layout) {
    StatedFacts facts;
    std::vector<Destination> destinations;
    Index recordBytes = 0;
    for (const RecordSignal& signal : layout.columns) {
        const Index byteOffset = std::exchange(recordBytes, recordBytes + signal.samplesPerRecord * signal.type.bytes);
        if (signal.isAnnotation() || signal.samplesPerRecord == 0) continue;
        StatedChannel& channel = facts.channels.emplace_back(statedChannel(signal.label, signal.unit));
        channel.valuesPerRecord = signal.samplesPerRecord;
        channel.wholeCodes = true;
        channel.isStatusWord = signal.type.bytes == 3 && signal.label.compare("Status", Qt::CaseInsensitive) == 0;
        // The status word's bits are meant as they are stored, whatever range the header gives.
        if (channel.isStatusWord) channel.appliedFactor.reset();
        const auto [gain, offset] = channel.isStatusWord ? Scaling() : scalingOf(signal, facts.warnings);
        const double unit = channel.appliedFactor.value_or(1);
        destinations.push_back({&signal, byteOffset, {gain * unit, offset * unit}});
        facts.samplesPerRecord = std::max(facts.samplesPerRecord, signal.samplesPerRecord);
    }
    if (facts.channels.empty()) {
        facts.unusable = "The file holds annotations but no signal. Attach it to a recording with data.events.";
        return facts;
    }
    if (!(layout.recordSeconds > 0))
        refuse("its data records last %1 s, so the file is damaged.", layout.recordSeconds);
    facts.sfreq = facts.samplesPerRecord / layout.recordSeconds;
    facts.allocate(facts.samplesPerRecord * layout.recordCount);

    const Index recordsPerRead = std::max<Index>(1, (1 << 20) / recordBytes);
    for (Index first = 0; first < layout.recordCount; first += recordsPerRead) {
        const Index count = std::min(recordsPerRead, layout.recordCount - first);
        const QByteArray block = file.read(layout.dataOffset + first * recordBytes, count * recordBytes);
        for (Index row = 0; row < std::ssize(destinations); ++row) {
            const auto& [signal, byteOffset, scaling] = destinations[row];
            const Index length = signal->samplesPerRecord;
            for (Index record = 0; record < count; ++record) {
                decodeSamples(QByteArrayView(block).sliced(record * recordBytes + byteOffset), signal->type, 1,
                              rowOf(facts.samples, row).subspan((first + record) * length, length), scaling.gain,
                              scaling.offset);
            }
        }
    }
    return facts;
}

} // namespace evoke
