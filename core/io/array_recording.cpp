#include <cmath>

#include "core/base/error.h"
#include "core/interpret/vocabulary.h"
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
ReadOptions completed(ArrayFile& file, ReadOptions options, Messages& warnings) {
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
        warnings << Message("'%1' was taken to be %2. Set data.axes to be sure.", options.variables["signal"],
                            options.axes.join(" x "));
    }
    const bool hasTime = options.variables.contains("time") || options.channelTypes.values().contains("time") ||
                         std::ranges::count(options.channelNames, ChannelKind::Time, kindOfName) > 0;
    if (!options.sfreq && !options.variables.contains("sfreq") && !hasTime) {
        refuse("the sampling rate is not known. Set data.sfreq. The file holds: %1.", describeVariables(shapes));
    }
    return options;
}

/// The variables that run beside a continuous signal, or mark places in it.
void readCompanions(ArrayFile& file, const QMap<QString, QString>& variables, Index firstIndex, StatedFacts& facts) {
    const auto beside = [&](const QString& role) {
        Numbers values = file.read(variables[role]).values;
        if (std::ssize(values) != facts.samples.cols()) {
            refuse("'%1' has %2 values for %3 samples. Check data.variables and data.axes.", variables[role],
                   values.size(), facts.samples.cols());
        }
        return values;
    };
    if (variables.contains("time")) facts.stamps = beside("time");
    if (variables.contains("target")) facts.targetFlag = beside("target");
    if (variables.contains("onsets")) {
        const Numbers onsets = file.read(variables["onsets"]).values;
        const QStringList labels = variables.contains("labels") ? file.read(variables["labels"]).labels()
                                                                : QStringList(std::ssize(onsets), "event");
        if (labels.size() != std::ssize(onsets))
            refuse("there are %1 labels for %2 onsets.", labels.size(), onsets.size());
        MarkList list{.source = Message("the variable '%1'", variables["onsets"]),
                      .timings = {Timing::StoredSamples},
                      .replaces = MarkList::Replaces::Triggers,
                      .isNamed = true};
        for (Index i = 0; i < labels.size(); ++i) list.marks.push_back({onsets[i] - firstIndex, labels[i]});
        facts.marks.push_back(std::move(list));
    } else if (const QString role = variables.contains("trigger") ? "trigger" : "labels"; variables.contains(role)) {
        facts.lines.push_back(
            {.name = variables[role], .values = beside(role), .holdsLabels = role == "labels", .isNamed = true});
    }
}

/// A row that never falls may be time, for which a float is too coarse.
void keepRisingRows(const Array& signal, Axis channel, Axis time, StatedFacts& facts) {
    for (Index c = 0; c < channel.size && time.size > 1; ++c) {
        const auto at = [&](Index t) { return signal.values[c * channel.stride + t * time.stride]; };
        Index falls = 0;
        for (Index t = 1; t < std::min<Index>(time.size, 200); ++t) falls += at(t) < at(t - 1) ? 1 : 0;
        if (falls > 4 || !(at(std::min<Index>(time.size, 200) - 1) > at(0))) continue;
        for (Index t = 0; t < time.size; ++t) facts.channels[c].exact.push_back(at(t));
    }
}

} // namespace

StatedFacts readArrayRecording(const QString& path, const ReadOptions& given) {
    const auto file = openArrayFile(path);
    StatedFacts facts;
    const ReadOptions options = completed(*file, given, facts.warnings);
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
        facts.channels.push_back(statedChannel(names.value(c, formatted("ch%1", c + 1))));
    if (!options.sfreq && variables.contains("sfreq")) {
        const Numbers rate = file->read(variables["sfreq"]).values;
        if (rate.size() != 1) refuse("'%1' is not one number, so it is not the sampling rate.", variables["sfreq"]);
        facts.sfreq = rate[0];
    }

    // Blocks vary slowest, so that neighbouring trials were recorded near each other.
    const Axis block = axes["block"];
    const Axis trial = axes["trial"];
    const Axis label = axes["class"];
    const Index count = block.size * trial.size * label.size;
    facts.allocate(count * time.size);
    for (Index i = 0; i < count; ++i) {
        const Index start = i / (trial.size * label.size) * block.stride + i / label.size % trial.size * trial.stride +
                            i % label.size * label.stride;
        for (Index c = 0; c < channel.size; ++c) {
            for (Index t = 0; t < time.size; ++t) {
                facts.samples(c, i * time.size + t) =
                    static_cast<float>(signal.values[start + c * channel.stride + t * time.stride]);
            }
        }
        if (classAxis) facts.epochLabels << toText(i % label.size + 1);
    }
    if (epoched) {
        if (!classAxis && variables.contains("labels")) facts.epochLabels = file->read(variables["labels"]).labels();
        facts.epochCount = count;
    } else {
        keepRisingRows(signal, channel, time, facts);
        readCompanions(*file, variables, path.endsWith(".mat", Qt::CaseInsensitive) ? 1 : 0, facts);
    }
    return facts;
}

} // namespace evoke
