#include <cmath>

#include "core/base/error.h"
#include "core/io/array_file.h"
#include "core/io/formats.h"

namespace evoke {
namespace {

struct Axis {
    Index size = 1;
    Index stride = 0;
};

QMap<QString, Axis> nameAxes(const Array& signal, const QStringList& names) {
    Indices shape = signal.shape;
    if (std::ssize(shape) > names.size()) std::erase(shape, 1);
    // MATLAB drops trailing axes of length one.
    if (signal.columnMajor && std::ssize(shape) < names.size()) shape.resize(names.size(), 1);
    if (std::ssize(shape) != names.size()) {
        refuse("the signal is %1, but data.axes names %2 axes. Name each of them.", shapeText(signal.shape),
               names.size());
    }
    QMap<QString, Axis> axes;
    Index stride = 1;
    for (Index step = 0; step < names.size(); ++step) {
        const Index axis = signal.columnMajor ? step : names.size() - 1 - step;
        axes[names[axis]] = {shape[axis], stride};
        stride *= shape[axis];
    }
    return axes;
}

QString describeVariables(const QMap<QString, Indices>& shapes) {
    QStringList described;
    for (auto entry = shapes.begin(); entry != shapes.end(); ++entry) {
        described << formatted("%1 (%2)", entry.key(), shapeText(entry.value()));
    }
    return toText(described);
}

/// Fills in what is beyond doubt: the only matrix, its longer side as time, and a rate under a usual name.
ReadOptions completed(ArrayFile& file, ReadOptions options, QStringList& warnings) {
    const bool hasRate = options.sfreq || options.variables.contains("sfreq");
    if (hasRate && options.variables.contains("signal") && !options.axes.isEmpty()) return options;
    const auto shapes = file.shapes();
    QStringList matrices;
    for (auto entry = shapes.begin(); entry != shapes.end(); ++entry) {
        const auto longAxes = std::ranges::count_if(entry.value(), [](Index size) { return size > 1; });
        if (longAxes > 1) matrices << entry.key();
        const QString leaf = entry.key().section('.', -1).section('/', -1).toLower();
        if (!hasRate && longAxes == 0 && QStringList{"fs", "sfreq", "srate", "sampling_rate"}.contains(leaf)) {
            options.variables["sfreq"] = entry.key();
        }
    }
    if (!options.variables.contains("signal")) {
        if (matrices.size() != 1)
            refuse("name the signal in data.variables. The file holds: %1.", describeVariables(shapes));
        options.variables["signal"] = matrices[0];
    }
    if (options.axes.isEmpty()) {
        const Indices shape = shapes.value(options.variables["signal"]);
        if (shape.size() != 2)
            refuse("name the signal's axes in data.axes. The file holds: %1.", describeVariables(shapes));
        options.axes = shape[0] > shape[1] ? QStringList{"time", "channel"} : QStringList{"channel", "time"};
        warnings << formatted("'%1' was taken to be %2. Set data.axes to be sure.", options.variables["signal"],
                              options.axes.join(" x "));
    }
    if (!options.sfreq && !options.variables.contains("sfreq")) {
        refuse("the sampling rate is not known. Set data.sfreq. The file holds: %1.", describeVariables(shapes));
    }
    return options;
}

std::vector<Event> continuousEvents(ArrayFile& file, const QMap<QString, QString>& variables, Index length,
                                    Index firstIndex) {
    if (variables.contains("onsets")) {
        const Numbers onsets = file.read(variables["onsets"]).values;
        const QStringList labels = variables.contains("labels") ? file.read(variables["labels"]).labels()
                                                                : QStringList(std::ssize(onsets), "event");
        if (labels.size() != std::ssize(onsets))
            refuse("there are %1 labels for %2 onsets.", labels.size(), onsets.size());
        std::vector<Event> events;
        for (Index i = 0; i < labels.size(); ++i) events.push_back({nearestSample(onsets[i]) - firstIndex, labels[i]});
        return events;
    }
    const QString name = variables.value("trigger", variables.value("labels"));
    if (name.isEmpty()) return {};
    const Numbers trigger = file.read(name).values;
    if (std::ssize(trigger) != length) {
        refuse("'%1' has %2 values for %3 samples. Check data.variables and data.axes.", name, trigger.size(), length);
    }
    return triggerEvents(trigger);
}

} // namespace

Recording readArrayRecording(const QString& path, const ReadOptions& given) {
    const auto file = openArrayFile(path);
    Recording recording;
    const ReadOptions options = completed(*file, given, recording.warnings);
    const auto& variables = options.variables;
    const Array signal = file->read(variables["signal"]);
    if (signal.values.empty()) refuse("'%1' holds no real numbers. Check data.variables.", variables["signal"]);
    auto axes = nameAxes(signal, options.axes);
    const bool epoched = axes.contains("trial") || axes.contains("class") || axes.contains("block");
    const bool classAxis = axes.contains("class");
    const Axis time = axes["time"];
    const Axis channel = axes["channel"];
    requireChannelCount(channel.size);
    const QStringList names =
        variables.contains("channel_names") ? file->read(variables["channel_names"]).labels() : QStringList();
    if (!names.isEmpty() && names.size() != channel.size)
        refuse("there are %1 names for %2 channels.", names.size(), channel.size);
    for (Index c = 0; c < channel.size; ++c)
        recording.channels.push_back(makeChannel(names.value(c, formatted("ch%1", c + 1))));
    if (options.sfreq) {
        recording.sfreq = *options.sfreq;
    } else {
        const Numbers rate = file->read(variables["sfreq"]).values;
        if (rate.size() != 1) refuse("'%1' is not one number, so it is not the sampling rate.", variables["sfreq"]);
        recording.sfreq = rate[0];
    }

    // Blocks vary slowest, so that neighbouring trials were recorded near each other.
    const Axis block = axes["block"];
    const Axis trial = axes["trial"];
    const Axis label = axes["class"];
    const Index count = block.size * trial.size * label.size;
    recording.allocate(count * time.size);
    QStringList labels;
    for (Index i = 0; i < count; ++i) {
        const Index start = i / (trial.size * label.size) * block.stride + i / label.size % trial.size * trial.stride +
                            i % label.size * label.stride;
        for (Index c = 0; c < channel.size; ++c) {
            for (Index t = 0; t < time.size; ++t) {
                recording.samples(c, i * time.size + t) =
                    static_cast<float>(signal.values[start + c * channel.stride + t * time.stride]);
            }
        }
        if (classAxis) labels << toText(i % label.size + 1);
    }
    if (epoched) {
        if (!classAxis && variables.contains("labels")) labels = file->read(variables["labels"]).labels();
        recording.setEpochs(count, 0, labels);
    } else {
        recording.events =
            continuousEvents(*file, variables, time.size, path.endsWith(".mat", Qt::CaseInsensitive) ? 1 : 0);
    }
    return recording;
}

} // namespace evoke
