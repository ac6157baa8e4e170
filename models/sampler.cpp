#include "models/sampler.h"

namespace evoke {

StratifiedSampler::StratifiedSampler(const TrialSet& trials, Index classes, Index batchSize, Index seed)
    : trials_(trials), random_(seed), classes_(classes) {
    for (const Indices& own : rowsBy(trials.subjects)) {
        std::vector<Deck>& decks = decks_.emplace_back(classes);
        for (const Index row : own) decks[trials.labels[row]].members.push_back(row);
        std::erase_if(decks, [](const Deck& deck) { return deck.members.empty(); });
    }
    subjectsEach_ = std::min(std::ssize(decks_), std::max<Index>(2, batchSize / (2 * classes)));
    trialsEach_ = std::max<Index>(1, std::llround(1.0 * batchSize / (subjectsEach_ * classes)));
}

Index StratifiedSampler::deal(Deck& deck) {
    if (deck.dealt % deck.members.size() == 0) random_.shuffle(deck.members);
    return deck.members[deck.dealt++ % deck.members.size()];
}

Batch StratifiedSampler::next() {
    Indices rows;
    Indices subjects;
    for (const Index subject : random_.sample(sequence(std::ssize(decks_)), subjectsEach_)) {
        Indices own;
        for (Index i = 0; i < classes_ * trialsEach_; ++i)
            own.push_back(deal(decks_[subject][i % decks_[subject].size()]));
        random_.shuffle(own);
        rows.insert(rows.end(), own.begin(), own.end());
        subjects.resize(rows.size(), subject);
    }
    const TrialSet drawn = trials_.rows(rows);
    return {drawn.x, drawn.y(), indexTensor(subjects, drawn.x.device()), subjectsEach_, drawn.labels};
}

Tensor shiftInTime(const Tensor& x, Index reach) {
    const auto options = x.options().dtype(at::kLong);
    const Tensor places = (at::arange(x.size(2), options) + at::randint(-reach, reach + 1, {x.size(0), 1, 1}, options))
                              .remainder(x.size(2));
    return x.gather(2, places.expand_as(x));
}

} // namespace evoke
