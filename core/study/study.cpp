#include "core/study/study.h"

#include <QDir>
#include <cmath>

#include "core/base/error.h"
#include "core/study/portable_paths.h"
#include "core/study/task_kinds.h"

namespace evoke {
namespace {

void requireChoice(const QString& key, const QString& value, const QStringList& choices) {
    if (!choices.contains(value)) refuse("%1 cannot be '%2'. %3", key, value, didYouMean(value, choices));
}

void requirePositive(const QString& key, std::optional<double> value) {
    if (value && !(*value > 0 && *value < 1e9))
        refuse("%1 is %2; it must be above 0 and below a billion.", key, *value);
}

void requireUnique(const Message& what, const QStringList& names, const Message& remedy) {
    for (const QString& name : names) {
        if (names.count(name) > 1) refuse("%1 '%2' is given twice. %3", what, name, remedy);
    }
}

void validateData(const QString& table, const DataSource& data) {
    if (std::ranges::count(std::array{data.files.isEmpty(), data.bids.isEmpty(), data.recordings.empty()}, false) != 1)
        refuse("give one of %1.files, %1.recordings and %1.bids.", table);
    for (const ListedRecording& listed : data.recordings) {
        if (listed.file.isEmpty()) refuse("each of %1.recordings needs a file.", table);
    }
    for (const QString& name : data.read.channelTypes.keys())
        requireChoice(table + ".channel_types." + name, data.read.channelTypes[name], roleNames());
    if (!data.read.onsets.isEmpty()) requireChoice(table + ".onsets", data.read.onsets, onsetOrigins());
    if (data.read.triggerMask.value_or(1) < 1)
        refuse("%1.trigger_mask must have at least one bit, as in 255 for the lowest eight.", table);
    for (const QString& axis : data.read.axes)
        requireChoice(table + ".axes", axis, {"time", "channel", "trial", "class", "block"});
    requireUnique("the axis", data.read.axes, "Name each axis once.");
    if (!data.read.axes.isEmpty() && !data.read.axes.contains("time")) refuse("%1.axes must include \"time\".", table);
    for (const QString& role : data.read.variables.keys()) {
        requireChoice("a key of " + table + ".variables", role,
                      {"signal", "trigger", "labels", "sfreq", "onsets", "channel_names", "time", "target", "subject",
                       "session"});
    }
    requirePositive(table + ".sfreq", data.read.sfreq);
    requireUnique("the channel name", data.read.channelNames, "Give each channel its own.");
}

void validateClasses(const Study& study) {
    if (study.isSpeller()) {
        if (!study.classes.empty()) refuse("[selection] makes the classes itself. Remove [classes].");
        if (study.selection.targets.isEmpty() && study.selection.order.isEmpty() && study.selection.text.isEmpty() &&
            !study.data.flagsTargets())
            refuse("selection.targets must name the table of targets, unless data.channel_types names a target flag.");
        if (const double pause = study.selection.secondsBetweenSelections.value_or(0); !(pause >= 0 && pause < 1e9))
            refuse("selection.seconds_between_selections must be 0 or more.");
        requirePositive("selection.seconds_per_round", study.selection.secondsPerRound);
        requirePositive("selection.flashes_per_round", study.selection.flashesPerRound);
    } else if (study.classes.size() < 2) {
        refuse("[classes] needs at least two classes, as in: target = [1].");
    }
    requireUnique("the class", study.classNames(), "Give each class its own name.");
    QStringList codes;
    for (const auto& [name, members] : study.classes) {
        if (members.isEmpty()) refuse("class '%1' lists no events. Give its event codes.", name);
        codes << members;
    }
    requireUnique("the event", codes, "An event belongs to one class.");
    for (const QString& name : study.frequencies.keys()) {
        requireChoice("a class of ssvep.frequencies", name, study.classNames());
        requirePositive("the frequency of " + name, study.frequencies[name]);
    }
}

void validatePreprocessing(const Preprocessing& steps) {
    requireChoice("preprocess.normalize", steps.normalize, {"none", "trial", "running"});
    requireChoice("preprocess.align", steps.align, {"none", "euclidean"});
    requireChoice("preprocess.filter", steps.filter, {"butterworth", "fir"});
    requireUnique("the channel", steps.channels, "List it once in preprocess.channels.");
    if (steps.filterOrder < 1 || steps.filterOrder > 16) refuse("preprocess.filter_order must be from 1 to 16.");
    if (const auto band = steps.bandpass; band && (band->from < 0 || (band->from > 0 && band->from < 1e-3) ||
                                                   (band->from == 0 && std::isinf(band->to)))) {
        refuse("preprocess.bandpass needs a lower edge of 0.001 Hz or more, or [0, high] for a low-pass.");
    }
    for (const double frequency : steps.notch) requirePositive("preprocess.notch", frequency);
    requirePositive("preprocess.resample", steps.resample);
    requirePositive("preprocess.reject_uV", steps.rejectMicrovolts);
    requirePositive("preprocess.window_step", steps.windowStep);
    for (const MarkedSpan& span : steps.markedSpans) {
        if (span.file.isEmpty() || !span.seconds)
            refuse("each of preprocess.marked_spans needs a file and its seconds.");
    }
    for (const ComponentChoice& choice : steps.icaChoices) {
        if (choice.file.isEmpty() || choice.map.size() < 2)
            refuse("each of preprocess.ica_choices needs a file and a map.");
    }
    if (steps.epoch && !(std::max(-steps.epoch->from, steps.epoch->to) < 1e5))
        refuse("preprocess.epoch is absurdly long. Times are seconds.");
}

void validateEvaluation(const Study& study) {
    const Evaluation& plan = study.evaluation;
    requireChoice("evaluation.protocol", plan.protocol, protocolNames());
    if ((plan.protocol == "train-test") == study.testData.isEmpty())
        refuse("[test_data] and the protocol \"train-test\" go together. Give both or neither.");
    if (!plan.testSessions.isEmpty() && plan.protocol != "cross-session")
        refuse("evaluation.test_sessions goes with the protocol \"cross-session\". Remove it, or choose that.");
    if (plan.folds < 2) refuse("evaluation.folds must be 2 or more.");
    if (plan.repeats < 1 || plan.repeats > 1000) refuse("evaluation.repeats must be from 1 to 1000.");
    if (plan.shots.empty() || plan.shots[0] < 0 ||
        std::ranges::adjacent_find(plan.shots, std::greater_equal()) != plan.shots.end()) {
        refuse("evaluation.shots must list rising counts from 0 up, as in [0, 1, 5].");
    }
    for (const double window : plan.windows) {
        requirePositive("evaluation.windows", window);
        if (std::ranges::count(plan.windows, window) > 1) refuse("evaluation.windows lists %1 twice.", window);
    }
    if (!(plan.secondsBetweenTrials >= 0)) refuse("evaluation.seconds_between_trials cannot be negative.");
    requireChoice("evaluation.shot_choice", plan.shotChoice, {"earliest", "random"});
    if (plan.segments && plan.windows.empty())
        refuse("evaluation.segments needs evaluation.windows, the lengths to cut each trial into.");
    if (plan.segments && study.isSpeller())
        refuse("evaluation.segments does not suit a speller, whose flashes each count once. Remove it.");
    for (const Index count : plan.trainingPeople) {
        if (count < 1 || std::ranges::count(plan.trainingPeople, count) > 1)
            refuse("evaluation.training_people must list different counts of 1 or more, as in [4, 8, 16].");
        if (plan.protocol == "within-subject" || plan.protocol == "cross-session")
            refuse("%1 trains on one person. Remove evaluation.training_people.", plan.protocol);
    }
    if (plan.samePeople && plan.protocol != "train-test")
        refuse("evaluation.same_people concerns only the protocol \"train-test\". Remove it.");
}

void validateTests(const Study& study) {
    const Evaluation& plan = study.evaluation;
    requireChoice("evaluation.alternative", plan.alternative, {"two-sided", "greater", "less"});
    requireChoice("evaluation.correction", plan.correction, {"holm", "bonferroni"});
    if (!plan.reference.isEmpty() && !study.models.empty())
        requireChoice("evaluation.reference", plan.reference, study.modelLabels());
    if (plan.alternative != "two-sided" && plan.reference.isEmpty())
        refuse("a one-sided test needs evaluation.reference, the model that is expected to be better or worse.");
}

} // namespace

QStringList Selection::items() const {
    QStringList all;
    for (const NamedList& stimulus : stimuli) all << stimulus.members;
    all.removeDuplicates();
    return all;
}

QStringList Selection::itemsShownBy(const QString& event) const {
    const auto found =
        std::ranges::find_if(stimuli, [&](const NamedList& stimulus) { return eventMatches(event, stimulus.name); });
    return found == stimuli.end() ? QStringList() : found->members;
}

QStringList Study::classNames() const {
    if (isSpeller()) return {"nontarget", "target"};
    QStringList names;
    for (const NamedList& entry : classes) names << entry.name;
    return names;
}

QStringList Study::modelLabels() const {
    QStringList labels;
    for (const ModelSpec& spec : models) labels << spec.label;
    return labels;
}

const ModelSpec& Study::model(const QString& label) const {
    const Index found = modelLabels().indexOf(label);
    if (found < 0) refuse("the study has no model labelled '%1'. %2", label, didYouMean(label, modelLabels()));
    return models[found];
}

Study Study::withOnly(std::vector<ModelSpec> kept) const {
    Study copy = *this;
    copy.models = std::move(kept);
    if (!copy.modelLabels().contains(evaluation.reference)) {
        copy.evaluation.reference.clear();
        copy.evaluation.alternative = Evaluation().alternative;
    }
    return copy;
}

QString Study::resolve(const QString& path) const {
    if (path.startsWith("~/")) return QDir::homePath() + path.mid(1);
    return path.isEmpty() ? path : QDir::cleanPath(QDir(folder).absoluteFilePath(knownPlace(path).replace('\\', '/')));
}

Study Study::withAbsolutePaths() const {
    Study copy = *this;
    for (DataSource* source : {&copy.data, &copy.testData}) {
        for (QString& pattern : source->files) pattern = resolve(pattern);
        for (ListedRecording& listed : source->recordings) listed.file = resolve(listed.file);
        for (QString* path : {&source->bids, &source->montage, &source->events, &source->labels.file})
            *path = resolve(*path);
    }
    copy.selection.targets = resolve(selection.targets);
    copy.selection.order = resolve(selection.order);
    return copy;
}

QStringList protocolNames() {
    return {"leave-one-subject-out", "subject-k-fold", "within-subject", "cross-session", "train-test"};
}

void validate(const Study& study) {
    requireChoice("paradigm", study.paradigm, {"erp", "ssvep", "mi"});
    if (!study.taskKind.isEmpty()) requireChoice("task_kind", study.taskKind, taskKinds());
    validateData("data", study.data);
    if (!study.testData.isEmpty()) validateData("test_data", study.testData);
    validateClasses(study);
    validatePreprocessing(study.preprocess);
    validateEvaluation(study);
    validateTests(study);
    requireUnique("the model label", study.modelLabels(), "Give each [[model]] its own label.");
}

} // namespace evoke
