#include "models/meta_learning.h"
#include "models/registry.h"
#include "models/sampler.h"
#include "plugins/df_maml/difficulty.h"

namespace evoke {
namespace {

/// MAML over leave-one-subject-out tasks, with the classifier frozen in the inner loop of hard ones. Calibration is
/// that same inner loop, and a new person is hard if their shots lie as far from the sources as a hard task does.
/// The network ends with the zero-shot weights; the meta-learnt ones are kept for calibration.
class DfMaml final : public MetaMethod {
public:
    DfMaml(const ModelContext& context, Network& network)
        : MetaMethod(context, network),
          gate_(context.number("quantile")),
          likeInnerLoop_(context.choice("calibration") == "inner-loop") {
        for (const Tensor& tensor : network.tensors())
            start_.push_back(&keep(QString::number(start_.size()), tensor.detach().clone()));
        if (!likeInnerLoop_ || context.choice("freezing") != "dynamic") return;
        sourceFeatures_ = &keep("sources", at::zeros({keptSources, network.featureCount()}));
        threshold_ = &keep("threshold", at::zeros({1}));
    }

    void train(Trainer& trainer) override {
        const TrialSet& sources = trainer.data().train;
        sourceTrials_ = StratifiedSampler(sources, context.classes(), keptSources, context.seed).next().x;
        frozen_ = at::zeros({}, sources.x.options());
        const Tensors randomClassifier = cloned(network.classifier().weights());
        pretrain(trainer);
        if (context.flag("random_classifier")) copyInto(network.classifier().weights(), randomClassifier);
        metaTrain(trainer);
        keepStart();
        if (!frozen_.is_meta()) trainer.note("frozen_share", frozen_.item<double>() / tasks_);
        Method fineTuning(context, network);
        trainer.run(fineTuning,
                    {"fine-tuning", context.integer("fine_tune_epochs"), context.number("learning_rate") / 10});
    }

    Losses step(const Batch& batch) override {
        // With one subject, the halves of the batch stand in for subjects.
        const Index parts = std::max<Index>(2, batch.subjectCount);
        const Index size = batch.x.size(0) / parts;
        const Index start = tasks_ % parts * size;
        const auto own = [&](const Tensor& rows) { return rows.narrow(0, start, size); };
        const auto others = [&](const Tensor& rows) {
            return at::cat({rows.slice(0, 0, start), rows.slice(0, start + size)});
        };
        Tensor isFrozen = at::zeros_like(frozen_);
        if (context.choice("freezing") == "dynamic") {
            const Tensor features = featuresOf(batch.x);
            isFrozen = gate_.isHard(difficultyOf(others(features), own(features)));
        } else if (context.choice("freezing") == "static") {
            const double share = 1 - context.number("quantile");
            isFrozen += std::floor((tasks_ + 1) * share) - std::floor(tasks_ * share);
        }
        const Episode task = context.choice("support") == "own"
                                 ? episodeOf(batch, tasks_ % batch.subjectCount, context.integer("meta_shots"))
                                 : Episode{{others(batch.x), others(batch.labels)}, {own(batch.x), own(batch.labels)}};
        ++tasks_;
        frozen_ += isFrozen;
        return {{"query", adaptedLoss(network, task, innerLoop(isFrozen))}};
    }

    Tensor predictValidation(const TrialSet& validation) override {
        // During meta-training the network itself is where calibration starts.
        keepStart();
        return MetaMethod::predictValidation(validation);
    }

    void calibrate(const TrialSet& shots) override {
        copyInto(network.tensors(), start());
        if (!likeInnerLoop_) return MetaMethod::calibrate(shots);
        const Tensor isFrozen =
            threshold_ != nullptr
                ? (difficultyOf(*sourceFeatures_, featuresOf(shots.x)) > threshold_->squeeze()).to(at::kFloat)
                : at::zeros({}, shots.x.options());
        adaptInPlace(network, {shots.x, shots.y()}, innerLoop(isFrozen));
    }

private:
    static constexpr Index keptSources = 64;

    [[nodiscard]] InnerLoop innerLoop(const Tensor& isFrozen) const {
        return {context.integer("inner_steps"), context.number("adapt_rate"), context.flag("second_order"),
                (1 - isFrozen) * context.number("classifier_factor")};
    }

    Tensor featuresOf(const Tensor& x) {
        const at::NoGradGuard noGradients;
        return network.features(x, nullptr);
    }

    [[nodiscard]] Tensor difficultyOf(const Tensor& sources, const Tensor& person) const {
        return taskDifficulty(sources, person, context.number("sigma"), likeInnerLoop_);
    }

    /// Notes all that calibration starts from.
    void keepStart() {
        copyInto(start(), network.tensors());
        if (threshold_ == nullptr) return;
        // A balanced batch need not have just that many rows.
        const Tensor rows = at::arange(keptSources, sourceTrials_.options().dtype(at::kLong)) * sourceTrials_.size(0);
        sourceFeatures_->copy_(featuresOf(sourceTrials_).index_select(0, rows.floor_divide(keptSources)));
        threshold_->copy_(gate_.threshold());
    }

    [[nodiscard]] Tensors start() const {
        Tensors tensors;
        for (const Tensor* tensor : start_) tensors.push_back(*tensor);
        return tensors;
    }

    DifficultyGate gate_;
    bool likeInnerLoop_;
    std::vector<Tensor*> start_;
    Tensor* sourceFeatures_ = nullptr;
    Tensor* threshold_ = nullptr;
    Tensor sourceTrials_;
    Tensor frozen_;
    Index tasks_ = 0;
};

} // namespace

void registerModels(Registry& registry) { registry.method<DfMaml>("df-maml"); }

} // namespace evoke
