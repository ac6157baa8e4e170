#pragma once

#include <QJsonObject>

#include "core/recording/read_options.h"

namespace evoke {

/// Labels in a file of their own, which rename the recording's `events` one by one.
struct LabelSource {
    QString file;
    QString column;
    QString rows;
    QStringList events;
};

/// One file whose name no pattern describes.
struct ListedRecording {
    QString file;
    QString subject;
    QString session;
    QString run;
};

struct DataSource {
    QStringList files;
    QString bids;
    QString task;
    /// Which of the files to take; empty takes all.
    QStringList subjects;
    QStringList sessions;
    QStringList runs;
    ReadOptions read;
    QString montage;
    QString events;
    QString eventColumn;
    LabelSource labels;
    std::vector<ListedRecording> recordings;

    [[nodiscard]] bool isEmpty() const { return files.isEmpty() && bids.isEmpty() && recordings.empty(); }
    /// Whether a channel or variable says which flashes show the target.
    [[nodiscard]] bool flagsTargets() const {
        return read.variables.contains("target") || read.channelTypes.values().contains("target");
    }
};

/// A name with its event codes, or a speller's event with the items that it shows.
struct NamedList {
    QString name;
    QStringList members;
};

struct Selection {
    std::vector<NamedList> stimuli;
    QString targets;
    std::optional<double> secondsPerRound;
    std::optional<Index> flashesPerRound;
    std::optional<double> secondsBetweenSelections;
    /// For recordings that do not say what each flash showed: a file of the sets that every selection flashes in
    /// turn, the symbols that its numbers stand for, and the text that each recording spells.
    QString order;
    QStringList symbols;
    QString text;

    [[nodiscard]] QStringList items() const;
    [[nodiscard]] QStringList itemsShownBy(const QString& event) const;
};

/// A stretch that the user marked as bad.
struct MarkedSpan {
    /// The end of the recording's path; and "subject/session/run" if the file holds several recordings.
    QString file;
    QString part;
    std::optional<Interval> seconds;
};

/// The user's verdict on the independent component that has this map, whatever its number has become.
struct ComponentChoice {
    QString file;
    QString part;
    bool remove = true;
    Numbers map;
};

struct Preprocessing {
    QStringList channels;
    QStringList badChannels;
    bool detectBadChannels = false;
    QStringList reference;
    Numbers notch;
    std::optional<Interval> bandpass;
    QString filter = "butterworth";
    Index filterOrder = 4;
    std::optional<double> resample;
    bool ica = false;
    std::optional<Interval> epoch;
    std::optional<double> windowStep;
    std::optional<Interval> baseline;
    std::optional<double> rejectMicrovolts;
    QStringList exclude;
    QString normalize = "none";
    QString align = "none";
    bool icaMuscle = false;
    std::vector<MarkedSpan> markedSpans;
    std::vector<ComponentChoice> icaChoices;
};

struct Evaluation {
    QString protocol = "leave-one-subject-out";
    Index folds = 5;
    /// For "cross-session": the sessions that are tested; empty for each in turn.
    QStringList testSessions;
    Indices shots{0};
    Index repeats = 1;
    Numbers windows;
    double secondsBetweenTrials = 0.5;
    /// Whether all models learn from the validation trials in the end, or none. Unset, only classical ones do.
    std::optional<bool> refit;
    bool segments = false;
    QString shotChoice = "earliest";
    Indices trainingPeople;
    /// For "train-test": whether a name that both tables have is one person.
    std::optional<bool> samePeople;
    QString reference;
    QString alternative = "two-sided";
    QString correction = "holm";
};

struct SlurmSettings {
    QString partition;
    QString account;
    Index gpus = 0;
    QString memory;
    QString time;
};

struct ModelSpec {
    QString name;
    QString label;
    QString network;
    QJsonObject parameters;
    /// Parameter name to the values among which the validation data decides.
    QJsonObject grid;

    bool operator==(const ModelSpec&) const = default;
};

struct Study {
    /// Where its relative paths start.
    QString folder;
    QString name;
    QString paradigm = "erp";
    Index seed = 1;
    bool simulated = false;
    DataSource data;
    DataSource testData;
    std::vector<NamedList> classes;
    Selection selection;
    /// Class name to flicker frequency.
    QMap<QString, double> frequencies;
    Preprocessing preprocess;
    Evaluation evaluation;
    SlurmSettings slurm;
    std::vector<ModelSpec> models;
    /// One of `taskKinds`, or empty. It only decides which components are named.
    QString taskKind;

    [[nodiscard]] bool isSpeller() const { return !selection.stimuli.empty(); }
    [[nodiscard]] QStringList classNames() const;
    [[nodiscard]] QStringList modelLabels() const;
    [[nodiscard]] const ModelSpec& model(const QString& label) const;
    /// The score that models are ranked and compared by.
    [[nodiscard]] QString mainScore() const { return paradigm == "erp" ? "auc" : "accuracy"; }
    /// The same study with other models, and without a reference that is not among them.
    [[nodiscard]] Study withOnly(std::vector<ModelSpec> kept) const;
    [[nodiscard]] QString resolve(const QString& path) const;
    /// The same study with its paths made absolute, so that it can be saved anywhere.
    [[nodiscard]] Study withAbsolutePaths() const;
};

[[nodiscard]] QStringList protocolNames();

/// Refuses settings that are wrong whatever the data and the models are.
void validate(const Study& study);

} // namespace evoke
