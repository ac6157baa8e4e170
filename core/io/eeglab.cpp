#include <cmath>

#include "core/io/binary.h"
#include "core/io/formats.h"
#include "core/io/mat_file.h"

namespace evoke {
namespace {

void readEeglabChannels(const MatValue& locations, const QString& nose, Index count, StatedFacts& facts) {
    for (Index i = 0; i < count; ++i) {
        const QString label = locations.field("labels", i).text();
        StatedChannel channel =
            statedChannel(label.isEmpty() ? QString("EEG %1").arg(i, 3, 10, QChar('0')) : label, "uV");
        if (const MatValue type = locations.field("type", i); type.isText()) channel.type = type.text();
        Position place(locations.field("X", i).number(), locations.field("Y", i).number(),
                       locations.field("Z", i).number());
        // Unless the set says otherwise, X points to the nose and Y to the left ear.
        if (!nose.endsWith('Y', Qt::CaseInsensitive)) place = Position(-place.y(), place.x(), place.z());
        if (nose.startsWith('-')) place.head<2>() *= -1;
        if (place.allFinite() && place.norm() > 0) channel.position = place;
        facts.channels.push_back(channel);
    }
}

void readEeglabSamples(const QString& path, const MatValue& data, Index length, StatedFacts& facts) {
    const Index channels = std::ssize(facts.channels);
    if (!data.isText()) {
        const Array stored = data.array();
        if (std::ssize(stored.values) != channels * length) {
            refuse("it holds %1 values, not the %2 x %3 that it describes. Save it again.", stored.values.size(),
                   channels, length);
        }
        facts.allocate(length);
        facts.samples = Eigen::Map<const Eigen::MatrixXd>(stored.values.data(), channels, length).cast<float>();
        return;
    }
    const QString dataPath = findCompanion(path, data.text(), {"fdt", "dat"}, facts);
    if (dataPath.isEmpty()) refuse("its data file '%1' is missing. Put it beside the .set file.", data.text());
    BinaryFile file(dataPath);
    // The older .dat files are transposed.
    const bool multiplexed = !dataPath.endsWith(".dat", Qt::CaseInsensitive);
    const Index whole = file.size() / 4 / channels;
    // A size that fits another number of channels exactly is another set's file.
    if (multiplexed && facts.epochCount == 0 && whole > 0 && whole < length && file.size() % (4 * length) != 0) {
        facts.warnings << Message(
            "The header promises %1 samples, but the data file holds %2 whole ones, which are read. It was cut "
            "off, or the header describes another file.",
            std::exchange(length, whole), whole);
    } else if (file.size() != 4 * channels * length) {
        refuse("its data file has %1 bytes, not the %2 that it describes: it is truncated, or belongs to another set.",
               file.size(), 4 * channels * length);
    }
    facts.allocate(length);
    readSampleMatrix(file, 0, {SampleType::Float, 4}, multiplexed, Numbers(channels, 1), facts.samples);
}

MarkList eeglabMarks(const MatValue& events) {
    MarkList list{"the set's events", {Timing::StoredSamples}};
    for (Index i = 0; i < events.size(); ++i) {
        const double duration = events.field("duration", i).number();
        list.marks.push_back(
            {events.field("latency", i).number() - 1, events.field("type", i).text(), duration > 1 ? duration : 0});
    }
    return list;
}

} // namespace

StatedFacts readEeglab(const QString& path) {
    MatFile file(path);
    const QString prefix = file.value("EEG").exists() ? "EEG." : "";
    const auto field = [&](const char* name) { return file.value(prefix + name); };
    if (!field("data").exists() || !field("srate").exists())
        refuse("it is not an EEGLAB data set: it lacks data or srate.");
    StatedFacts facts;
    facts.sfreq = field("srate").number();
    const Index channels = nearestSample(field("nbchan").number());
    const Index length = nearestSample(field("pnts").number());
    const Index epochs = std::max<Index>(1, nearestSample(field("trials").number()));
    requireChannelCount(channels);
    if (length < 1 || 1.0 * length * epochs > 1e12)
        refuse("it claims %1 samples in %2 epochs, so it is damaged.", length, epochs);
    readEeglabChannels(field("chanlocs"), field("chaninfo.nosedir").text(), channels, facts);
    if (epochs > 1) {
        facts.epochCount = epochs;
        facts.tminSeconds = field("xmin").number();
    }
    readEeglabSamples(path, field("data"), length * epochs, facts);
    facts.marks.push_back(eeglabMarks(field("event")));
    return facts;
}

} // namespace evoke
