#include <QDir>
#include <QFileInfo>
#include <QRegularExpression>
#include <cmath>
#include <map>

#include "core/base/files.h"
#include "core/io/binary.h"
#include "core/io/fif_tags.h"
#include "core/io/formats.h"
#include "core/text/text.h"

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
            // Only a recording's buffers are of use without what should follow them.
            const bool amongBuffers = !tags.empty() && tags.back().kind == fif::DataBuffer;
            isCutOff = amongBuffers && (position + 16 > file.size() ||
                                        position + 16 + bigEndian<qint32>(file.read(position, 16), 8) > file.size());
            if (isCutOff) return;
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
        isCutOff = blocks.size() > 1;
        if (isCutOff && all(-1, fif::DataBuffer).empty())
            refuse("it is truncated: it ends inside a block. Copy or save it again.");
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
        return found.empty() ? Numbers() : numbers(found[0]);
    }
    Numbers numbers(const FifTag& tag) {
        const SampleType type = fifSampleType(tag.type);
        Numbers values(tag.size / type.bytes);
        decodeSamples(bytes(tag), type, 1, std::span(values));
        return values;
    }
    /// Seconds since 1970, from whole seconds and microseconds.
    std::optional<double> date(int block) {
        const Numbers parts = numbers(block, fif::MeasurementDate);
        if (parts.empty() || (parts.size() > 1 && !(parts[1] < 1e6))) return std::nullopt;
        return parts[0] + (parts.size() > 1 ? parts[1] * 1e-6 : 0);
    }
    double number(int block, int kind) {
        const Numbers values = numbers(block, kind);
        return values.empty() ? 0 : values[0];
    }
    QStringList names(int block, int kind) { return text(block, kind).split(':').replaceInStrings("{COLON}", ":"); }

    BinaryFile file;
    std::vector<FifTag> tags;
    bool isCutOff = false;
};

/// FIF's texts are Latin-1. MNE-Python writes other letters as `&#24038;`, and Evoke as `&#24038.`
QString unescapedFifText(const QString& text) {
    static const QRegularExpression reference(R"(&#(\d{2,7})[;.])");
    QString plain;
    Index done = 0;
    for (const auto& match : reference.globalMatch(text)) {
        const char32_t letter = match.captured(1).toUInt();
        plain += text.sliced(done, match.capturedStart() - done) + QString::fromUcs4(&letter, 1);
        done = match.capturedEnd();
    }
    return plain + text.sliced(done);
}

/// Adds the channels, and returns the factor of each one's stored values.
Numbers readFifChannels(FifFile& fif, bool epoched, StatedFacts& facts) {
    static const QMap<int, QString> types{{fif::eegKind, "eeg"},
                                          {fif::triggerKind, "stim"},
                                          {fif::eogKind, "eog"},
                                          {fif::emgKind, "emg"},
                                          {fif::ecgKind, "ecg"}};
    Numbers gains;
    const QStringList bad = fif.names(fif::BadChannels, fif::ChannelNameList);
    const auto longNames = fif.all(fif::ChannelDetails, fif::ChannelName);
    for (const FifTag& tag : fif.all(fif::MeasurementInfo, fif::ChannelInfo)) {
        const QByteArray info = fif.bytes(tag);
        const std::size_t index = facts.channels.size();
        const int kind = bigEndian<qint32>(info, 8);
        const bool volts = bigEndian<qint32>(info, 72) == fif::voltUnit && kind != fif::triggerKind;
        StatedChannel channel = statedChannel(
            unescapedFifText(decodeField(index < longNames.size() ? fif.bytes(longNames[index]) : info.mid(80, 16))),
            volts ? "V" : "");
        channel.type = types.value(kind, "misc");
        channel.wholeCodes = true;
        channel.bad = bad.contains(channel.name);
        const Position place(bigEndian<float>(info, 24), bigEndian<float>(info, 28), bigEndian<float>(info, 32));
        if (kind == fif::eegKind && place.allFinite() && place.norm() > 0) channel.position = place;
        const double range = epoched ? 1 : bigEndian<float>(info, 12);
        gains.push_back(range * bigEndian<float>(info, 16) * channel.appliedFactor.value_or(1));
        facts.channels.push_back(channel);
    }
    requireChannelCount(std::ssize(facts.channels));
    return gains;
}

std::vector<Projector> readFifProjectors(FifFile& fif) {
    std::vector<Projector> projectors;
    std::map<int, FifTag> item;
    const auto finishItem = [&] {
        if (!item.contains(fif::ProjectorVectors) || !item.contains(fif::ProjectorChannels)) return;
        const QStringList channels =
            decodeField(fif.bytes(item[fif::ProjectorChannels])).split(':').replaceInStrings("{COLON}", ":");
        const Numbers weights = fif.numbers(item[fif::ProjectorVectors]);
        const Index count = std::ssize(weights) - (3 * 4) / fifSampleType(item[fif::ProjectorVectors].type).bytes;
        const bool applied =
            item.contains(fif::ProjectorApplied) && bigEndian<qint32>(fif.bytes(item[fif::ProjectorApplied]), 0) != 0;
        const QString name = item.contains(fif::Name) ? decodeField(fif.bytes(item[fif::Name])) : "unnamed";
        // The matrix's sizes follow its rows.
        for (Index at = 0; at + channels.size() <= count && std::ssize(projectors) < maxChannels; at += channels.size())
            projectors.push_back({name, channels, {&weights[at], &weights[at] + channels.size()}, applied});
    };
    for (const FifTag& tag : fif.tags) {
        if (tag.block != fif::ProjectorItem) continue;
        item[tag.kind] = tag;
        if (tag.kind != fif::BlockEnd) continue;
        finishItem();
        item.clear();
    }
    return projectors;
}

std::vector<Mark> eventList(FifFile& fif) {
    const Numbers rows = fif.numbers(-1, fif::EventList);
    std::vector<Mark> marks;
    for (std::size_t i = 0; i + 2 < rows.size(); i += 3) marks.push_back({rows[i], exactNumber(rows[i + 2])});
    return marks;
}

/// In seconds.
std::vector<Mark> annotationList(FifFile& fif) {
    const QStringList labels = fif.names(fif::Annotations, fif::Comment);
    const Numbers onsets = fif.numbers(fif::Annotations, fif::AnnotationOnsets);
    const Numbers ends = fif.numbers(fif::Annotations, fif::AnnotationEnds);
    std::vector<Mark> marks;
    for (Index i = 0; i < std::min<Index>(labels.size(), std::ssize(onsets)); ++i)
        marks.push_back({onsets[i], unescapedFifText(labels[i]), i < std::ssize(ends) ? ends[i] - onsets[i] : 0});
    return marks;
}

MarkList marksIn(FifFile& fif) {
    if (!fif.all(-1, fif::EventList).empty()) return {.timings = {Timing::AcquiredSamples}, .marks = eventList(fif)};
    const auto date = fif.date(fif::Annotations);
    // Without a date, MNE-Python writes annotations from either zero.
    return {.timings = date ? std::vector{Timing::Date, Timing::AcquiredSeconds}
                            : std::vector{Timing::AcquiredSeconds, Timing::Seconds},
            .marks = annotationList(fif),
            .date = date.value_or(0)};
}

void readFifEpochs(FifFile& fif, const FifTag& data, const Numbers& gains, StatedFacts& facts) {
    const QByteArray tail = fif.file.read(data.offset + data.size - 16, 16);
    const Index length = bigEndian<qint32>(tail, 0);
    const Index channels = bigEndian<qint32>(tail, 4);
    const Index count = bigEndian<qint32>(tail, 8);
    const SampleType type = fifSampleType(data.type);
    if (channels != std::ssize(gains) || length < 1 ||
        1.0 * length * channels * count * type.bytes != data.size - 16.0) {
        refuse("its epochs do not have the size that the header gives, so the file is damaged.");
    }
    facts.allocate(length * count);
    for (Index row = 0; row < count * channels; ++row) {
        decodeSamples(fif.file.read(data.offset + row * length * type.bytes, length * type.bytes), type, 1,
                      rowOf(facts.samples, row % channels).subspan(row / channels * length, length),
                      gains[row % channels]);
    }
    QMap<QString, QString> names;
    for (const QString& pair : fif.text(fif::Events, fif::Comment).split(';')) {
        names[pair.section(':', -1)] = unescapedFifText(pair.section(':', 0, -2));
    }
    for (const Mark& mark : eventList(fif)) facts.epochLabels << names.value(mark.label, mark.label);
    if (count < 1) refuse("it holds no epochs.");
    facts.epochCount = count;
    facts.tminSeconds = fif.number(data.block, fif::FirstSample) / facts.sfreq;
}

void readFifBuffers(FifFile& fif, const Numbers& gains, StatedFacts& facts) {
    const auto buffers = fif.all(-1, fif::DataBuffer);
    if (buffers.empty()) refuse("it holds neither raw data nor epochs. Open the recording that it belongs to.");
    const Index channels = std::ssize(gains);
    facts.firstSample = nearestSample(fif.number(buffers[0].block, fif::FirstSample));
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
            facts.firstSample += static_cast<Index>(skipped) * length;
        } else if (skipped > 0) {
            facts.boundaries.push_back(total);
            total += static_cast<Index>(skipped) * length;
            facts.boundaries.push_back(total);
        }
        skipped = 0;
        starts.push_back(total);
        total += length;
    }
    facts.allocate(total);
    for (std::size_t i = 0; i < buffers.size(); ++i) {
        const SampleType type = fifSampleType(buffers[i].type);
        Signal block(channels, buffers[i].size / type.bytes / channels);
        readSampleMatrix(fif.file, buffers[i].offset, type, true, gains, block);
        facts.samples.middleCols(starts[i], block.cols()) = block;
    }
}

/// Adds the first file beside the recording that has its name and one of these endings.
void addMarksBeside(const QString& path, const QStringList& endings, MarkList::Replaces replaces, StatedFacts& facts) {
    QString stem = QFileInfo(path).completeBaseName();
    if (stem.endsWith("_raw") || stem.endsWith("-raw")) stem.chop(4);
    for (const QString& ending : endings) {
        const QString found = findInFolder(QFileInfo(path).path(), stem + ending);
        if (found.isEmpty()) continue;
        MarkList& list = facts.marks.emplace_back(about(found, [&] { return readFifMarks(found); }));
        list.source = Message::verbatim(stem + ending);
        list.replaces = replaces;
        facts.sources << found;
        return;
    }
}

void readFifRawMarks(const QString& path, FifFile& fif, StatedFacts& facts) {
    MarkList own{"the file's annotations", {Timing::AcquiredSamples}, annotationList(fif)};
    for (Mark& mark : own.marks) mark = {mark.at * facts.sfreq, mark.label, mark.duration * facts.sfreq};
    facts.marks.push_back(std::move(own));
    addMarksBeside(path, {"-annot.fif", "_annot.fif", "_raw-annot.fif", "-raw-annot.fif"}, MarkList::Replaces::Nothing,
                   facts);
    addMarksBeside(path, {"-eve.fif", "_eve.fif", "_raw-eve.fif", "-raw-eve.fif"}, MarkList::Replaces::Triggers, facts);
}

} // namespace

MarkList readFifMarks(const QString& path) {
    FifFile fif(path);
    return marksIn(fif);
}

QString readFifPerson(const QString& path) { return FifFile(path).text(fif::Subject, fif::SubjectId); }

StatedFacts readFif(const QString& path) {
    FifFile fif(path);
    StatedFacts facts;
    if (fif.all(fif::MeasurementInfo, fif::ChannelInfo).empty() && !marksIn(fif).marks.empty()) {
        facts.marks = {marksIn(fif)};
        facts.unusable = Message("The file holds events but no signal. Open the recording beside it.");
        return facts;
    }
    if (fif.isCutOff) facts.warnings << "The file was cut off. What is whole in it is read.";
    for (const FifTag& role : fif.all(fif::Reference, fif::ReferenceRole)) {
        constexpr int nextPart = 2;
        if (bigEndian<qint32>(fif.bytes(role), 0) == nextPart) {
            facts.warnings << "The recording continues in another file. List each part in data.files.";
        }
    }
    facts.sfreq = fif.number(fif::MeasurementInfo, fif::SamplingRate);
    facts.date = fif.date(fif::MeasurementInfo);
    facts.projectors = readFifProjectors(fif);
    const auto epochs = fif.all(fif::Epochs, fif::EpochData);
    const Numbers gains = readFifChannels(fif, !epochs.empty(), facts);
    if (epochs.empty()) {
        readFifBuffers(fif, gains, facts);
        readFifRawMarks(path, fif, facts);
    } else {
        readFifEpochs(fif, epochs[0], gains, facts);
    }
    return facts;
}

} // namespace evoke
