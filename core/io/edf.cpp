#include "core/io/edf.h"

#include <QDateTime>
#include <QRegularExpression>
#include <cmath>

#include "core/base/files.h"
#include "core/io/formats.h"
#include "core/io/records.h"
#include "core/text/text.h"

namespace evoke {
namespace {

constexpr Index blockBytes = 256;

RecordLayout readEdfLayout(BinaryFile& file, Messages& warnings) {
    const QByteArray fixed = file.read(0, blockBytes);
    const bool isBdf = fixed[0] == '\xff';
    if (!isBdf && !fixed.left(8).contains('0')) refuse("it does not begin as an EDF or BDF file does. Check the file.");
    const Index count = requireInteger(decodeField(fixed.mid(252, 4)), "the number of signals");
    requireChannelCount(count);
    RecordLayout layout{.dataOffset = blockBytes * (count + 1),
                        .recordCount = requireInteger(decodeField(fixed.mid(236, 8)), "the number of records"),
                        .recordSeconds = requireNumber(decodeField(fixed.mid(244, 8)), "the record duration")};
    if (requireInteger(decodeField(fixed.mid(184, 8)), "the header size") != layout.dataOffset) {
        refuse("its header size does not fit its %1 signals, so the file is damaged. Export it again.", count);
    }
    const QByteArray fields = file.read(blockBytes, blockBytes * count);
    for (Index i = 0; i < count; ++i) {
        const auto field = [&](Index start, Index width) {
            return decodeField(fields.mid(start * count + i * width, width));
        };
        RecordSignal signal{.label = field(0, 16), .unit = field(96, 8), .type = {.bytes = isBdf ? 3 : 2}};
        const auto number = [&](Index start) {
            return requireNumber(field(start, 8), Message("a range of channel %1", signal.label));
        };
        if (!signal.isAnnotation()) {
            signal.physical = {number(104), number(112)};
            signal.digital = {number(120), number(128)};
        }
        signal.samplesPerRecord =
            requireInteger(field(216, 8), Message("the record length of channel %1", signal.label));
        layout.columns.push_back(signal);
    }
    warnings << layout.countRecords(file.size(), false);
    return layout;
}

std::optional<double> edfStartDate(BinaryFile& file) {
    const QString text = decodeField(file.read(168, 16));
    const auto number = [&](Index place) { return text.mid(place, 2).toInt(); };
    // The format's two-digit years run from 1985 to 2084.
    const QDateTime start(QDate(number(6) + (number(6) < 85 ? 2000 : 1900), number(3), number(0)),
                          QTime(number(8), number(11), number(14)), Qt::UTC);
    return start.isValid() ? std::optional<double>(start.toSecsSinceEpoch()) : std::nullopt;
}

/// Times count from the first data record.
struct Timeline {
    /// Empty if the file is continuous.
    Numbers recordOnsets;
    std::vector<Mark> annotations;
    std::optional<double> date;
};

/// Parses "+onset[21]duration[20]label[20]...[0]" lists, and returns the first onset.
double parseAnnotationLists(const QByteArray& bytes, std::vector<Mark>& annotations) {
    static const QRegularExpression stamp(R"(^([+-]\d+\.?\d*)(\x15[\d.]*)?$)");
    double firstOnset = NAN;
    for (const QByteArray& list : bytes.split('\0')) {
        double onset = NAN;
        double duration = 0;
        const QByteArrayList parts = list.split('\x14');
        for (Index i = 0; i + 1 < parts.size(); ++i) {
            const QString text = decodeField(parts[i]);
            // Some recorders leave out the NUL after the time-keeping list, whose label is empty.
            const bool mayStart = i == 0 || (parts[i - 1].isEmpty() && i + 2 < parts.size());
            const auto match = stamp.match(text);
            // Converters that misread such a file have saved its time stamps as labels.
            if (match.hasMatch() && text.contains(".000") && match.captured(1).toDouble() == onset) continue;
            if (mayStart && match.hasMatch()) {
                onset = match.captured(1).toDouble();
                duration = match.captured(2).mid(1).toDouble();
                if (std::isnan(firstOnset)) firstOnset = onset;
            } else if (!text.isEmpty() && !std::isnan(onset)) {
                annotations.push_back({onset, text, duration});
            }
        }
    }
    return firstOnset;
}

/// Also leaves out of the layout any padding that follows the last record of a discontinuous file.
Timeline readTimeline(BinaryFile& file, RecordLayout& layout) {
    Timeline timeline{.date = edfStartDate(file)};
    const Index recordBytes = layout.recordBytes();
    Index offset = layout.dataOffset;
    for (const RecordSignal& signal : layout.columns) {
        const Index bytes = signal.samplesPerRecord * signal.type.bytes;
        const bool keepsTime = timeline.recordOnsets.empty();
        for (Index record = 0; signal.isAnnotation() && record < layout.recordCount; ++record) {
            const double onset =
                parseAnnotationLists(file.read(offset + record * recordBytes, bytes), timeline.annotations);
            if (keepsTime) timeline.recordOnsets.push_back(onset);
        }
        offset += bytes;
    }
    Numbers& onsets = timeline.recordOnsets;
    const double first = onsets.empty() || std::isnan(onsets[0]) ? 0 : onsets[0];
    if (timeline.date) *timeline.date += first;
    for (Mark& annotation : timeline.annotations) annotation.at -= first;
    if (!file.read(192, 5).endsWith("+D")) {
        onsets.clear();
        return timeline;
    }
    const Index promised = decodeField(file.read(236, 8)).toLongLong();
    onsets.resize(layout.recordCount, NAN);
    while (std::ssize(onsets) > std::max<Index>(1, promised) && std::isnan(onsets.back())) onsets.pop_back();
    layout.recordCount = std::ssize(onsets);
    for (Index record = 0; record < layout.recordCount; ++record) {
        if (std::isnan(onsets[record])) refuse("record %1 has no time stamp, so the file is damaged.", record + 1);
        onsets[record] -= first;
    }
    if (!std::ranges::is_sorted(onsets)) refuse("its records go back in time, so the file is damaged.");
    return timeline;
}

QByteArray padded(const QString& text, Index width) { return text.toLatin1().leftJustified(width, ' ', true); }

} // namespace

StatedFacts readEdf(const QString& path) {
    BinaryFile file(path);
    Messages warnings;
    RecordLayout layout = readEdfLayout(file, warnings);
    Timeline timeline = readTimeline(file, layout);
    StatedFacts facts = readRecords(file, layout);
    facts.warnings = warnings + facts.warnings;
    facts.date = timeline.date;
    facts.recordStamps = std::move(timeline.recordOnsets);
    facts.marks.push_back({"the file's annotations", {Timing::Stamps}, std::move(timeline.annotations)});
    return facts;
}

MarkList readEdfMarks(const QString& path, Messages& warnings) {
    BinaryFile file(path);
    RecordLayout layout = readEdfLayout(file, warnings);
    const Timeline timeline = readTimeline(file, layout);
    MarkList list{.timings = {Timing::Seconds}, .marks = timeline.annotations, .date = timeline.date.value_or(0)};
    if (timeline.date) list.timings = {Timing::Date, Timing::Seconds};
    return list;
}

void writeEdf(const QString& path, const Recording& recording, const QString& description) {
    const Index rate = std::llround(recording.sfreq);
    const Index records = recording.samples.cols() / rate;
    const Index channels = recording.samples.rows();
    QByteArrayList notes;
    for (Index record = 0; record < records; ++record) notes << '+' + QByteArray::number(record) + "\x14\x14" + '\0';
    for (const Event& event : recording.events) {
        notes[event.sample / rate] += '+' + QByteArray::number(event.sample / recording.sfreq, 'f', 6) + '\x14' +
                                      event.label.toUtf8() + '\x14' + '\0';
    }
    const Index noteSamples = std::ranges::max(notes, {}, &QByteArray::size).size() / 2 + 1;
    const double range = std::ceil(recording.samples.cwiseAbs().maxCoeff() + 1);

    QByteArray bytes = padded("0", 8) + padded("X X X X", 80) + padded("Startdate X X X " + description, 80) +
                       "01.01.8500.00.00" + padded(toText(blockBytes * (channels + 2)), 8) + padded("EDF+C", 44) +
                       padded(toText(records), 8) + padded("1", 8) + padded(toText(channels + 1), 4);
    for (const Channel& channel : recording.channels) bytes += padded(channel.name, 16);
    bytes += padded("EDF Annotations", 16);
    const auto addField = [&](const QString& ofSignals, const QString& ofNotes, Index width) {
        bytes += padded(ofSignals, width).repeated(channels) + padded(ofNotes, width);
    };
    addField("", "", 80);
    addField("uV", "", 8);
    addField(toText(-range), "-1", 8);
    addField(toText(range), "1", 8);
    addField("-32767", "-32768", 8);
    addField("32767", "32767", 8);
    addField("", "", 80);
    addField(toText(rate), toText(noteSamples), 8);
    addField("", "", 32);
    for (Index record = 0; record < records; ++record) {
        for (Index channel = 0; channel < channels; ++channel) {
            for (const float value : rowOf(recording.samples, channel).subspan(record * rate, rate)) {
                const auto stored = std::lround(value / range * 32767);
                bytes.append(static_cast<char>(stored & 0xff)).append(static_cast<char>(stored >> 8));
            }
        }
        bytes += notes[record].leftJustified(2 * noteSamples, '\0');
    }
    writeFile(path, bytes);
}

} // namespace evoke
