#include "core/study/study.h"

#include <QDir>
#include <cmath>

#include "core/base/error.h"
#include "core/io/event_table.h"
#include "core/study/task_kinds.h"

namespace evoke {
namespace {

void requireChoice(const QString& key, const QString& value, const QStringList& choices) {
    if (!choices.contains(value)) refuse("%1 cannot be '%2'. %3", key, value, suggestion(value, choices));
}

void requirePositive(const QString& key, std::optional<double> value) {
    if (value && !(*value > 0 && *value < 1e9))
        refuse("%1 is %2; it must be above 0 and below a billion.", key, *value);
}

void requireUnique(const QString& what, const QStringList& names, const QString& remedy) {
    for (const QString& name : names) {
        if (names.count(name) > 1) refuse("%1 '%2' is given twice. %3", what, name, remedy);
    }
}

void validateData(const QString& table, const DataSource& data) {
    if (data.files.isEmpty() == data.bids.isEmpty()) refuse("give either %1.files or %1.bids.", table);
    for (const QString& axis : data.read.axes)
        requireChoice(table + ".axes", axis, {"time", "channel", "trial", "class", "block"});
    requireUnique("the axis", data.read.axes, "Name each axis once.");
    if (!data.read.axes.isEmpty() && !data.read.axes.contains("time")) refuse("%1.axes must include \"time\".", table);
    for (const QString& role : data.read.variables.keys()) {
        requireChoice("a key of " + table + ".variables", role,
                      {"signal", "trigger", "labels", "sfreq", "onsets", "channel_names"});
    }
    requirePositive(table + ".sfreq", data.read.sfreq);
    requireUnique("the channel name", data.read.channelNames, "Give each channel its own.");
}

void validateClasses(const Study& study) {
    if (study.isSpeller()) {
        if (!study.classes.empty()) refuse("[selection] makes the classes itself. Remove [classes].");
        if (study.selection.targets.isEmpty()) refuse("selection.targets must name the table of targets.");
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
    if (steps.epoch && !(std::max(-steps.epoch->from, steps.epoch->to) < 1e5))
        refuse("preprocess.epoch is absurdly long. Times are seconds.");
}

void validateEvaluation(const Study& study) {
    const Evaluation& plan = study.evaluation;
    requireChoice("evaluation.protocol", plan.protocol, protocolNames());
    if ((plan.protocol == "train-test") == study.testData.isEmpty())
        refuse("[test_data] and the protocol \"train-test\" go together. Give both or neither.");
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
    if (found < 0) refuse("the study has no model labelled '%1'. %2", label, suggestion(label, modelLabels()));
    return models[found];
}

QString Study::resolve(const QString& path) const {
    if (path.startsWith("~/")) return QDir::homePath() + path.mid(1);
    return path.isEmpty() ? path : QDir::cleanPath(QDir(folder).absoluteFilePath(QString(path).replace('\\', '/')));
}

Study Study::withAbsolutePaths() const {
    Study copy = *this;
    for (DataSource* source : {&copy.data, &copy.testData}) {
        for (QString& pattern : source->files) pattern = resolve(pattern);
        for (QString* path : {&source->bids, &source->montage, &source->events, &source->labels.file})
            *path = resolve(*path);
    }
    copy.selection.targets = resolve(selection.targets);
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
    requireUnique("the model label", study.modelLabels(), "Give each [[model]] its own label.");
}

} // namespace evoke
