#include <QDateTime>
#include <QFileInfo>
#include <QRegularExpression>
#include <cmath>

#include "core/io/binary.h"
#include "core/io/formats.h"
#include "core/text/text.h"

namespace evoke {
namespace {

/// The sections of a header or marker file. QSettings would mangle their commas and backslashes.
class Sections {
public:
    explicit Sections(const QString& path) {
        QString section;
        for (const QByteArray& bytes : readText(path).split('\n')) {
            const QString line = QString::fromUtf8(bytes).trimmed();
            if (line.startsWith('[') && line.endsWith(']')) {
                section = line.mid(1, line.size() - 2).toLower();
            } else if (!line.startsWith(';') && line.contains('=')) {
                const QString value = line.section('=', 1).trimmed();
                values_[section + '/' + line.section('=', 0, 0).trimmed().toLower()] = value;
                if (section == "marker infos") markers << value;
            }
        }
    }

    [[nodiscard]] QString value(const QString& key, const QString& otherwise = {}) const {
        return values_.value(key.toLower(), otherwise);
    }
    [[nodiscard]] Index integer(const QString& key, const QString& otherwise = {}) const {
        return requireInteger(value(key, otherwise), Message::verbatim(key));
    }
    [[nodiscard]] bool is(const QString& key, const QString& word) const { return value(key).toUpper() == word; }

    QStringList markers;

private:
    QMap<QString, QString> values_;
};

QStringList commaFields(const QString& entry) { return entry.split(',').replaceInStrings("\\1", ","); }

/// Adds the channels, and returns each one's microvolts per stored step.
Numbers readVisionChannels(const Sections& header, StatedFacts& facts) {
    const Index count = header.integer("Common Infos/NumberOfChannels");
    requireChannelCount(count);
    Numbers gains;
    for (Index number = 1; number <= count; ++number) {
        const QStringList entry = commaFields(header.value(formatted("Channel Infos/Ch%1", number)));
        if (entry.size() < 2 && entry[0].isEmpty())
            refuse("channel %1 of %2 is not described in the header.", number, count);
        StatedChannel channel = statedChannel(entry[0].trimmed(), entry.value(3).trimmed().isEmpty() ? "uV" : entry[3]);
        const double step =
            entry.value(2).trimmed().isEmpty() ? 1 : requireNumber(entry[2], Message("the resolution of %1", entry[0]));
        gains.push_back(step * channel.appliedFactor.value_or(1));
        channel.wholeCodes = header.value("Binary Infos/BinaryFormat").contains("INT", Qt::CaseInsensitive);
        const QStringList place = commaFields(header.value(formatted("Coordinates/Ch%1", number)));
        if (place.size() == 3 && place[0].toDouble() > 0) {
            const double theta = place[1].toDouble() * pi / 180;
            const double phi = place[2].toDouble() * pi / 180;
            channel.position =
                Position(std::sin(theta) * std::cos(phi), std::sin(theta) * std::sin(phi), std::cos(theta));
        }
        facts.channels.push_back(channel);
    }
    return gains;
}

/// How many samples to read. Where channels are stored one after another, a wrong length would mix them up.
Index usableLength(const Sections& header, Index found, bool endsInSample, Messages& warnings) {
    const Index promised = header.integer("Common Infos/DataPoints", "0");
    const bool vectorised = header.is("Common Infos/DataOrientation", "VECTORIZED");
    if (found == 0 || (vectorised && found < promised)) {
        refuse("its data file is truncated: it holds %1 samples of %2. Copy or export it again.", found, promised);
    }
    if (vectorised && endsInSample) {
        refuse("its data file ends in the middle of a sample: it is truncated, or the header describes another file.");
    }
    if (vectorised) return promised > 0 ? promised : found;
    if (promised > 0 && promised != found) {
        warnings << Message(
            "The header promises %1 samples, but the data file holds %2 whole ones, which are read. It was cut "
            "off, or the header describes another file.",
            promised, found);
    } else if (endsInSample) {
        warnings << Message(
            "The data file ends in the middle of a sample; the %1 whole ones are read. It was cut off, or the "
            "header describes another file.",
            found);
    }
    return found;
}

void readVisionBinary(const QString& path, const Sections& header, const Numbers& gains, StatedFacts& facts) {
    static const QMap<QString, SampleType> types{
        {"INT_16", {SampleType::Signed, 2}},       {"UINT_16", {SampleType::Unsigned, 2}},
        {"INT_32", {SampleType::Signed, 4}},       {"UINT_32", {SampleType::Unsigned, 4}},
        {"IEEE_FLOAT_32", {SampleType::Float, 4}}, {"IEEE_FLOAT_64", {SampleType::Float, 8}}};
    const QString name = header.value("Binary Infos/BinaryFormat", "INT_16").toUpper();
    if (!types.contains(name)) refuse("BinaryFormat %1 is not known. %2", name, didYouMean(name, types.keys()));
    SampleType type = types[name];
    type.bigEndian = header.is("Binary Infos/UseBigEndianOrder", "YES") && type.kind != SampleType::Float;
    if (header.integer("Binary Infos/ChannelOffset", "0") != 0 ||
        header.integer("Binary Infos/SegmentHeaderSize", "0") != 0) {
        refuse("data with channel offsets or segment headers is not supported. Export it without them.");
    }
    BinaryFile file(path);
    const Index offset = header.integer("Binary Infos/DataOffset", "0");
    const Index trailer = header.integer("Binary Infos/TrailerSize", "0");
    requireBytes(file.size(), offset, trailer);
    const Index frameBytes = std::ssize(gains) * type.bytes;
    const Index bytes = file.size() - offset - trailer;
    const bool multiplexed = !header.is("Common Infos/DataOrientation", "VECTORIZED");
    facts.allocate(usableLength(header, bytes / frameBytes, bytes % frameBytes != 0, facts.warnings));
    readSampleMatrix(file, offset, type, multiplexed, gains, facts.samples);
}

void readVisionAscii(const QString& path, const Sections& header, const Numbers& gains, StatedFacts& facts) {
    const Index skippedColumns = std::max<Index>(0, header.integer("ASCII Infos/SkipColumns", "0"));
    const bool decimalComma = header.value("ASCII Infos/DecimalSymbol") == ",";
    const QByteArrayList lines = readText(path).split('\n');
    const bool multiplexed = !header.is("Common Infos/DataOrientation", "VECTORIZED");
    bool endsInSample = false;
    std::vector<std::vector<float>> rows;
    for (Index line = std::max<Index>(0, header.integer("ASCII Infos/SkipLines", "0")); line < lines.size(); ++line) {
        QByteArray text = lines[line];
        text = text.replace(';', ' ').replace(',', decimalComma ? '.' : ' ').simplified();
        if (text.isEmpty()) continue;
        endsInSample = multiplexed && line + 1 == lines.size() && !rows.empty() &&
                       text.count(' ') + 1 < skippedColumns + std::ssize(rows[0]);
        if (endsInSample) break;
        rows.emplace_back();
        for (const QByteArray& cell : text.split(' ').mid(skippedColumns)) {
            const auto value = parseNumber(std::string_view(cell.constData(), cell.size()));
            if (!value) refuse("line %1 of its data file holds '%2', which is not a number.", line + 1, cell.left(40));
            rows.back().push_back(static_cast<float>(*value));
        }
        if (rows.back().size() != rows[0].size()) refuse("line %1 of its data file is incomplete.", line + 1);
    }
    const Index width = rows.empty() ? 0 : std::ssize(rows[0]);
    const Index length = usableLength(header, multiplexed ? std::ssize(rows) : width, endsInSample, facts.warnings);
    if ((multiplexed ? width : std::ssize(rows)) != std::ssize(gains)) {
        refuse("its data file does not hold the %1 channels that the header describes.", gains.size());
    }
    facts.allocate(length);
    for (Index c = 0; c < facts.samples.rows(); ++c) {
        for (Index t = 0; t < facts.samples.cols(); ++t) {
            facts.samples(c, t) = static_cast<float>(gains[c] * (multiplexed ? rows[t][c] : rows[c][t]));
        }
    }
}

void readVisionMarkers(const QString& path, StatedFacts& facts) {
    const Sections file(path);
    MarkList& list = facts.marks.emplace_back(MarkList{"the marker file", {Timing::StoredSamples}});
    for (const QString& marker : file.markers) {
        const QStringList entry = commaFields(marker);
        const Index sample = requireInteger(entry.value(2), Message("the position of marker '%1'", marker)) - 1;
        // Some recorders put their first marker at position 0.
        list.marks.push_back({sample == -1 ? 0.0 : sample, entry[0] + '/' + entry[1],
                              entry.value(3).toDouble() > 1 ? entry[3].toDouble() : 0});
        if (entry[0] != "New Segment" || sample > 0) continue;
        const QString date = entry.value(5).trimmed();
        const QDateTime start = QDateTime::fromString(date.left(14) + 'Z', "yyyyMMddhhmmsst");
        if (start.isValid()) facts.date = start.toSecsSinceEpoch() + ("0." + date.mid(14)).toDouble();
    }
}

} // namespace

StatedFacts readBrainVision(const QString& path) {
    const Sections header(path);
    if (header.value("Common Infos/NumberOfChannels").isEmpty()) {
        refuse("it is not a BrainVision header, or is truncated: NumberOfChannels is missing.");
    }
    if (header.value("Common Infos/DataType", "TIMEDOMAIN").toUpper() != "TIMEDOMAIN") {
        refuse("it holds %1 data. Export the time-domain signal.", header.value("Common Infos/DataType"));
    }
    StatedFacts facts;
    facts.sfreq = 1e6 / requireNumber(header.value("Common Infos/SamplingInterval"), "SamplingInterval");
    const Numbers gains = readVisionChannels(header, facts);
    const QString dataName = header.value("Common Infos/DataFile");
    const QString dataPath = findCompanion(path, dataName, {"eeg", "dat", "seg"}, facts);
    if (dataPath.isEmpty()) refuse("its data file '%1' is missing. Put it beside the header.", dataName);
    (header.is("Common Infos/DataFormat", "ASCII") ? readVisionAscii : readVisionBinary)(dataPath, header, gains,
                                                                                         facts);

    const QString markerName = header.value("Common Infos/MarkerFile");
    const QString markerPath = findCompanion(path, markerName, {"vmrk"}, facts);
    if (!markerPath.isEmpty()) {
        about(markerPath, [&] { readVisionMarkers(markerPath, facts); });
    } else if (!markerName.isEmpty()) {
        facts.warnings << Message("The marker file '%1' is missing, so there are no events.", markerName);
    }
    const Index segmentLength = header.integer("Common Infos/SegmentDataPoints", "0");
    if (segmentLength > 0 && !header.is("Common Infos/SegmentationType", "NOTSEGMENTED")) {
        for (Index start = 0; start < facts.samples.cols(); start += segmentLength) facts.boundaries.push_back(start);
    }
    return facts;
}

} // namespace evoke
