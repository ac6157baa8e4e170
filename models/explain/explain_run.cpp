#include "models/explain/explain_run.h"

#include <set>

#include "core/base/error.h"
#include "core/base/random.h"
#include "core/stats/scores.h"
#include "core/study/preprocess.h"
#include "models/evaluation.h"
#include "models/explain/attribution.h"

namespace evoke {
namespace {

constexpr Index explainedEach = 40;
constexpr Index maskedEach = 100;
constexpr Index randomMasks = 16;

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
    RunExplainer(const RunFolder& run, const ExplainRequest& request, at::Device device, const Reporter& report)
        : run_(run),
          request_(request),
          report_(report),
          epochs_(finishEpochs(run.epochs(), run.study().preprocess, run.windows().at(request.window))) {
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
        std::vector<QJsonObject> checks = maskingChecks(explanation, maps);
        const bool hasWeights = shuffleWeights();
        const Explanation shuffled = hasWeights ? mapsOf(chosen) : Explanation();
        QJsonArray all;
        for (Index k = 0; k < std::ssize(maps); ++k) {
            QJsonObject& own = checks[k];
            bool changes = true;
            if (hasWeights && !maps[k].trials.empty()) {
                const double likeness = correlation(maps[k].time, classMap(shuffled, epochs_, k).time);
                changes = likeness < 0.9;
                own["randomised"] = QJsonObject{{"correlation", likeness}, {"passed", changes}};
            }
            own["time_reliable"] = own.value("time")["passed"].toBool() && changes;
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
            forEachSession(*decoders_[f], epochs_, run_.folds()[f].test, [&](Indices own) {
                if (wanted != nullptr) std::erase_if(own, [&](Index trial) { return !wanted->contains(trial); });
                if (!own.empty()) work(f, own);
            });
            report_({{"event", "progress"}, {"fraction", ++visits_ / (4.0 * decoders_.size())}});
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

    /// No mask; then for time and for electrodes, each class's salient mask followed by the random ones.
    Tensors makeMasks(const Explanation& explanation, const std::vector<ClassMap>& maps) {
        const Index width = std::max<Index>(1, std::llround(0.15 * epochs_.length));
        const auto around = [&](Index centre) {
            const Tensor places =
                at::arange(epochs_.length) - std::clamp<Index>(centre - width / 2, 0, epochs_.length - width);
            return (places >= 0) & (places < width);
        };
        const Index electrodes = epochs_.channels.size();
        const auto firstOf = [&](Indices order) {
            order.resize(std::max<Index>(1, std::llround(0.15 * electrodes)));
            return at::zeros({electrodes, 1}, at::kBool).index_fill(0, indexTensor(order), true);
        };
        Tensors masks{at::zeros({1}, at::kBool)};
        for (const ClassMap& map : maps) masks.push_back(around(map.salientSample));
        // One from each stretch of the epoch, which estimates the mean better than independent draws.
        for (Index i = 0; i < randomMasks; ++i)
            masks.push_back(around(static_cast<Index>((i + random_.uniform()) * epochs_.length / randomMasks)));
        for (const ClassMap& map : maps)
            masks.push_back(firstOf(map.trials.empty() ? sequence(electrodes) : topElectrodes(explanation, map)));
        for (Index i = 0; i < randomMasks; ++i) {
            Indices order = sequence(electrodes);
            random_.shuffle(order);
            masks.push_back(firstOf(order));
        }
        return masks;
    }

    std::vector<QJsonObject> maskingChecks(const Explanation& explanation, const std::vector<ClassMap>& maps) {
        const Tensors masks = makeMasks(explanation, maps);
        const Index classes = std::ssize(maps);
        // For each class and mask, each session's AUC of that class against the rest.
        std::vector<std::vector<Numbers>> scores(classes, std::vector<Numbers>(masks.size()));
        Numbers chanceVariances(classes);
        const std::set<Index> sample = sampleOf(tested_, maskedEach);
        visit(&sample, [&](Index f, const Indices& trials) {
            const TrialSet set = trialSet(epochs_, trials);
            for (std::size_t m = 0; m < masks.size(); ++m) {
                const Tensor probabilities = decoders_[f]->predict(attributions_[f].masked(set.x, masks[m]));
                for (Index k = 0; k < classes; ++k) {
                    std::vector<bool> members;
                    for (const Index label : set.labels) members.push_back(label == k);
                    const auto count = static_cast<double>(std::ranges::count(set.labels, k));
                    if (count == 0 || count == set.count()) continue;
                    scores[k][m].push_back(rocAuc(valuesOf(probabilities.select(1, k)), members));
                    if (m == 0) chanceVariances[k] += (set.count() + 1) / (12 * count * (set.count() - count));
                }
            }
        });
        std::vector<QJsonObject> checks;
        for (Index k = 0; k < classes; ++k) {
            const double auc = mean(scores[k][0]);
            const bool aboveChance = auc > 0.5 + 3 * std::sqrt(chanceVariances[k]) / scores[k][0].size();
            const auto check = [&](Index first) {
                Numbers drops;
                for (Index i = 0; i < randomMasks; ++i) drops.push_back(auc - mean(scores[k][first + classes + i]));
                const double drop = auc - mean(scores[k][first + k]);
                return QJsonObject{{"drop", drop},
                                   {"random_drop", mean(drops)},
                                   {"passed", aboveChance && drop > std::max(1.5 * mean(drops), mean(drops) + 0.005)}};
            };
            checks.push_back({{"auc", auc},
                              {"above_chance", aboveChance},
                              {"time", check(1)},
                              {"electrodes", check(1 + classes + randomMasks)}});
        }
        return checks;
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
    Epochs epochs_;
    Random random_{1};
    std::vector<std::unique_ptr<Decoder>> decoders_;
    std::deque<Attribution> attributions_;
    Indices tested_;
    QStringList notes_;
    Index visits_ = 0;
};

} // namespace

Explanation explainRun(const RunFolder& run, const ExplainRequest& request, at::Device device, const Reporter& report) {
    return RunExplainer(run, request, device, report).explain();
}

} // namespace evoke
