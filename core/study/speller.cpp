#include "core/study/speller.h"

#include <QSet>
#include <cmath>
#include <map>
#include <set>

#include "core/base/error.h"
#include "core/text/table.h"

namespace evoke {
namespace {

/// The flashes that spell one item.
struct Spelling {
    Indices flashes;
    QString target;
};

QMap<QString, QStringList> readTargets(const Study& study) {
    const QString path = study.resolve(study.selection.targets);
    const Table table(path, study.data.read.encoding);
    const Index subject = table.require({"subject"});
    const Index target = table.require({"target"});
    const QStringList items = study.selection.items();
    QMap<QString, QStringList> targets;
    for (Index row = 0; row < table.rowCount(); ++row) {
        const QStringList cells = table.texts(row);
        if (!items.contains(cells[target])) {
            refuse("%1: the target '%2' on line %3 is in none of selection.stimuli. %4", path, cells[target],
                   table.lineNumber(row), didYouMean(cells[target], items));
        }
        targets[cells[subject]] << cells[target];
    }
    return targets;
}

/// One file for each target, or else equal shares of the flashes.
std::vector<Spelling> spellingsByTable(const Epochs& epochs, const Indices& flashes, const QStringList& targets) {
    std::map<Index, Index> files;
    for (const Index i : flashes) files.try_emplace(epochs.trials[i].file, std::ssize(files));
    const bool oneEachFile = std::ssize(files) == targets.size();
    if (!oneEachFile && std::ssize(flashes) % targets.size() != 0) {
        refuse("subject '%1' has %2 flashes, which do not divide among %3 targets. Check selection.targets.",
               epochs.trials[flashes[0]].subject, flashes.size(), targets.size());
    }
    std::vector<Spelling> spellings;
    for (const QString& target : targets) spellings.push_back({{}, target});
    for (Index n = 0; n < std::ssize(flashes); ++n) {
        const Index own =
            oneEachFile ? files[epochs.trials[flashes[n]].file] : n / (std::ssize(flashes) / targets.size());
        spellings[own].flashes.push_back(flashes[n]);
    }
    return spellings;
}

QStringList textOfEachFile(const Selection& speller, const Epochs& epochs, const Indices& flashes) {
    std::set<Index> files;
    for (const Index i : flashes) files.insert(epochs.trials[i].file);
    for (const QChar symbol : speller.text) {
        if (!speller.items().contains(symbol))
            refuse("selection.text has '%1', which none of selection.stimuli shows.", symbol);
    }
    return speller.text.repeated(std::ssize(files)).split("", Qt::SkipEmptyParts);
}

struct FlaggedRound {
    Indices flashes;
    /// The items that its flags leave possible.
    QSet<QString> candidates;
    /// Since the flash before; infinite at the start of a file.
    double pauseSeconds = 0;
};

std::vector<FlaggedRound> roundsOf(const Selection& speller, const Epochs& epochs, const Indices& flashes) {
    const QStringList items = speller.items();
    std::vector<FlaggedRound> rounds;
    std::map<QString, QSet<QString>> shown;
    std::set<QString> seen;
    const Trial* before = nullptr;
    for (const Index i : flashes) {
        const Trial& trial = epochs.trials[i];
        const bool isNewFile = before == nullptr || before->file != trial.file;
        if (isNewFile || (speller.flashesPerRound ? std::ssize(rounds.back().flashes) == *speller.flashesPerRound
                                                  : seen.contains(trial.event))) {
            rounds.push_back(
                {{}, {items.begin(), items.end()}, isNewFile ? INFINITY : trial.onsetSeconds - before->onsetSeconds});
            seen.clear();
        }
        if (!shown.contains(trial.event)) {
            const QStringList own = speller.itemsShownBy(trial.event);
            shown[trial.event] = {own.begin(), own.end()};
        }
        FlaggedRound& round = rounds.back();
        round.flashes.push_back(i);
        trial.label == 1 ? round.candidates &= shown[trial.event] : round.candidates -= shown[trial.event];
        seen.insert(trial.event);
        before = &trial;
    }
    return rounds;
}

/// The first round of each selection, and then the number of rounds. A selection ends where the target changes.
/// An item that is spelt twice shows by a pause as long as those between others, or else by its double length.
Indices selectionStarts(const std::vector<FlaggedRound>& rounds) {
    std::set<Index> starts{std::ssize(rounds)};
    QSet<QString> candidates;
    Numbers between;
    Numbers within;
    for (Index r = 0; r < std::ssize(rounds); ++r) {
        const double pause = rounds[r].pauseSeconds;
        const bool changes = std::isinf(pause) || (candidates &= rounds[r].candidates).isEmpty();
        if (std::isfinite(pause)) (changes ? between : within).push_back(pause);
        if (!changes) continue;
        starts.insert(r);
        candidates = rounds[r].candidates;
    }
    const double usual = quantile(within, 0.5);
    const double longest = between.empty() ? 5 * usual : quantile(between, 0.5);
    if (longest > 2 * usual) {
        for (Index r = 0; r < std::ssize(rounds); ++r) {
            if (rounds[r].pauseSeconds > (usual + longest) / 2) starts.insert(r);
        }
        return {starts.begin(), starts.end()};
    }
    const Indices changes(starts.begin(), starts.end());
    Indices lengths;
    for (std::size_t s = 1; s < changes.size(); ++s) lengths.push_back(changes[s] - changes[s - 1]);
    const Index length = std::ranges::min(lengths);
    const bool areEqual = std::ranges::all_of(lengths, [&](Index own) { return own % length == 0; }) &&
                          2 * std::ranges::count(lengths, length) >= std::ssize(lengths);
    for (Index r = 0; areEqual && r < std::ssize(rounds); r += length) starts.insert(r);
    return {starts.begin(), starts.end()};
}

std::vector<Spelling> spellingsByFlag(const Selection& speller, const Epochs& epochs, const Indices& flashes) {
    const auto rounds = roundsOf(speller, epochs, flashes);
    const Indices starts = selectionStarts(rounds);
    std::vector<Spelling> spellings;
    for (std::size_t s = 0; s + 1 < starts.size(); ++s) {
        Spelling& spelling = spellings.emplace_back();
        QSet<QString> candidates = rounds[starts[s]].candidates;
        for (Index r = starts[s]; r < starts[s + 1]; ++r) {
            candidates &= rounds[r].candidates;
            spelling.flashes.insert(spelling.flashes.end(), rounds[r].flashes.begin(), rounds[r].flashes.end());
        }
        const Trial& first = epochs.trials[spelling.flashes[0]];
        if (candidates.size() != 1) {
            refuse(
                "the target flags of subject '%1', session '%2', from %3 s on fit %4 items and not one. Check "
                "selection.stimuli and selection.flashes_per_round, or give selection.targets.",
                first.subject, first.session, first.onsetSeconds, candidates.size());
        }
        spelling.target = *candidates.begin();
    }
    return spellings;
}

} // namespace

void labelFlashes(const Study& study, Epochs& epochs) {
    const Selection& speller = study.selection;
    const auto targets = speller.targets.isEmpty() ? QMap<QString, QStringList>() : readTargets(study);
    for (const Indices& flashes : epochs.groups(sequence(epochs.count()), false)) {
        const QString subject = epochs.trials[flashes[0]].subject;
        if (!speller.targets.isEmpty() && !targets.contains(subject))
            refuse("%1: has no row for subject '%2'. %3", speller.targets, subject,
                   didYouMean(subject, targets.keys()));
        const QStringList own =
            speller.text.isEmpty() ? targets.value(subject) : textOfEachFile(speller, epochs, flashes);
        const auto spellings =
            own.isEmpty() ? spellingsByFlag(speller, epochs, flashes) : spellingsByTable(epochs, flashes, own);
        for (Index s = 0; s < std::ssize(spellings); ++s) {
            std::map<QString, Index> seen;
            for (const Index i : spellings[s].flashes) {
                Trial& trial = epochs.trials[i];
                trial.selection = s;
                trial.round = speller.flashesPerRound ? seen[{}]++ / *speller.flashesPerRound : seen[trial.event]++;
                trial.target = spellings[s].target;
                trial.label = speller.itemsShownBy(trial.event).contains(trial.target) ? 1 : 0;
            }
        }
    }
}

} // namespace evoke
