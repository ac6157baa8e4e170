#include "core/study/folds.h"

#include <map>
#include <set>

#include "core/base/error.h"
#include "core/base/random.h"

namespace evoke {
namespace {

void append(Indices& to, const Indices& more) { to.insert(to.end(), more.begin(), more.end()); }

/// Removes the trials that are among `others`, or share samples with one of them.
void purge(const Epochs& epochs, Indices& trials, const Indices& others) {
    std::set<std::pair<Index, double>> taken;
    for (const Index i : others) taken.emplace(epochs.trials[i].file, epochs.trials[i].onsetSeconds);
    const double reach = (epochs.length - 0.5) / epochs.sfreq;
    std::erase_if(trials, [&](Index i) {
        const Trial& trial = epochs.trials[i];
        const auto next = taken.lower_bound({trial.file, trial.onsetSeconds - reach});
        return next != taken.end() && *next <= std::pair(trial.file, trial.onsetSeconds + reach);
    });
}

std::vector<Indices> byClass(const Epochs& epochs, const Indices& trials) {
    std::vector<Indices> members(epochs.classes.size());
    for (const Index i : trials) members[epochs.trials[i].label].push_back(i);
    return members;
}

bool hasEveryClass(const Epochs& epochs, const Indices& trials) {
    return std::ranges::none_of(byClass(epochs, trials), &Indices::empty);
}

/// A fifth of the people if there are three or more, else the last fifth of each one's trials of each class.
Fold withValidation(const Epochs& epochs, Indices sources, Indices test, Index seed) {
    purge(epochs, sources, test);
    Fold fold{.train = sources, .test = std::move(test)};
    auto people = epochs.groups(sources, false);
    if (people.size() >= 3) {
        Random(seed).shuffle(people);
        std::ranges::stable_partition(people, [&](const Indices& own) { return hasEveryClass(epochs, own); });
        people.resize(std::lround(0.2 * people.size()));
        for (const Indices& own : people) append(fold.validation, own);
    } else {
        for (const Indices& own : people) {
            for (const Indices& members : byClass(epochs, own)) {
                const Index count = members.size() < 3 ? 0 : std::lround(0.2 * members.size());
                append(fold.validation, {members.end() - count, members.end()});
            }
        }
    }
    std::ranges::sort(fold.validation);
    purge(epochs, fold.train, fold.validation);
    return fold;
}

/// Whole runs if there are enough for the folds, else contiguous blocks that keep a speller's selections whole.
std::vector<Indices> blocksOf(const Epochs& epochs, const Indices& own, Index folds) {
    for (const auto unit : {&Trial::file, &Trial::selection}) {
        std::map<Index, Index> places;
        for (const Index i : own) places.try_emplace(epochs.trials[i].*unit, std::ssize(places));
        if (std::ssize(places) < folds) continue;
        std::vector<Indices> blocks(folds);
        for (const Index i : own) blocks[places[epochs.trials[i].*unit] * folds / std::ssize(places)].push_back(i);
        return blocks;
    }
    if (std::ssize(own) < folds)
        refuse("subject '%1' has fewer trials than evaluation.folds.", epochs.trials[own[0]].subject);
    std::vector<Indices> blocks(folds);
    for (Index n = 0; n < std::ssize(own); ++n) blocks[n * folds / std::ssize(own)].push_back(own[n]);
    return blocks;
}

/// As numbers too, so that 4 names session 04.
Indices trialsOfSessions(const Epochs& epochs, Indices own, const QStringList& sessions) {
    const QString subject = epochs.trials[own[0]].subject;
    const auto others = std::erase_if(own, [&](Index i) {
        return std::ranges::none_of(sessions,
                                    [&](const QString& name) { return eventMatches(epochs.trials[i].session, name); });
    });
    if (own.empty() || others == 0)
        refuse("subject '%1' needs trials both in and outside evaluation.test_sessions (%2).", subject, sessions);
    return own;
}

struct Split {
    Indices pool;
    Indices test;
};

std::vector<Split> splitsOf(const Epochs& epochs, const Study& study) {
    const Evaluation& plan = study.evaluation;
    const Indices all = sequence(epochs.count());
    auto people = epochs.groups(all, false);
    std::vector<Split> splits;
    if (plan.protocol == "train-test") return {{all, epochs.where([](const Trial& trial) { return trial.heldOut; })}};
    if (plan.protocol == "within-subject" || plan.protocol == "cross-session") {
        for (const Indices& own : people) {
            const auto parts =
                plan.protocol == "cross-session" ? epochs.groups(own, true) : blocksOf(epochs, own, plan.folds);
            if (parts.size() < 2) {
                refuse("cross-session needs two sessions, but subject '%1' has one. Capture {session} in data.files.",
                       epochs.trials[own[0]].subject);
            }
            if (!plan.testSessions.isEmpty()) {
                splits.push_back({own, trialsOfSessions(epochs, own, plan.testSessions)});
                continue;
            }
            for (const Indices& part : parts) splits.push_back({own, part});
        }
        return splits;
    }
    const Index count = plan.protocol == "subject-k-fold" ? plan.folds : std::ssize(people);
    if (std::ssize(people) < std::max<Index>(2, count)) {
        refuse(
            "%1 needs %2 or more subjects, but there are %3. Capture {subject} in data.files, or use "
            "\"within-subject\".",
            plan.protocol, std::max<Index>(2, count), people.size());
    }
    if (count < std::ssize(people)) Random(study.seed).shuffle(people);
    splits.assign(count, {all, {}});
    for (Index p = 0; p < std::ssize(people); ++p) append(splits[p % count].test, people[p]);
    for (Split& split : splits) std::ranges::sort(split.test);
    return splits;
}

void setCalibrationAside(const Epochs& epochs, Index shots, Fold& fold) {
    for (const Indices& own : epochs.groups(fold.test, false)) {
        const Indices chosen = firstOfEachClass(epochs, own, shots);
        Indices rest = own;
        purge(epochs, rest, chosen);
        if (std::ssize(chosen) < shots * epochs.classes.size() || !hasEveryClass(epochs, rest)) {
            refuse(
                "subject '%1' has too few test trials for %2 shots of each class and a test. Lower evaluation.shots.",
                epochs.trials[own[0]].subject, shots);
        }
        append(fold.calibration, chosen);
    }
    purge(epochs, fold.test, fold.calibration);
}

void requireEveryClass(const Epochs& epochs, const Fold& fold, const QString& where) {
    const auto members = byClass(epochs, fold.train);
    for (Index k = 0; k < epochs.classes.size(); ++k) {
        if (members[k].empty())
            refuse("%1 leaves no training trial of class '%2'. Add data, or choose another protocol.", where,
                   epochs.classes[k]);
    }
}

} // namespace

Indices firstOfEachClass(const Epochs& epochs, const Indices& trials, Index shots) {
    Indices chosen;
    std::map<Index, Index> taken;
    std::ranges::copy_if(trials, std::back_inserter(chosen),
                         [&](Index i) { return taken[epochs.trials[i].label]++ < shots; });
    return chosen;
}

std::vector<Fold> makeFolds(const Epochs& epochs, const Study& study) {
    std::vector<Fold> folds;
    for (const auto& [pool, test] : splitsOf(epochs, study)) {
        if (test.empty()) refuse("test_data has no trials. Check its files and events.");
        Fold fold = withValidation(epochs, pool, test, derivedSeed(study.seed, std::ssize(folds)));
        requireEveryClass(epochs, fold, formatted("fold %1", folds.size()));
        if (study.evaluation.shots.back() > 0) setCalibrationAside(epochs, study.evaluation.shots.back(), fold);
        folds.push_back(std::move(fold));
    }
    return folds;
}

Fold trainingFold(const Epochs& epochs, Index seed) {
    Fold fold = withValidation(epochs, sequence(epochs.count()), {}, seed);
    requireEveryClass(epochs, fold, "setting validation trials aside");
    return fold;
}

} // namespace evoke
