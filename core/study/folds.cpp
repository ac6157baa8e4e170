#include "core/study/folds.h"

#include <map>
#include <set>

#include "core/base/error.h"
#include "core/base/random.h"

namespace evoke {
namespace {

void append(Indices& to, const Indices& more) { to.insert(to.end(), more.begin(), more.end()); }

/// The seconds of recording that a trial draws on, its baseline included.
double spanOf(const Epochs& epochs, const Preprocessing& steps) {
    const Interval epoch{epochs.tminSeconds, epochs.secondsAt(epochs.length)};
    const Interval baseline = steps.baseline.value_or(epoch);
    return std::max(epoch.to, baseline.to) - std::min(epoch.from, baseline.from);
}

/// Removes the trials that are among `others`, or share samples with one of them.
void purge(const Epochs& epochs, double spanSeconds, Indices& trials, const Indices& others) {
    std::set<std::pair<Index, double>> taken;
    for (const Index i : others) taken.emplace(epochs.trials[i].file, epochs.trials[i].onsetSeconds);
    const double reach = spanSeconds - 0.5 / epochs.sfreq;
    std::erase_if(trials, [&](Index i) {
        const Trial& trial = epochs.trials[i];
        const auto next = taken.lower_bound({trial.file, trial.onsetSeconds - reach});
        return next != taken.end() && *next <= std::pair(trial.file, trial.onsetSeconds + reach);
    });
}

/// Splits trials by their file or selection, in the order of first appearance.
std::vector<Indices> byUnit(const Epochs& epochs, const Indices& trials, Index Trial::* unit) {
    std::map<Index, std::size_t> places;
    std::vector<Indices> units;
    for (const Index i : trials) {
        const auto [place, isNew] = places.try_emplace(epochs.trials[i].*unit, units.size());
        if (isNew) units.emplace_back();
        units[place->second].push_back(i);
    }
    return units;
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
Fold withValidation(const Epochs& epochs, double spanSeconds, Indices sources, Indices test, Index seed) {
    purge(epochs, spanSeconds, sources, test);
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
    purge(epochs, spanSeconds, fold.train, fold.validation);
    return fold;
}

/// Whole runs if there are enough for the folds, else contiguous blocks that keep a speller's selections whole.
std::vector<Indices> contiguousBlocks(const Epochs& epochs, const Indices& trials, Index folds) {
    std::vector<Indices> units = byUnit(epochs, trials, &Trial::file);
    if (std::ssize(units) < folds) units = byUnit(epochs, trials, &Trial::selection);
    if (std::ssize(units) < folds) {
        units.clear();
        for (const Index i : trials) units.push_back({i});
    }
    std::vector<Indices> blocks(folds);
    for (Index n = 0; n < std::ssize(units); ++n) append(blocks[n * folds / std::ssize(units)], units[n]);
    return blocks;
}

/// Whether each class is in as many of the blocks as its number of trials allows.
bool spreadsEveryClass(const Epochs& epochs, const std::vector<Indices>& blocks) {
    Indices trials(epochs.classes.size());
    Indices holders(epochs.classes.size());
    for (const Indices& block : blocks) {
        const auto members = byClass(epochs, block);
        for (Index k = 0; k < epochs.classes.size(); ++k) {
            trials[k] += std::ssize(members[k]);
            holders[k] += members[k].empty() ? 0 : 1;
        }
    }
    return std::ranges::equal(trials, holders, {}, [&](Index count) { return std::min(count, std::ssize(blocks)); });
}

/// One person's test blocks. Where the order of the trials would leave a class out of one, each class is cut alone.
std::vector<Indices> blocksOf(const Epochs& epochs, const Indices& own, Index folds) {
    if (std::ssize(own) < folds)
        refuse("subject '%1' has fewer trials than evaluation.folds.", epochs.trials[own[0]].subject);
    std::vector<Indices> blocks = contiguousBlocks(epochs, own, folds);
    if (spreadsEveryClass(epochs, blocks)) return blocks;
    blocks.assign(folds, {});
    Index next = 0;
    for (const Indices& members : byClass(epochs, own)) {
        if (std::ssize(members) < folds) {
            // Rare classes take turns, so that no block stays empty.
            for (const Index i : members) blocks[next++ % folds].push_back(i);
            continue;
        }
        const auto parts = contiguousBlocks(epochs, members, folds);
        for (Index f = 0; f < folds; ++f) append(blocks[f], parts[f]);
    }
    for (Indices& block : blocks) std::ranges::sort(block);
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

bool holdsShots(const Epochs& epochs, const Indices& trials, Index shots) {
    return std::ssize(firstOfEachClass(epochs, trials, shots)) == shots * epochs.classes.size();
}

/// The fewest of a speller's selections that hold the shots, and the other selections, which lose no flash.
/// Empty if the person has too few.
Fold splitSelections(const Epochs& epochs, double spanSeconds, const Indices& own, Index shots, Random* random) {
    std::vector<Indices> selections = byUnit(epochs, own, &Trial::selection);
    if (random != nullptr) random->shuffle(selections);
    for (Index taken = 1; taken < std::ssize(selections); ++taken) {
        Fold split;
        for (Index n = 0; n < std::ssize(selections); ++n)
            append(n < taken ? split.calibration : split.test, selections[n]);
        purge(epochs, spanSeconds, split.calibration, split.test);
        if (random != nullptr) random->shuffle(split.calibration);
        if (holdsShots(epochs, split.calibration, shots)) return split;
    }
    return {};
}

/// Takes the earliest trials, or with `random` any.
void setCalibrationAside(const Epochs& epochs, const Study& study, Random* random, Fold& fold) {
    const Index shots = study.evaluation.shots.back();
    const double span = spanOf(epochs, study.preprocess);
    for (const Indices& own : epochs.groups(std::exchange(fold.test, {}), false)) {
        Fold split = splitSelections(epochs, span, own, shots, random);
        if (split.test.empty()) {
            Indices order = own;
            if (random != nullptr) random->shuffle(order);
            split = {.calibration = firstOfEachClass(epochs, order, shots), .test = own};
            purge(epochs, span, split.test, split.calibration);
        }
        if (!holdsShots(epochs, split.calibration, shots) || !hasEveryClass(epochs, split.test)) {
            refuse(
                "subject '%1' has too few test trials for %2 shots of each class and a test. Lower evaluation.shots.",
                epochs.trials[own[0]].subject, shots);
        }
        append(fold.calibration, split.calibration);
        append(fold.test, split.test);
    }
    std::ranges::sort(fold.test);
}

void requireEveryClass(const Epochs& epochs, const Fold& fold, const Message& where) {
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

Index foldSeed(const Study& study, Index fold, Index repeat) {
    return derivedSeed(derivedSeed(study.seed, repeat), fold);
}

Fold drawnFold(const Epochs& epochs, const Study& study, Fold fold, Index people, Index seed) {
    if (study.evaluation.shotChoice == "random" && study.evaluation.shots.back() > 0) {
        Random random(derivedSeed(seed, -2));
        setCalibrationAside(epochs, study, &random, fold);
    }
    if (people == 0) return fold;
    Indices sources;
    std::ranges::merge(fold.train, fold.validation, std::back_inserter(sources));
    std::vector<Indices> all = epochs.groups(sources, false);
    if (people > std::ssize(all)) {
        refuse("evaluation.training_people asks for %1 people, but a fold has %2 to train on. Lower it.", people,
               all.size());
    }
    if (people == std::ssize(all)) return fold;
    Random(derivedSeed(seed, -3)).shuffle(all);
    sources.clear();
    for (Index p = 0; p < people; ++p) append(sources, all[p]);
    std::ranges::sort(sources);
    const Fold fewer = withValidation(epochs, spanOf(epochs, study.preprocess), sources, {}, seed);
    requireEveryClass(epochs, fewer, Message("training_people = %1", people));
    return {fewer.train, fewer.validation, fold.calibration, fold.test};
}

std::vector<Fold> makeFolds(const Epochs& epochs, const Study& study) {
    const Evaluation& plan = study.evaluation;
    const bool drawsShots = plan.shotChoice == "random";
    std::vector<Fold> folds;
    for (const auto& [pool, test] : splitsOf(epochs, study)) {
        if (test.empty()) refuse("test_data has no trials. Check its files and events.");
        const Index number = std::ssize(folds);
        Fold fold =
            withValidation(epochs, spanOf(epochs, study.preprocess), pool, test, derivedSeed(study.seed, number));
        requireEveryClass(epochs, fold, Message("fold %1", number));
        if (plan.shots.back() > 0 && !drawsShots) setCalibrationAside(epochs, study, nullptr, fold);
        // Draws that cannot be made are refused before any training.
        for (Index repeat = 0; repeat < plan.repeats && (drawsShots || !plan.trainingPeople.empty()); ++repeat) {
            for (const Index people : plan.trainingPeople.empty() ? Indices{0} : plan.trainingPeople)
                std::ignore = drawnFold(epochs, study, fold, people, foldSeed(study, number, repeat));
        }
        folds.push_back(std::move(fold));
    }
    return folds;
}

Fold trainingFold(const Epochs& epochs, Index seed) {
    Fold fold = withValidation(epochs, epochs.durationSeconds(), sequence(epochs.count()), {}, seed);
    requireEveryClass(epochs, fold, "setting validation trials aside");
    return fold;
}

} // namespace evoke
