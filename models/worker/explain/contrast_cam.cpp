#include "models/worker/explain/contrast_cam.h"

#include "core/base/error.h"
#include "models/worker/evaluation.h"
#include "models/worker/explain/checks.h"
#include "models/worker/explain/contrast_significance.h"
#include "models/worker/explain/sensitivity.h"

namespace evoke {
namespace {

/// The trials of one session that one fold tests.
struct Tested {
    Indices trials;
    /// [classes, rows, columns].
    Tensor sensitivity;
};

class Contraster {
public:
    Contraster(const Segments& segments, const Cells& cells)
        : segments_(segments), epochs_(segments.epochs), cells_(cells), classes_(epochs_.classes.size()) {}

    /// Classes are set against each other within a session, so that no difference between sessions passes for theirs.
    void addSession(const std::vector<Tested>& parts) {
        Indices trials;
        for (const Tested& part : parts) trials.insert(trials.end(), part.trials.begin(), part.trials.end());
        const TrialSet set = trialSet(epochs_, trials);
        if (std::ranges::min(set.labels) == std::ranges::max(set.labels)) return;
        Tensor values =
            cells_.measure(trialTensor(epochs_, segments_.of(trials))).unflatten(0, {-1, segments_.each}).mean(1);
        values = values - values.mean(0);
        const Tensor members = at::one_hot(set.y(), classes_).t().to(at::kFloat);
        const Tensor counts = members.sum(1).view({-1, 1, 1});
        const Tensor means = sumsOf(members, values) / counts.clamp_min(1);
        const Tensor others = (means.sum(0) - means) / ((counts > 0).sum() - 1);
        const Tensor contrasts = values - others.index_select(0, set.y());

        Person& person = personOf(epochs_.trials[trials[0]].subject, means);
        person.counts += counts;
        person.difference += sumsOf(members, contrasts);
        Tensors evidence;
        for (Index start = 0; const Tested& part : parts) {
            const auto own = [&](const Tensor& all, Index axis) {
                return all.narrow(axis, start, std::ssize(part.trials));
            };
            const Tensor reliance = own(contrasts, 0) * part.sensitivity.index_select(0, own(set.y(), 0));
            person.reliance += sumsOf(own(members, 1), reliance);
            time_.push_back(reliance.sum(1).matmul(cells_.smoother) * cells_.columnsPerSecond);
            evidence.push_back(at::einsum("irc,krc->ikc", {own(values, 0), part.sensitivity}));
            start += std::ssize(part.trials);
        }
        blocks_.push_back({set.labels, values.matmul(cells_.smoother), at::cat(evidence).matmul(cells_.smoother)});
        trials_.insert(trials_.end(), trials.begin(), trials.end());
    }

    [[nodiscard]] Explanation result() const {
        if (blocks_.empty())
            refuse("no session has test trials of two classes, so they cannot be contrasted. Use occlusion.");
        ContrastMaps maps{names_, classes_, epochs_.channels.size(), cells_.hertz, cells_.centres};
        const auto meansOf = [&](Tensor Person::* sums, double unit) {
            Tensors rows;
            for (const Person& person : people_)
                rows.push_back((person.*sums / person.counts.clamp_min(1)).matmul(cells_.smoother).flatten(1) * unit);
            return Signal(toMatrix(at::cat(rows)).cast<float>());
        };
        maps.difference = meansOf(&Person::difference, cells_.reportedUnit);
        maps.reliance = meansOf(&Person::reliance, cells_.columnsPerSecond);
        for (const Person& person : people_) {
            for (const double count : valuesOf(person.counts)) maps.present.push_back(count > 0 ? 1 : 0);
        }
        maps.p = contrastPValues(blocks_, classes_);
        const Matrix none(std::ssize(trials_), 0);
        return {trials_, toMatrix(at::cat(time_).mm(hats(cells_.centres, epochs_.length))), none, none, {}, maps};
    }

private:
    /// Sums over each class's trials.
    struct Person {
        Tensor counts;
        Tensor difference;
        Tensor reliance;
    };

    static Tensor sumsOf(const Tensor& members, const Tensor& values) { return at::tensordot(members, values, 1, 0); }

    Person& personOf(const QString& name, const Tensor& shape) {
        if (!names_.contains(name)) {
            names_ << name;
            people_.push_back({at::zeros({classes_, 1, 1}), at::zeros_like(shape), at::zeros_like(shape)});
        }
        return people_[names_.indexOf(name)];
    }

    const Segments& segments_;
    const Epochs& epochs_;
    const Cells& cells_;
    Index classes_;
    QStringList names_;
    std::vector<Person> people_;
    std::vector<ContrastBlock> blocks_;
    Indices trials_;
    Tensors time_;
};

} // namespace

Explanation contrastCam(const RunFolder& run, const Segments& segments, const ExplainRequest& request,
                        at::Device device, const Reporter& report) {
    const Epochs& epochs = segments.epochs;
    const auto cells = Cells::of(run.study(), epochs);
    // By the first trial of the session, so that people keep the study's order.
    std::map<Index, std::vector<Tested>> sessions;
    Indices firstOfSession(epochs.count());
    for (const Indices& own : epochs.groups(sequence(epochs.count()), true)) {
        for (const Index trial : own) firstOfSession[trial] = own[0];
    }
    SessionScores scores(epochs.classes.size());
    const Index folds = std::ssize(run.folds());
    for (Index f = 0; f < folds; ++f) {
        const auto decoder = readModel(run.taskPath({request.label, f, 0, request.window}), device).decoder;
        forEachSession(*decoder, epochs, segments.of(run.folds()[f].test), [&](Indices trials) {
            const TrialSet set = trialSet(epochs, trials);
            // A trial's index is that of its first window.
            std::erase_if(trials, [&](Index window) { return window >= epochs.count() / segments.each; });
            scores.add(decoder->predict(set.x), set.labels);
            sessions[firstOfSession[trials[0]]].push_back({trials, sensitivity(*decoder, *cells, set.x)});
        });
        report({{"event", "progress"}, {"fraction", (f + 1.0) / (folds + 1)}});
    }
    Contraster contraster(segments, *cells);
    for (const auto& [first, parts] : sessions) contraster.addSession(parts);
    Explanation explanation = contraster.result();

    const ContrastMaps& maps = explanation.contrast;
    const std::vector<Moment> moments = findMoments(maps);
    QJsonArray checks;
    for (Index k = 0; k < epochs.classes.size(); ++k) {
        Index peak = 0;
        maps.curve(k).maxCoeff(&peak);
        const Moment* moment = momentAt(moments, peak);
        QJsonObject own = scores.check(k);
        own["permutation"] = QJsonObject{{"p", moment != nullptr ? moment->p : maps.p[peak]},
                                         {"limit", momentSignificance},
                                         {"passed", moment != nullptr}};
        own["time_reliable"] = moment != nullptr;
        own["reliable"] = moment != nullptr;
        checks.append(own);
    }
    QJsonArray notes;
    if (segments.each > 1)
        notes << QT_TRANSLATE_NOOP("Text", "Each trial's windows are averaged, so times are those within a window.");
    if (moments.empty() && !cells->flickering.empty() && checks[0].toObject().value("above_chance").toBool())
        notes << QT_TRANSLATE_NOOP("Text",
                                   "The model is above chance all the same. This map follows each band's amplitude, "
                                   "and can miss a decoder of phase such as eTRCA; use occlusion for that.");
    explanation.facts = {{"format", 1},
                         {"model", request.label},
                         {"method", request.method},
                         {"unit", maps.hertz.empty() ? epochs.unit : "dB"},
                         {"band_hz", maps.hertz.size() > 1 ? maps.hertz[1] - maps.hertz[0]
                                     : maps.hertz.empty()  ? 0
                                                           : maps.hertz[0]},
                         {"notes", notes},
                         {"checks", checks}};
    return explanation;
}

} // namespace evoke
