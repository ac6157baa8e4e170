#include "models/worker/explain/explain_run.h"

#include <set>

#include "core/base/error.h"
#include "core/base/random.h"
#include "core/stats/scores.h"
#include "core/study/segments.h"
#include "models/worker/evaluation.h"
#include "models/worker/explain/attribution.h"
#include "models/worker/explain/checks.h"
#include "models/worker/explain/contrast_cam.h"

namespace evoke {
namespace {

constexpr Index explainedEach = 40;
constexpr Index maskedEach = 100;
constexpr Index shuffles = 3;
constexpr Index shuffledEach = 20;

/// Rows of maps as they are computed.
class MapCollector {
public:
    void add(const Indices& trials, const Maps& maps) {
        trials_.insert(trials_.end(), trials.begin(), trials.end());
        time_.push_back(maps.time);
        electrodes_.push_back(maps.electrodes.flatten(1));
        bands_.push_back(maps.bands);
    }

    [[nodiscard]] Explanation result() const {
        if (trials_.empty()) return {};
        return {trials_, toMatrix(at::cat(time_)), toMatrix(at::cat(electrodes_)), toMatrix(at::cat(bands_)), {}};
    }

private:
    Indices trials_;
    Tensors time_;
    Tensors electrodes_;
    Tensors bands_;
};

class RunExplainer {
public:
    RunExplainer(const RunFolder& run, const Segments& segments, const ExplainRequest& request, at::Device device,
                 const Reporter& report)
        : run_(run), request_(request), report_(report), segments_(segments), epochs_(segments.epochs) {
        if (segments.each > 1) notes_ << QT_TRANSLATE_NOOP("Text", "The maps are those of each trial's first window.");
        for (Index f = 0; f < std::ssize(run.folds()); ++f) {
            Decoder& decoder =
                *decoders_.emplace_back(readModel(run.taskPath({request.label, f, 0, request.window}), device).decoder);
            const Tensor training = trialTensor(epochs_, random_.sample(run.folds()[f].train, 4000));
            about(formatted("model '%1'", request.label),
                  [&] { attributions_.emplace_back(decoder, request.method, request.layer, training, epochs_.sfreq); });
        }
    }

    Explanation explain() {
        const std::set<Index> chosen = chooseTrials();
        Explanation explanation = mapsOf(chosen);
        const Attribution& first = attributions_.front();
        if (request_.method == "eigen-cam")
            notes_ << QT_TRANSLATE_NOOP(
                "Text", "Eigen-CAM ignores the class: it shows where a layer is most active, not what decides.");
        if (first.borrowsElectrodes())
            notes_ << QT_TRANSLATE_NOOP(
                "Text", "No layer of this network keeps the electrodes apart, so they are ranked by occlusion.");
        notes_.removeDuplicates();
        explanation.facts = {{"format", 1},
                             {"model", request_.label},
                             {"method", request_.method},
                             {"layer", first.layer()},
                             {"layers", QJsonArray::fromStringList(first.layers())},
                             {"confidence", request_.confidence},
                             {"band_hz", first.bandHertz()},
                             {"notes", QJsonArray::fromStringList(notes_)}};
        std::vector<ClassMap> maps;
        for (Index k = 0; k < epochs_.classes.size(); ++k) maps.push_back(classMap(explanation, epochs_, k));
        const MaskingChecks masking = maskingChecks(explanation, maps);
        const std::vector<std::vector<Vector>> shuffled = shuffledMaps(explanation.trials);
        QJsonArray all;
        for (Index k = 0; k < std::ssize(maps); ++k) {
            QJsonObject own = masking.of(k);
            if (!shuffled[k].empty()) own["randomised"] = randomisationCheck(maps[k].time, shuffled[k]);
            own["time_reliable"] = own.value("above_chance").toBool() && own.value("time")["passed"].toBool() &&
                                   own.value("randomised")["passed"].toBool(true);
            own["reliable"] = own.value("time_reliable").toBool() && own.value("electrodes")["passed"].toBool();
            all.append(own);
        }
        explanation.facts["checks"] = all;
        return explanation;
    }

private:
    /// Calls `work` with a fold's index and those of one session's test trials that are wanted.
    void visit(const std::set<Index>* wanted, const std::function<void(Index, const Indices&)>& work) {
        for (Index f = 0; f < std::ssize(decoders_); ++f) {
            forEachSession(*decoders_[f], epochs_, segments_.of(run_.folds()[f].test), [&](Indices own) {
                // The model has observed all windows, as it had when it was scored.
                std::erase_if(own, [&](Index window) { return window >= epochs_.count() / segments_.each; });
                if (wanted != nullptr) std::erase_if(own, [&](Index trial) { return !wanted->contains(trial); });
                if (!own.empty()) work(f, own);
            });
            report_({{"event", "progress"}, {"fraction", ++visits_ / ((3.0 + shuffles) * decoders_.size())}});
        }
    }

    /// At most `count` of each person and class.
    std::set<Index> sampleOf(const Indices& trials, Index count) {
        std::map<std::pair<QString, Index>, Indices> groups;
        for (const Index trial : trials)
            groups[{epochs_.trials[trial].subject, epochs_.trials[trial].label}].push_back(trial);
        std::set<Index> kept;
        for (const auto& [key, members] : groups)
            std::ranges::copy(random_.sample(members, count), std::inserter(kept, kept.end()));
        return kept;
    }

    std::set<Index> chooseTrials() {
        // For each class: the confidently right trials, the right ones, and all.
        std::vector<std::array<Indices, 3>> tiers(epochs_.classes.size());
        visit(nullptr, [&](Index f, const Indices& trials) {
            const Matrix probabilities = toMatrix(decoders_[f]->predict(trialTensor(epochs_, trials)));
            const Indices predicted = predictedClasses(probabilities);
            for (Index row = 0; row < std::ssize(trials); ++row) {
                const Index label = epochs_.trials[trials[row]].label;
                const Index best = predicted[row] != label                           ? 2
                                   : probabilities(row, label) < request_.confidence ? 1
                                                                                     : 0;
                for (Index tier = best; tier < 3; ++tier) tiers[label][tier].push_back(trials[row]);
                tested_.push_back(trials[row]);
            }
        });
        Indices eligible;
        for (const auto& own : tiers) {
            if (own[0].empty())
                notes_ << QT_TRANSLATE_NOOP(
                    "Text", "A class has no trial that is right with this confidence, so its other trials are shown.");
            std::ranges::copy(!own[0].empty()   ? own[0]
                              : !own[1].empty() ? own[1]
                                                : own[2],
                              std::back_inserter(eligible));
        }
        return sampleOf(eligible, explainedEach);
    }

    Explanation mapsOf(const std::set<Index>& chosen) {
        MapCollector collector;
        visit(&chosen, [&](Index f, const Indices& trials) {
            const TrialSet set = trialSet(epochs_, trials);
            collector.add(trials, attributions_[f](set.x, set.y()));
        });
        return collector.result();
    }

    MaskingChecks maskingChecks(const Explanation& explanation, const std::vector<ClassMap>& maps) {
        Indices samples;
        std::vector<Indices> electrodes;
        for (const ClassMap& map : maps) {
            samples.push_back(map.salientSample);
            electrodes.push_back(map.trials.empty() ? sequence(epochs_.channels.size())
                                                    : topElectrodes(explanation, map));
        }
        MaskingChecks checks(epochs_, samples, electrodes, random_);
        const std::set<Index> sample = sampleOf(tested_, maskedEach);
        visit(&sample, [&](Index f, const Indices& trials) {
            const TrialSet set = trialSet(epochs_, trials);
            checks.addSession(set.labels, [&](const Tensor& mask) {
                return decoders_[f]->predict(attributions_[f].masked(set.x, mask));
            });
        });
        return checks;
    }

    /// For each class, its map over time under each shuffling of the weights; none if there are no weights.
    std::vector<std::vector<Vector>> shuffledMaps(const Indices& explained) {
        std::vector<std::vector<Vector>> maps(epochs_.classes.size());
        for (Index i = 0; i < shuffles && shuffleWeights(); ++i) {
            const Explanation shuffled = mapsOf(sampleOf(explained, shuffledEach));
            for (Index k = 0; k < std::ssize(maps); ++k) {
                const ClassMap map = classMap(shuffled, epochs_, k);
                if (!map.trials.empty()) maps[k].push_back(map.time);
            }
        }
        return maps;
    }

    /// Permutes the values within each weight tensor, which keeps their size and loses what they learnt.
    bool shuffleWeights() {
        const at::NoGradGuard noGradients;
        for (const auto& decoder : decoders_) {
            for (const Tensor& weights : decoder->weights())
                weights.copy_(weights.take(at::randperm(weights.numel()).to(weights.device())).view_as(weights));
        }
        return decoders_[0]->weightCount() > 0;
    }

    const RunFolder& run_;
    const ExplainRequest& request_;
    const Reporter& report_;
    const Segments& segments_;
    const Epochs& epochs_;
    Random random_{1};
    std::vector<std::unique_ptr<Decoder>> decoders_;
    std::deque<Attribution> attributions_;
    Indices tested_;
    QStringList notes_;
    Index visits_ = 0;
};

} // namespace

Explanation explainRun(const RunFolder& run, const ExplainRequest& request, at::Device device, const Reporter& report) {
    const Segments segments(run.epochs(), run.study(), run.windows().at(request.window));
    if (request.method == "contrast-cam") return contrastCam(run, segments, request, device, report);
    return RunExplainer(run, segments, request, device, report).explain();
}

} // namespace evoke
