#include <QJsonDocument>
#include <QtEndian>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/io/epochs_file.h"
#include "core/io/fif_tags.h"

namespace evoke {
namespace {

template <typename Value>
QByteArray packed(const std::vector<Value>& values) {
    QByteArray bytes(std::ssize(values) * sizeof(Value), Qt::Uninitialized);
    for (std::size_t i = 0; i < values.size(); ++i) qToBigEndian(values[i], bytes.data() + i * sizeof(Value));
    return bytes;
}

QByteArray integers(const Indices& values) { return packed(std::vector<qint32>(values.begin(), values.end())); }

QByteArray tag(int kind, int type, const QByteArray& content, int next = 0) {
    return integers({kind, type, content.size(), next}) + content;
}

QByteArray integerTag(int kind, Index value) { return tag(kind, fif::Int32, integers({value})); }

QByteArray block(int kind, const QByteArray& content) {
    return integerTag(fif::BlockStart, kind) + content + integerTag(fif::BlockEnd, kind);
}

/// FIF's texts are Latin-1, so other letters go by their numbers. A semicolon would end a class's name.
QByteArray fifText(const QString& text) {
    QByteArray bytes;
    for (const uint letter : text.toUcs4())
        bytes += letter < 256 ? QByteArray(1, static_cast<char>(letter)) : "&#" + QByteArray::number(letter) + '.';
    return bytes;
}

QByteArray asciiJson(const QJsonArray& array) {
    QByteArray bytes;
    for (const QChar letter : QString(QJsonDocument(array).toJson(QJsonDocument::Compact)))
        bytes += letter.unicode() < 128 ? QByteArray(1, letter.toLatin1())
                                        : "\\u" + QByteArray::number(letter.unicode(), 16).rightJustified(4, '0');
    return bytes;
}

QByteArray measurementInfo(const Epochs& epochs) {
    QByteArray info = integerTag(fif::ChannelCount, epochs.channels.size()) +
                      tag(fif::SamplingRate, fif::Float32, packed<float>({static_cast<float>(epochs.sfreq)}));
    QByteArray longNames;
    for (Index c = 0; c < epochs.channels.size(); ++c) {
        std::vector<float> location(12, 0);
        constexpr double headMetres = 0.095;
        for (int axis = 0; axis < 3; ++axis)
            location[axis] = static_cast<float>(headMetres * epochs.positions[c].value_or(Position::Zero())[axis]);
        const QByteArray name = epochs.channels[c].toUtf8();
        const bool fits = name.size() < 16 && name.size() == epochs.channels[c].size();
        info += tag(fif::ChannelInfo, fif::ChannelStruct,
                    integers({c + 1, c + 1, fif::eegKind}) + packed<float>({1, 1e-6F}) + integers({1}) +
                        packed(location) + integers({fif::voltUnit, 0}) +
                        (fits ? name : "ch" + QByteArray::number(c + 1)).leftJustified(16, '\0'));
        longNames += block(fif::ChannelDetails, tag(fif::ChannelName, fif::Text, fifText(epochs.channels[c])));
    }
    return block(fif::MeasurementInfo, info + longNames);
}

} // namespace

Messages fifExportWarnings(const EpochLayout& layout) {
    QStringList foreign = layout.classes + layout.channels;
    foreign.removeIf([](const QString& name) { return fifText(name).size() == name.size(); });
    Messages warnings;
    if (!foreign.isEmpty()) {
        warnings << Message(
            "FIF holds only Latin-1 letters, so these names are spelt with character numbers: %1. The metadata has "
            "the classes' true names.",
            foreign);
    }
    return warnings;
}

void writeFifEpochs(const QString& path, const Epochs& epochs) {
    if (epochs.samples.size() > 500'000'000) refuse("%1: the epochs exceed FIF's 2 GB. Export them as HDF5.", path);
    Indices events;
    QJsonArray metadata;
    for (Index i = 0; i < epochs.count(); ++i) {
        const Trial& trial = epochs.trials[i];
        events.insert(events.end(), {i * epochs.length, 0, trial.label + 1});
        metadata.append(QJsonObject{{"subject", trial.subject},
                                    {"session", trial.session},
                                    {"trial", static_cast<qint64>(trial.number)},
                                    {"class", epochs.classes.value(trial.label)}});
    }
    QStringList names;
    for (const QString& name : epochs.classes)
        names << formatted("%1:%2", QString(name).replace(';', ','), names.size() + 1);
    const Index first = nearestSample(epochs.tminSeconds * epochs.sfreq);
    const QByteArray content =
        block(fif::Events, tag(fif::EventList, fif::Int32, integers(events)) +
                               tag(fif::Comment, fif::Text, fifText(names.join(';')))) +
        block(fif::Metadata, tag(fif::Comment, fif::Text, asciiJson(metadata))) + integerTag(fif::FirstSample, first) +
        integerTag(fif::LastSample, first + epochs.length - 1) +
        tag(fif::EpochData, fif::matrixFlag | fif::Float32,
            packed(epochs.samples) + integers({epochs.length, epochs.channels.size(), epochs.count(), 3}));
    constexpr Index version = (1 << 16) + 4;
    writeFile(
        path,
        tag(fif::FileId, fif::IdStruct, integers({version, 0, 0, 0, 0})) + integerTag(fif::DirectoryPointer, -1) +
            block(fif::Measurement, measurementInfo(epochs) + block(fif::ProcessedData, block(fif::Epochs, content))) +
            tag(fif::Nop, fif::Void, {}, -1));
}

} // namespace evoke
