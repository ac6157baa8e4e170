#include "models/meta_learning.h"
#include "models/registry.h"
#include "plugins/df_maml/difficulty.h"

namespace evoke {
namespace {

/// MAML over leave-one-subject-out tasks, with the classifier frozen in the inner loop of hard ones.
/// The network ends with the zero-shot weights; the meta-learnt ones are kept for calibration.
class DfMaml final : public MetaMethod {
public:
    DfMaml(const ModelContext& context, Network& network)
        : MetaMethod(context, network), gate_(context.number("quantile")) {
        for (const Tensor& tensor : network.tensors())
            start_.push_back(&keep(QString::number(start_.size()), tensor.detach().clone()));
    }

    void train(Trainer& trainer) override {
        const Tensors randomClassifier = cloned(network.classifier().weights());
        pretrain(trainer);
        if (context.flag("random_classifier")) copyInto(network.classifier().weights(), randomClassifier);
        metaTrain(trainer);
        copyInto(start(), network.tensors());
        Method fineTuning(context, network);
        trainer.run(fineTuning,
                    {"fine-tuning", context.integer("fine_tune_epochs"), context.number("learning_rate") / 10});
    }

    Losses step(const Batch& batch) override {
        const Tensor features = [&] {
            const at::NoGradGuard noGradients;
            return network.features(batch.x, nullptr);
        }();
        // With one subject, the halves of the batch stand in for subjects.
        const Index parts = std::max<Index>(2, batch.subjectCount);
        const Index size = batch.x.size(0) / parts;
        const Index start = tasks_ % parts * size;
        const auto own = [&](const Tensor& rows) { return rows.narrow(0, start, size); };
        const auto others = [&](const Tensor& rows) {
            return at::cat({rows.slice(0, 0, start), rows.slice(0, start + size)});
        };
        InnerLoop loop{context.integer("inner_steps"), context.number("adapt_rate"), context.flag("second_order")};
        if (context.choice("freezing") == "dynamic") {
            loop.classifierShare =
                1 - gate_.isHard(taskDifficulty(others(features), own(features), context.number("sigma")));
        } else if (context.choice("freezing") == "static") {
            const double share = 1 - context.number("quantile");
            loop.classifierShare =
                at::full({}, 1 - (std::floor((tasks_ + 1) * share) - std::floor(tasks_ * share)), features.options());
        }
        ++tasks_;
        return {
            {"query",
             adaptedLoss(network, {{others(batch.x), others(batch.labels)}, {own(batch.x), own(batch.labels)}}, loop)}};
    }

    Tensor predictValidation(const TrialSet& validation) override {
        // During meta-training the network itself is where calibration starts.
        copyInto(start(), network.tensors());
        return MetaMethod::predictValidation(validation);
    }

    void calibrate(const TrialSet& shots) override {
        copyInto(network.tensors(), start());
        MetaMethod::calibrate(shots);
    }

private:
    [[nodiscard]] Tensors start() const {
        Tensors tensors;
        for (const Tensor* tensor : start_) tensors.push_back(*tensor);
        return tensors;
    }

    DifficultyGate gate_;
    std::vector<Tensor*> start_;
    Index tasks_ = 0;
};

} // namespace

void registerModels(Registry& registry) { registry.method<DfMaml>("df-maml"); }

} // namespace evoke
