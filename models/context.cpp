#include "models/context.h"

#include "core/base/error.h"
#include "core/run/adaptation.h"
#include "core/run/streamed_trials.h"
#include "core/study/preprocess.h"

namespace evoke {
namespace {

const StreamedTrials*& activeStream() {
    static const StreamedTrials* stream = nullptr;
    return stream;
}

} // namespace

TrialStreamScope::TrialStreamScope(const StreamedTrials& stream) { activeStream() = &stream; }
TrialStreamScope::~TrialStreamScope() { activeStream() = nullptr; }

QJsonValue ModelContext::parameter(const QString& name) const {
    if (!spec.parameters.contains(name))
        fail("'%1' reads the parameter '%2', which its plugin's metadata does not declare.", spec.name, name);
    return spec.parameters[name];
}

ModelContext makeContext(const Study& study, const ModelSpec& spec, const EpochLayout& layout) {
    if (isOnline(spec) && fitsToEachPerson(study.preprocess)) {
        refuse(
            "a model cannot be online while preprocess.align, ica, ica_muscle or detect_bad_channels uses the whole "
            "recording. Turn those off.");
    }
    ModelContext context{.layout = layout, .paradigm = study.paradigm, .spec = spec, .seed = study.seed};
    for (const QString& name : layout.classes) {
        if (study.frequencies.contains(name)) context.frequencies.push_back(study.frequencies[name]);
    }
    return context;
}

TrialSet TrialSet::rows(const Indices& chosen) const {
    TrialSet part{.x = x.index_select(0, indexTensor(chosen, x.device()))};
    for (const auto column : {&TrialSet::labels, &TrialSet::subjects, &TrialSet::sessions}) {
        for (const Index row : chosen) (part.*column).push_back((this->*column)[row]);
    }
    return part;
}

TrialSet TrialSet::joined(const TrialSet& other) const {
    TrialSet both = with(at::cat({x, other.x}));
    std::ranges::copy(other.labels, std::back_inserter(both.labels));
    for (const auto column : {&TrialSet::subjects, &TrialSet::sessions}) {
        const Index offset = count() > 0 ? std::ranges::max(this->*column) + 1 : 0;
        for (const Index value : other.*column) (both.*column).push_back(value + offset);
    }
    return both;
}

Tensor trialTensor(const Epochs& epochs, const Indices& trials) {
    Tensor x = at::empty({std::ssize(trials), epochs.channels.size(), epochs.length});
    auto* next = x.data_ptr<float>();
    for (const Index trial : trials) {
        if (epochs.samples.empty()) {
            activeStream()->copyWindow(trial, next);
        } else {
            std::copy_n(epochs.trial(trial).data(), epochs.valuesPerTrial(), next);
        }
        next += epochs.valuesPerTrial();
    }
    return x;
}

TrialSet trialSet(const Epochs& epochs, const Indices& trials) {
    return indexedSet(epochs, trials).with(trialTensor(epochs, trials));
}

TrialSet indexedSet(const Epochs& epochs, const Indices& trials) {
    TrialSet set{.x = indexTensor(trials)};
    std::map<QString, Index> subjects;
    std::map<std::pair<QString, QString>, Index> sessions;
    for (const Index i : trials) {
        const Trial& trial = epochs.trials[i];
        set.labels.push_back(trial.label);
        set.subjects.push_back(subjects.try_emplace(trial.subject, std::ssize(subjects)).first->second);
        set.sessions.push_back(
            sessions.try_emplace({trial.subject, trial.session}, std::ssize(sessions)).first->second);
    }
    return set;
}

std::vector<Indices> rowsBy(const Indices& keys) {
    std::map<Index, Indices> groups;
    for (Index row = 0; row < std::ssize(keys); ++row) groups[keys[row]].push_back(row);
    std::vector<Indices> rows;
    rows.reserve(groups.size());
    for (auto& [key, members] : groups) rows.push_back(std::move(members));
    return rows;
}

} // namespace evoke
