#include <cmath>

#include "core/io/binary.h"
#include "core/io/formats.h"
#include "core/io/mat_file.h"

namespace evoke {
namespace {

void readEeglabChannels(const MatValue& locations, Index count, Recording& recording) {
    for (Index i = 0; i < count; ++i) {
        const QString label = locations.field("labels", i).text();
        Channel channel = makeChannel(label.isEmpty() ? QString("EEG %1").arg(i, 3, 10, QChar('0')) : label, "uV");
        const MatValue type = locations.field("type", i);
        if (type.isText() && !type.text().isEmpty() && channel.kind == ChannelKind::Eeg)
            channel.kind = channelKindOf(type.text());
        // EEGLAB's X points to the nose and its Y to the left ear.
        const Position place(-locations.field("Y", i).number(), locations.field("X", i).number(),
                             locations.field("Z", i).number());
        if (place.allFinite() && place.norm() > 0) channel.position = place;
        recording.channels.push_back(channel);
    }
}

void readEeglabSamples(const QString& path, const MatValue& data, Index length, Recording& recording) {
    const Index channels = std::ssize(recording.channels);
    if (!data.isText()) {
        const Array stored = data.array();
        if (std::ssize(stored.values) != channels * length) {
            refuse("it holds %1 values, not the %2 x %3 that it describes. Save it again.", stored.values.size(),
                   channels, length);
        }
        recording.allocate(length);
        recording.samples = Eigen::Map<const Eigen::MatrixXd>(stored.values.data(), channels, length).cast<float>();
        return;
    }
    const QString dataPath = findCompanion(path, data.text(), {"fdt", "dat"}, recording);
    if (dataPath.isEmpty()) refuse("its data file '%1' is missing. Put it beside the .set file.", data.text());
    BinaryFile file(dataPath);
    if (file.size() != 4 * channels * length) {
        refuse("its data file has %1 bytes, not the %2 that it describes: it is truncated, or belongs to another set.",
               file.size(), 4 * channels * length);
    }
    recording.allocate(length);
    // The older .dat files are transposed.
    readSampleMatrix(file, 0, {SampleType::Float, 4}, !dataPath.endsWith(".dat", Qt::CaseInsensitive),
                     Numbers(channels, 1), recording.samples);
}

void readEeglabEvents(const MatValue& events, Recording& recording) {
    std::vector<Event> found;
    for (Index i = 0; i < events.size(); ++i) {
        const QString type = events.field("type", i).text();
        const double position = events.field("latency", i).number() - 1;
        const Index sample = nearestSample(position);
        if (type == "boundary" && recording.epochCount == 0)
            recording.boundaries.push_back(nearestSample(std::ceil(position)));
        found.push_back({sample, type});
    }
    // In epoched data, the event at an epoch's time zero names it.
    std::vector<Event> zeros = std::exchange(recording.events, {});
    for (Event& zero : zeros) {
        const auto distance = [&](const Event& event) {
            return event.epoch < 0 ? std::abs(event.sample - zero.sample) : 2;
        };
        const auto nearest = std::ranges::min_element(found, {}, distance);
        if (nearest == found.end() || distance(*nearest) > 1) {
            recording.events.push_back(zero);
            continue;
        }
        const Index matched = nearest->sample;
        for (Event& event : found) {
            if (event.sample == matched) event = {zero.sample, event.label, zero.epoch};
        }
    }
    std::ranges::copy(found, std::back_inserter(recording.events));
}

} // namespace

Recording readEeglab(const QString& path) {
    MatFile file(path);
    const QString prefix = file.value("EEG").exists() ? "EEG." : "";
    const auto field = [&](const char* name) { return file.value(prefix + name); };
    if (!field("data").exists() || !field("srate").exists())
        refuse("it is not an EEGLAB data set: it lacks data or srate.");
    Recording recording;
    recording.sfreq = field("srate").number();
    const Index channels = nearestSample(field("nbchan").number());
    const Index length = nearestSample(field("pnts").number());
    const Index epochs = std::max<Index>(1, nearestSample(field("trials").number()));
    requireChannelCount(channels);
    if (length < 1 || 1.0 * length * epochs > 1e12)
        refuse("it claims %1 samples in %2 epochs, so it is damaged.", length, epochs);
    readEeglabChannels(field("chanlocs"), channels, recording);
    readEeglabSamples(path, field("data"), length * epochs, recording);
    if (epochs > 1) recording.setEpochs(epochs, field("xmin").number(), {});
    readEeglabEvents(field("event"), recording);
    return recording;
}

} // namespace evoke
