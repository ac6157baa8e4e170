#include <QDateTime>
#include <map>

#include "core/io/formats.h"
#include "core/io/records.h"
#include "core/text/text.h"

namespace evoke {
namespace {

SampleType gdfSampleType(std::uint32_t code) {
    if (code >= 1 && code <= 8) {
        return {code % 2 == 1 ? SampleType::Signed : SampleType::Unsigned, Index{1} << ((code - 1) / 2)};
    }
    if (code == 16 || code == 17) return {SampleType::Float, code == 16 ? 4 : 8};
    if (code == 279) return {SampleType::Signed, 3};
    refuse("it uses GDF sample type %1, which Evoke does not read. Export it as EDF or with float samples.", code);
}

RecordSignal readGdfSignal(const QByteArray& fields, Index count, Index i, double version) {
    const auto at = [&](Index start, Index width) { return start * count + i * width; };
    const auto digital = [&](Index start) {
        return version < 1.9 ? static_cast<double>(littleEndian<qint64>(fields, at(start, 8)))
                             : littleEndian<double>(fields, at(start, 8));
    };
    const Index unitWidth = version < 1.9 ? 8 : 6;
    RecordSignal signal{
        .label = decodeField(fields.mid(at(0, 16), 16)),
        .unit = decodeField(fields.mid(at(96, unitWidth), unitWidth)),
        .physical = {littleEndian<double>(fields, at(104, 8)), littleEndian<double>(fields, at(112, 8))},
        .digital = {digital(120), digital(128)},
        .type = gdfSampleType(littleEndian<quint32>(fields, at(220, 4))),
        .samplesPerRecord = littleEndian<quint32>(fields, at(216, 4))};
    if (version >= 1.9) {
        static const std::map<int, QString> units{{4256, "V"}, {4274, "mV"}, {4275, "uV"}, {4276, "nV"}};
        const auto unit = units.find(littleEndian<quint16>(fields, at(102, 2)));
        if (unit != units.end()) signal.unit = unit->second;
    }
    return signal;
}

std::optional<double> gdfStartDate(const QByteArray& fixed, double version) {
    if (version >= 1.9) {
        // Days since the year 0, with 32 bits after the point.
        const double days = std::ldexp(static_cast<double>(littleEndian<quint64>(fixed, 168)), -32);
        return days > 0 ? std::optional((days - 719529) * 86400) : std::nullopt;
    }
    const QDateTime start = QDateTime::fromString(decodeField(fixed.mid(168, 14)) + 'Z', "yyyyMMddhhmmsst");
    return start.isValid() ? std::optional<double>(start.toSecsSinceEpoch()) : std::nullopt;
}

void readGdfEvents(BinaryFile& file, Index offset, double version, StatedFacts& facts) {
    if (file.size() == offset) return;
    const QByteArray head = file.read(offset, 8);
    const Index threeBytes = littleEndian<quint32>(head, 0) >> 8;
    const Index count = version < 1.94 ? littleEndian<quint32>(head, 4) : threeBytes;
    const double stated = version < 1.94 ? static_cast<double>(threeBytes) : littleEndian<float>(head, 4);
    const double rate = stated > 0 ? stated : facts.sfreq;
    const QByteArray table = file.read(offset + 8, count * 6);
    MarkList& list = facts.marks.emplace_back(MarkList{"the file's event table", {Timing::Stamps}});
    for (Index i = 0; i < count; ++i) {
        const double seconds = (littleEndian<quint32>(table, i * 4) - 1.0) / rate;
        const int code = littleEndian<quint16>(table, count * 4 + i * 2);
        constexpr int newRun = 0x7ffe;
        list.marks.push_back({seconds, toText(code), 0, code == newRun});
    }
}

} // namespace

StatedFacts readGdf(const QString& path) {
    BinaryFile file(path);
    const QByteArray fixed = file.read(0, 256);
    if (!fixed.startsWith("GDF")) refuse("it does not begin as a GDF file does. Check the file.");
    const double version = requireNumber(decodeField(fixed.mid(4, 4)), "the GDF version");
    const Index count = littleEndian<quint16>(fixed, 252);
    requireChannelCount(count);
    RecordLayout layout{
        .dataOffset = version < 1.9 ? littleEndian<qint64>(fixed, 184) : Index{256} * littleEndian<quint16>(fixed, 184),
        .recordCount = littleEndian<qint64>(fixed, 236),
        .recordSeconds = version < 2.21 ? 1.0 * littleEndian<quint32>(fixed, 244) / littleEndian<quint32>(fixed, 248)
                                        : littleEndian<double>(fixed, 244)};
    if (layout.dataOffset < 256 * (count + 1)) refuse("its header is too short for %1 channels: it is damaged.", count);
    const QByteArray fields = file.read(256, 256 * count);
    for (Index i = 0; i < count; ++i) layout.columns.push_back(readGdfSignal(fields, count, i, version));
    const Index promised = layout.recordCount;
    const Messages warnings = layout.countRecords(file.size(), true);
    StatedFacts facts = readRecords(file, layout);
    facts.warnings = warnings + facts.warnings;
    facts.date = gdfStartDate(fixed, version);
    if (promised == layout.recordCount) {
        readGdfEvents(file, layout.dataOffset + layout.recordCount * layout.recordBytes(), version, facts);
    } else {
        facts.warnings << "The table of events, which ends a GDF file, is missing.";
    }
    return facts;
}

} // namespace evoke
