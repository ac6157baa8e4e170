#pragma once

#include "core/montage/electrode_file.h"
#include "core/recording/read_options.h"

// What a file states, in the same form for every format. Readers fill it in and decide nothing about its meaning.
namespace evoke {

struct StatedChannel {
    QString name;
    /// The file's own word, such as "EEG", "VEOG" or "stim".
    QString type;
    QString unit;
    /// The factor with which the reader has multiplied the stored values, where their unit is a voltage.
    std::optional<double> appliedFactor;
    std::optional<Position> position;
    bool bad = false;
    /// A slower channel fills only the start of its row, with this many values for each `samplesPerRecord`.
    Index valuesPerRecord = 0;
    /// Whether a code in it is a whole number, which its storage may have blurred.
    bool wholeCodes = false;
    /// Whether it is the 24-bit status word that the BDF format defines.
    bool isStatusWord = false;
    /// The stored values in full precision, or as text, where its row of floats may not do.
    Numbers exact;
    QStringList words;
    /// "trigger" or "labels", if the study's variables name it as that.
    QString variable;
    /// Set by the stage, before it renames any channel.
    QString nameInFile;
};

/// Describes a channel whose reader will scale it by `appliedFactor`.
[[nodiscard]] inline StatedChannel statedChannel(const QString& name, const QString& unit = {}) {
    return {.name = name, .unit = unit, .appliedFactor = microvoltsPer(unit)};
}

/// What a time in a list of marks is counted in.
enum class Timing : std::uint8_t {
    StoredSamples,
    /// From the start of the acquisition, which a cropped recording does not store.
    AcquiredSamples,
    /// From the first stored sample, lost time included.
    Seconds,
    AcquiredSeconds,
    /// Seconds on the clock of the file's own time stamps, or by its stated rate if it has none.
    Stamps,
    /// Seconds after the list's `date`.
    Date,
};

struct Mark {
    double at = 0;
    QString label;
    /// In the unit of `at`.
    double duration = 0;
    /// Whether the format itself defines it as a break in the signal.
    bool isBreak = false;
    /// Where the study takes the label from another column. It can still mark a boundary or a bad span.
    QString description;
};

struct MarkList {
    /// Where it comes from, in words.
    Message source;
    /// Those that its format allows, the likeliest first.
    std::vector<Timing> timings;
    std::vector<Mark> marks;
    /// Seconds since 1970.
    double date = 0;
    /// Whose events it takes the place of.
    enum class Replaces : std::uint8_t { Nothing, Triggers, Everything } replaces = Replaces::Nothing;
    /// Whether the study asked for it.
    bool isNamed = false;
};

/// A series of codes, in which a change may be an event.
struct CodeLine {
    QString name;
    Numbers values;
    /// In place of `values`.
    QStringList words;
    /// One for each value, if the line has a clock of its own. Otherwise it runs beside the samples.
    Numbers stamps;
    /// Labels name a state, whereas a trigger's bits may belong to several things at once.
    bool holdsLabels = false;
    bool isStatusWord = false;
    bool isNamed = false;
};

/// A direction among the named channels that the file asks to have projected out.
struct Projector {
    QString description;
    QStringList channels;
    Numbers weights;
    bool applied = false;
};

struct StatedFacts {
    /// 0 if it is not stated.
    double sfreq = 0;
    std::vector<StatedChannel> channels;
    /// One row a channel, triggers included.
    Signal samples;
    /// Columns that the format's layout shows to be no channels.
    QStringList otherColumns;

    /// Samples in a data record, for formats that have them.
    Index samplesPerRecord = 0;
    /// Exact seconds, one for each record of a discontinuous file.
    Numbers recordStamps;
    /// Measured times, one for each sample, and the seconds in their unit if that is stated.
    Numbers stamps;
    std::optional<double> secondsPerStamp;
    /// The acquisition's number of the first stored sample.
    Index firstSample = 0;
    /// When the acquisition began, in seconds since 1970.
    std::optional<double> date;
    /// Samples that the format itself says do not continue the one before.
    Indices boundaries;

    std::vector<MarkList> marks;
    /// Codes that are stored apart from the channels.
    std::vector<CodeLine> lines;
    /// Non-zero while a flash shows the target.
    Numbers targetFlag;

    Index epochCount = 0;
    double tminSeconds = 0;
    QStringList epochLabels;

    /// From a file of their own, in place of the channels' positions.
    std::optional<ElectrodeFile> electrodes;
    std::vector<Projector> projectors;

    Message unusable;
    Messages warnings;
    QStringList sources;
    std::vector<Decision> decisions;

    void allocate(Index sampleCount) { samples = blankSignal(std::ssize(channels), sampleCount); }
};

} // namespace evoke
