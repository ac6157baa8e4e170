#include <QRegularExpression>
#include <cmath>
#include <map>
#include <pugixml.hpp>

#include "core/base/files.h"
#include "core/io/binary.h"
#include "core/io/formats.h"
#include "core/io/text.h"

namespace evoke {
namespace {

struct ClockOffset {
    double time;
    double offset;
};

struct Stream {
    QString name;
    QString type;
    double rate = 0;
    std::optional<SampleType> sampleType; ///< None for text.
    std::vector<Channel> channels;
    Numbers stamps;
    std::vector<float> values; ///< Time x channel.
    QStringList texts;         ///< The first channel's.
    std::vector<ClockOffset> offsets;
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
            makeChannel(label.isEmpty() ? formatted("ch%1", i + 1) : label, text(described, "unit")));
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

std::map<quint32, Stream> readStreams(const QString& path) {
    BinaryFile file(path);
    if (file.read(0, 4) != "XDF:") refuse("it does not begin as an XDF file does. Check the file.");
    enum Chunk : std::uint8_t { Header = 2, Samples = 3, Offset = 4 };
    std::map<quint32, Stream> streams;
    for (Index position = 4; position < file.size();) {
        Index used = 0;
        const Index length = variableLength(file.read(position, std::min<Index>(9, file.size() - position)), used);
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

/// Replaces y by its least-squares line on x, which removes jitter and keeps drift. Returns the slope.
double straighten(const Vector& x, Eigen::Ref<Vector> y) {
    const Vector centred = x.array() - x.mean();
    const double level = y.mean();
    const double slope =
        centred.squaredNorm() > 0 ? centred.dot((y.array() - level).matrix()) / centred.squaredNorm() : 0;
    y = level + slope * centred.array();
    return slope;
}

/// Moves time stamps to the recorder's clock, with one line for each stretch between resets of the sender's.
void correctClock(Stream& stream) {
    struct Stretch {
        Interval times;
        double firstOffset;
        double drift;
    };
    std::vector<Stretch> stretches;
    const auto& offsets = stream.offsets;
    for (std::size_t begin = 0, end = 1; begin < offsets.size(); begin = end++) {
        while (end < offsets.size() && offsets[end].time >= offsets[end - 1].time &&
               std::abs(offsets[end].offset - offsets[end - 1].offset) < 1) {
            ++end;
        }
        Vector times(end - begin);
        Vector values(end - begin);
        for (Index i = 0; i < times.size(); ++i) {
            times[i] = offsets[begin + i].time;
            values[i] = offsets[begin + i].offset;
        }
        const double drift = straighten(times, values);
        stretches.push_back({{times[0], times[times.size() - 1]}, values[0], drift});
    }
    std::size_t current = 0;
    double previous = stream.stamps[0];
    for (double& stamp : stream.stamps) {
        if (stretches.empty()) break;
        const auto distance = [&](std::size_t i) {
            return std::max({0.0, stretches[i].times.from - stamp, stamp - stretches[i].times.to});
        };
        if (current + 1 < stretches.size() && stamp < previous - 1 && distance(current + 1) <= distance(current))
            ++current;
        while (current + 1 < stretches.size() && distance(current + 1) < distance(current)) ++current;
        previous = stamp;
        stamp += stretches[current].firstOffset + stretches[current].drift * (stamp - stretches[current].times.from);
        if (!std::isfinite(stamp)) refuse("a clock offset is damaged. Copy the file again.");
    }
}

Stream& chooseSignal(std::map<quint32, Stream>& streams, const QString& wanted, QStringList& warnings) {
    std::vector<Stream*> candidates;
    QStringList names;
    for (auto& [id, stream] : streams) {
        if (!stream.sampleType || !(stream.rate > 0)) continue;
        names << stream.name;
        if (wanted.isEmpty() || stream.name == wanted) candidates.push_back(&stream);
    }
    if (names.isEmpty()) refuse("it holds no regularly sampled stream with data.");
    if (candidates.empty()) refuse("it has no stream '%1'. %2", wanted, suggestion(wanted, names));
    Stream& chosen = **std::ranges::max_element(candidates, {}, [](const Stream* stream) {
        return std::pair(stream->type.toUpper() == "EEG", stream->values.size());
    });
    if (candidates.size() > 1) {
        warnings << formatted("Of the streams %1, '%2' was read. Choose another with data.variables.signal.", names,
                              chosen.name);
    }
    return chosen;
}

Index sampleAt(const Numbers& stamps, const std::vector<Segment>& segments, double rate, double time) {
    for (const auto [begin, end] : segments) {
        if (time < stamps[begin] - 1 / rate || time > stamps[end - 1] + 1 / rate) continue;
        const Index after = std::lower_bound(stamps.begin() + begin, stamps.begin() + end - 1, time) - stamps.begin();
        return after > begin && time - stamps[after - 1] < stamps[after] - time ? after - 1 : after;
    }
    return -1;
}

} // namespace

Recording readXdf(const QString& path, const ReadOptions& options) {
    auto streams = readStreams(path);
    for (auto& [id, stream] : streams) correctClock(stream);
    Recording recording;
    Stream& signal = chooseSignal(streams, options.variables.value("signal"), recording.warnings);
    Numbers& stamps = signal.stamps;
    recording.sfreq = signal.rate;
    recording.channels = signal.channels;
    recording.allocate(std::ssize(stamps));
    recording.samples =
        Eigen::Map<const Eigen::MatrixXf>(signal.values.data(), recording.samples.rows(), std::ssize(stamps));
    Indices kept;
    for (Index c = 0; c < recording.samples.rows(); ++c) {
        if (isTriggerName(signal.channels[c].name)) {
            std::ranges::copy(triggerEvents(toNumbers(recording.samples.row(c))), std::back_inserter(recording.events));
        } else {
            recording.samples.row(c) *= static_cast<float>(signal.channels[c].microvoltsPerUnit.value_or(1));
            kept.push_back(c);
        }
    }
    recording.keepChannels(kept);
    for (Index i = 1; i < std::ssize(stamps); ++i) {
        if (std::abs(stamps[i] - stamps[i - 1]) > std::max(0.5, 3 / signal.rate)) recording.boundaries.push_back(i);
    }
    const auto segments = recording.segments();
    for (const auto [begin, end] : segments) {
        Eigen::Map<Vector> part(stamps.data() + begin, end - begin);
        const double period = straighten(Vector::LinSpaced(part.size(), 0, part.size() - 1.0), part);
        if (part.size() > 100 && std::abs(period * signal.rate - 1) > 0.01) {
            recording.warnings << formatted(
                "The stream claims %1 Hz, but its time stamps give %2 Hz. The claim is used; "
                "set data.sfreq to overrule it.",
                signal.rate, 1 / period);
        }
    }
    for (const auto& [id, stream] : streams) {
        if (stream.sampleType && (stream.rate > 0 || stream.channels.size() > 1)) continue;
        for (Index i = 0; i < std::ssize(stream.stamps); ++i) {
            const QString label = stream.sampleType ? exactNumber(stream.values[i]) : stream.texts[i];
            if (!label.isEmpty())
                recording.events.push_back({sampleAt(stamps, segments, signal.rate, stream.stamps[i]), label});
        }
    }
    return recording;
}

} // namespace evoke
