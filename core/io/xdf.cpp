#include <QRegularExpression>
#include <cmath>
#include <map>
#include <pugixml.hpp>

#include "core/base/files.h"
#include "core/io/binary.h"
#include "core/io/formats.h"
#include "core/io/xdf_clock.h"
#include "core/text/text.h"

namespace evoke {
namespace {

struct Stream {
    QString name;
    QString type;
    double rate = 0;
    std::optional<SampleType> sampleType; ///< None for text.
    std::vector<StatedChannel> channels;
    Numbers stamps;
    std::vector<float> values; ///< Time x channel.
    QStringList texts;         ///< The first channel's.
    std::vector<ClockOffset> offsets;

    [[nodiscard]] bool isTypedAsMarkers() const {
        static const QRegularExpression markers("^(marker|event|trig|stim)", QRegularExpression::CaseInsensitiveOption);
        return (type.isEmpty() && channels.size() == 1 ? name : type).contains(markers);
    }
};

/// Reads a length that is stored as its own width and then its value, and moves `position` past it.
Index variableLength(QByteArrayView bytes, Index& position) {
    const int width = littleEndian<quint8>(bytes, position);
    const Index at = std::exchange(position, position + 1 + width) + 1;
    if (width == 1) return littleEndian<quint8>(bytes, at);
    if (width == 4) return littleEndian<quint32>(bytes, at);
    if (width != 8) refuse("a chunk's length is damaged. Copy the file again.");
    return littleEndian<qint64>(bytes, at);
}

Stream parseStreamHeader(QByteArrayView xml) {
    pugi::xml_document document;
    if (!document.load_buffer(xml.data(), xml.size())) refuse("a stream's header is damaged. Copy the file again.");
    const auto info = document.child("info");
    const auto text = [](pugi::xml_node node, const char* name) { return decodeField(node.child_value(name)); };
    static const QMap<QString, SampleType> types{
        {"int8", {SampleType::Signed, 1}},  {"int16", {SampleType::Signed, 2}},  {"int32", {SampleType::Signed, 4}},
        {"int64", {SampleType::Signed, 8}}, {"float32", {SampleType::Float, 4}}, {"double64", {SampleType::Float, 8}}};
    Stream stream{
        .name = text(info, "name"), .type = text(info, "type"), .rate = text(info, "nominal_srate").toDouble()};
    if (types.contains(text(info, "channel_format"))) stream.sampleType = types[text(info, "channel_format")];
    const Index count = requireInteger(text(info, "channel_count"), "a stream's channel count");
    requireChannelCount(count);
    auto described = info.child("desc").child("channels").child("channel");
    for (Index i = 0; i < count; ++i, described = described.next_sibling("channel")) {
        const QString label = text(described, "label");
        stream.channels.push_back(
            statedChannel(label.isEmpty() ? formatted("ch%1", i + 1) : label, text(described, "unit")));
        stream.channels.back().type = text(described, "type");
    }
    return stream;
}

void parseSamples(QByteArrayView bytes, Stream& stream) {
    Index position = 0;
    const Index channels = std::ssize(stream.channels);
    for (Index left = variableLength(bytes, position); left > 0; --left) {
        if (littleEndian<quint8>(bytes, position++) != 0) {
            stream.stamps.push_back(littleEndian<double>(bytes, position));
            position += 8;
        } else {
            stream.stamps.push_back((stream.stamps.empty() ? 0 : stream.stamps.back()) +
                                    (stream.rate > 0 ? 1 / stream.rate : 0));
        }
        if (!std::isfinite(stream.stamps.back())) refuse("a time stamp is damaged. Copy the file again.");
        if (stream.sampleType) {
            stream.values.resize(stream.values.size() + channels);
            decodeSamples(bytes.sliced(position), *stream.sampleType, 1, std::span(stream.values).last(channels));
            position += channels * stream.sampleType->bytes;
            continue;
        }
        for (Index c = 0; c < channels; ++c) {
            const Index length = variableLength(bytes, position);
            requireBytes(bytes.size(), position, length);
            if (c == 0) stream.texts << decodeField(bytes.sliced(position, length));
            position += length;
        }
    }
}

std::map<quint32, Stream> readStreams(const QString& path, Messages& warnings) {
    BinaryFile file(path);
    if (file.read(0, 4) != "XDF:") refuse("it does not begin as an XDF file does. Check the file.");
    enum Chunk : std::uint8_t { Header = 2, Samples = 3, Offset = 4 };
    std::map<quint32, Stream> streams;
    for (Index position = 4; position < file.size();) {
        Index used = 0;
        const QByteArray head = file.read(position, std::min<Index>(9, file.size() - position));
        // A recorder that crashes leaves a part of a chunk, or zeros.
        const Index length = head[0] == 0 || head[0] >= head.size() ? file.size() : variableLength(head, used);
        if (length > file.size() - position - used && !streams.empty()) {
            warnings << Message(
                "The file ends in an incomplete chunk, as when the recorder crashes. Its last %1 bytes are left out.",
                file.size() - position);
            break;
        }
        const QByteArray chunk = file.read(position + used, length);
        position += used + length;
        const int tag = littleEndian<quint16>(chunk, 0);
        if (tag < Header || tag > Offset) continue;
        const auto id = littleEndian<quint32>(chunk, 2);
        const QByteArrayView content = QByteArrayView(chunk).sliced(6);
        if (tag == Header) streams[id] = parseStreamHeader(content);
        if (!streams.contains(id)) refuse("it holds data of a stream that has no header, so it is damaged.");
        if (tag == Samples) parseSamples(content, streams[id]);
        if (tag == Offset)
            streams[id].offsets.push_back({littleEndian<double>(content, 0), littleEndian<double>(content, 8)});
    }
    std::erase_if(streams, [](const auto& entry) { return entry.second.stamps.empty(); });
    return streams;
}

Stream& chooseSignal(std::map<quint32, Stream>& streams, const QString& wanted, Messages& warnings) {
    std::vector<Stream*> candidates;
    QStringList names;
    for (auto& [id, stream] : streams) {
        if (!stream.sampleType || !(stream.rate > 0) || (stream.isTypedAsMarkers() && stream.name != wanted)) continue;
        names << stream.name;
        if (wanted.isEmpty() || stream.name == wanted) candidates.push_back(&stream);
    }
    if (names.isEmpty()) refuse("it holds no regularly sampled stream with data.");
    if (candidates.empty()) refuse("it has no stream '%1'. %2", wanted, didYouMean(wanted, names));
    Stream& chosen = **std::ranges::max_element(candidates, {}, [](const Stream* stream) {
        return std::pair(stream->type.toUpper() == "EEG", stream->values.size());
    });
    if (candidates.size() > 1) {
        warnings << Message("Of the streams %1, '%2' was read. Choose another with data.variables.signal.", names,
                            chosen.name);
    }
    return chosen;
}

/// A marker stream holds one sample an event, whatever rate it claims, unless it really runs at that rate.
void addMarkerStream(Stream& stream, StatedFacts& facts) {
    const QString source = formatted("the stream '%1'", stream.name);
    Numbers codes;
    for (std::size_t i = 0; i < stream.values.size(); i += stream.channels.size()) codes.push_back(stream.values[i]);
    const double expected = (stream.stamps.back() - stream.stamps.front()) * stream.rate;
    if (stream.sampleType && stream.rate >= 20 && expected > 20 && expected < 2.0 * stream.stamps.size()) {
        facts.lines.push_back({.name = source, .values = codes, .stamps = stream.stamps, .holdsLabels = true});
        return;
    }
    if (facts.marks.empty()) facts.marks.push_back({"the marker streams", {Timing::Stamps}});
    for (Index i = 0; i < std::ssize(stream.stamps); ++i) {
        const QString label = stream.sampleType ? exactNumber(codes[i]) : stream.texts[i];
        if (!label.isEmpty()) facts.marks[0].marks.push_back({stream.stamps[i], label});
    }
}

} // namespace

StatedFacts readXdf(const QString& path, const ReadOptions& options) {
    StatedFacts facts;
    auto streams = readStreams(path, facts.warnings);
    for (auto& [id, stream] : streams) correctClock(stream.offsets, stream.stamps);
    Stream& signal = chooseSignal(streams, options.variables.value("signal"), facts.warnings);
    facts.sfreq = signal.rate;
    facts.channels = signal.channels;
    facts.stamps = std::move(signal.stamps);
    facts.secondsPerStamp = 1;
    facts.allocate(std::ssize(facts.stamps));
    facts.samples = Eigen::Map<const Eigen::MatrixXf>(signal.values.data(), facts.samples.rows(), facts.samples.cols());
    for (Index c = 0; c < facts.samples.rows(); ++c)
        facts.samples.row(c) *= static_cast<float>(signal.channels[c].appliedFactor.value_or(1));
    for (auto& [id, stream] : streams) {
        if (&stream == &signal) continue;
        if (!stream.sampleType || stream.isTypedAsMarkers() || (stream.rate == 0 && stream.channels.size() == 1)) {
            addMarkerStream(stream, facts);
        } else {
            facts.decisions.push_back({"events", Message("The stream '%1' is not used.", stream.name),
                                       Message("It holds measurements of the type '%1'.", stream.type)});
        }
    }
    return facts;
}

} // namespace evoke
