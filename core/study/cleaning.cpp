#include "core/study/cleaning.h"

#include <map>

#include "core/base/error.h"

namespace evoke {
namespace {

/// 7 to 45 Hz, as far as the filters leave the spectrum as it was.
std::optional<Interval> muscleBand(const Preprocessing& steps, double sfreq) {
    if (!steps.icaMuscle) return std::nullopt;
    const Interval passed = steps.bandpass.value_or(Interval{0, INFINITY});
    const Interval band{std::max(7.0, 1.25 * passed.from), std::min({45.0, 0.8 * passed.to, 0.4 * sfreq})};
    if (band.to < 3 * band.from)
        refuse(
            "finding muscle components needs the band from 6 to 30 Hz. Widen preprocess.bandpass or raise the rate.");
    return band;
}

/// Other filters give other components, in another order. One that has hardly changed is still found by its map.
Index componentWithMap(const Matrix& patterns, const Numbers& map) {
    if (std::ssize(map) != patterns.cols()) return -1;
    Index best = 0;
    const double likeness = (patterns.rowwise().normalized() * toVector(map).normalized()).cwiseAbs().maxCoeff(&best);
    return likeness > 0.98 ? best : -1;
}

} // namespace

std::pair<QString, QString> markAddress(const DataFile& file, const std::vector<DataFile>& files) {
    MarkedSpan mark;
    const auto namesOther = [&](const DataFile& other) { return other.path != file.path && concerns(mark, other); };
    for (Index depth = 1; depth == 1 || (depth <= file.path.count('/') && std::ranges::any_of(files, namesOther));
         ++depth)
        mark.file = file.path.section('/', -depth);
    const bool isShared = std::ranges::count(files, file.path, &DataFile::path) > 1;
    return {mark.file, isShared ? file.subject + '/' + file.session + '/' + file.run : QString()};
}

std::vector<BadSpan> markedSpansOf(const Recording& recording, const Preprocessing& steps, const DataFile& file) {
    std::vector<BadSpan> spans;
    const auto sampleAt = [&](double seconds) {
        return nearestSample(std::clamp<double>(seconds * recording.sfreq, 0, recording.samples.cols()));
    };
    for (const MarkedSpan& mark : steps.markedSpans) {
        if (!concerns(mark, file) || !mark.seconds || sampleAt(mark.seconds->from) >= sampleAt(mark.seconds->to))
            continue;
        spans.push_back({sampleAt(mark.seconds->from), sampleAt(mark.seconds->to), "BAD_marked"});
    }
    return spans;
}

QString trialAddress(const DataFile& file, const std::vector<DataFile>& files, double onsetSeconds) {
    const auto [name, part] = markAddress(file, files);
    return name + (part.isEmpty() ? part : '#' + part) + '@' + QString::number(onsetSeconds, 'f', 3);
}

bool isTrialAddress(const QString& entry) { return entry.contains('@') && !entry.section('@', -1).contains('/'); }

bool addressesTrial(const QString& entry, const DataFile& file, double onsetSeconds, double sfreq) {
    // Another rate rounds the onset otherwise.
    if (!isTrialAddress(entry) ||
        std::abs(entry.section('@', -1).toDouble() - onsetSeconds) > std::max(0.008, 1 / sfreq))
        return false;
    const QString place = entry.section('@', 0, -2);
    return concerns(MarkedSpan{place}, file) ||
           (place.contains('#') && concerns(MarkedSpan{place.section('#', 0, -2), place.section('#', -1)}, file));
}

Messages strayMarks(const Preprocessing& steps, const std::vector<DataFile>& files) {
    QStringList stray;
    const auto check = [&](const auto& marks) {
        for (const auto& mark : marks) {
            if (std::ranges::none_of(files, [&](const DataFile& file) { return concerns(mark, file); }))
                stray << mark.file;
        }
    };
    check(steps.markedSpans);
    check(steps.icaChoices);
    const QStringList people = partsOf(files, &DataFile::subject);
    for (const QString& entry : steps.badChannels + steps.exclude) {
        if (entry.contains('/') && !isTrialAddress(entry) && !people.contains(entry.section('/', 0, 0))) stray << entry;
    }
    stray.removeDuplicates();
    return stray.isEmpty()
               ? Messages()
               : Messages{Message("These marks name none of the study's recordings, and have no effect: %1.", stray)};
}

Decomposition decomposeFor(const Recording& filtered, const Preprocessing& steps) {
    return decompose(filtered, steps.ica, muscleBand(steps, filtered.sfreq));
}

ComponentReview reviewComponents(const Decomposition& found, const Preprocessing& steps, const DataFile& file) {
    using Kind = IndependentComponent::Kind;
    ComponentReview review{found};
    review.choices.assign(review.components.size(), -1);
    for (Index k = 0; k < std::ssize(steps.icaChoices); ++k) {
        if (!concerns(steps.icaChoices[k], file)) continue;
        if (const Index match = componentWithMap(review.patterns, steps.icaChoices[k].map); match >= 0) {
            review.choices[match] = k;
        } else {
            review.warnings
                << "A component that you chose is not found with these settings. Review the components again.";
        }
    }
    std::map<Kind, Index> counts;
    for (Index i = 0; i < std::ssize(review.components); ++i) {
        const Kind kind = review.components[i].kind;
        if (review.choices[i] < 0 ? kind == Kind::Brain : !steps.icaChoices[review.choices[i]].remove) continue;
        review.removed.push_back(i);
        ++counts[kind];
    }
    if (review.removed.size() == review.components.size() && counts[Kind::Muscle] > 0)
        refuse("every independent component looks like an artefact. Turn preprocess.ica_muscle off.");
    if (steps.ica) review.warnings << Message("ICA removed %1 eye components.", counts[Kind::Eye]);
    if (steps.icaMuscle) review.warnings << Message("ICA removed %1 muscle components.", counts[Kind::Muscle]);
    if (counts[Kind::Brain] > 0)
        review.warnings << Message("Other components that you removed: %1.", counts[Kind::Brain]);
    return review;
}

void removeArtefacts(Recording& filtered, const ComponentReview& review) {
    subtractComponents(filtered, review, review.removed);
    filtered.warnings << review.warnings;
}

} // namespace evoke
