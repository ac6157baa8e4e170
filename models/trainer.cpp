#include "models/trainer.h"

#include "core/base/error.h"
#include "core/stats/scores.h"
#include "models/remix.h"
#include "models/sampler.h"

namespace evoke {
namespace {

/// Sums losses on their device, so that no step waits for the host.
class LossTotals {
public:
    Tensor add(const Losses& losses) {
        Tensor total;
        for (const auto& [name, loss] : losses) {
            total = total.defined() ? total + loss : loss;
            Tensor& sum = sums_[name];
            sum = sum.defined() ? sum + loss.detach() : loss.detach();
        }
        return total;
    }

    [[nodiscard]] QJsonObject means(Index steps) const {
        QJsonObject terms;
        double total = 0;
        for (const auto& [name, sum] : sums_) {
            const double value = sum.is_meta() ? 0 : sum.item<double>() / steps;
            if (!std::isfinite(value))
                fail("the %1 loss is not a number (NaN). Lower learning_rate, or reject artefacts.", name);
            terms[name] = value;
            total += value;
        }
        return {{"loss", total}, {"terms", terms}};
    }

private:
    std::map<QString, Tensor> sums_;
};

} // namespace

Adam::Adam(Tensors weights, double learningRate, double weightDecay)
    : weights_(std::move(weights)),
      means_(cloned(weights_)),
      squares_(cloned(weights_)),
      steps_(at::zeros({}, weights_[0].options().dtype(at::kFloat))),
      learningRate_(learningRate),
      weightDecay_(weightDecay) {
    reset();
}

void Adam::reset() {
    at::_foreach_zero_(means_);
    at::_foreach_zero_(squares_);
    steps_.zero_();
}

void Adam::minimise(const Tensor& loss) {
    const Tensors slopes = gradients(loss, weights_);
    // The meta device checks where tensors lie, and has no fused step.
    if (loss.is_meta()) return;
    const at::NoGradGuard noGradients;
    steps_.add_(1);
    at::_fused_adam_(weights_, slopes, means_, squares_, {}, Tensors(weights_.size(), steps_), learningRate_, 0.9,
                     0.999, weightDecay_, 1e-8, false, false);
}

Fitness::Fitness(const Tensor& probabilities, const Indices& labels) {
    const Matrix rows = toMatrix(probabilities);
    auc = multiclassAuc(rows, labels);
    Numbers losses;
    for (const Indices& members : rowsBy(labels)) {
        double sum = 0;
        for (const Index row : members) sum -= std::log(rows(row, labels[row]) + 1e-12);
        losses.push_back(sum / members.size());
    }
    loss = mean(losses);
}

Trainer::Trainer(const ModelContext& context, Network& network, TrainingData data)
    : context_(context), network_(network), data_(std::move(data)) {}

void Method::train(Trainer& trainer) { trainer.run(*this, trainer.mainStage()); }

Stage Trainer::mainStage() const { return {"training", context_.integer("epochs"), context_.number("learning_rate")}; }

void Trainer::resetOptimiser() {
    if (optimiser_) optimiser_->reset();
}

void Trainer::log(QJsonObject epoch) {
    epoch["epoch"] = history_.size() + 1;
    history_.append(epoch);
    epoch["event"] = "epoch";
    context_.report(epoch);
}

QJsonObject Trainer::account() const {
    QJsonObject account = notes_;
    account["history"] = history_;
    account["training_parameters"] = static_cast<qint64>(trainedWeights_);
    account["settled"] = keptEpochs_;
    return account;
}

void Trainer::resume(const QJsonObject& account) {
    history_ = account["history"].toArray();
    trainedWeights_ = account["training_parameters"].toInteger();
    keptEpochs_ = account["settled"].toArray();
}

Batch Trainer::loaded(Batch batch) const {
    if (!load_) return batch;
    batch.x = load_(batch.x);
    for (Tensor* column : {&batch.labels, &batch.subjects}) *column = column->to(context_.device, true);
    return batch;
}

Tensor Trainer::validate(Method& method) const {
    if (!load_) return method.predictValidation(data_.validation);
    return inChunks(data_.validation.x, [&](const Tensor& indices) { return method.predict(load_(indices)); });
}

void Trainer::run(Method& method, const Stage& stage) {
    method.moveTo(context_.device);
    Tensors weights = network_.weights();
    std::ranges::copy(method.weights(), std::back_inserter(weights));
    trainedWeights_ = std::max(trainedWeights_, network_.weightCount() + method.weightCount());
    Adam& optimiser = optimiser_.emplace(weights, stage.learningRate, context_.number("weight_decay"));
    StratifiedSampler sampler(data_.train, context_.classes(), context_.integer("batch_size"),
                              derivedSeed(context_.seed, history_.size()));
    const FlickerRemix remix(context_);
    const Index pass = (data_.train.count() + sampler.batchSize() - 1) / sampler.batchSize();
    // Remixed trials never run out, and a few steps would be too little to judge.
    const Index steps = stage.stepsPerEpoch > 0 ? stage.stepsPerEpoch : std::max<Index>(pass, remix.isOn() ? 25 : 1);
    const Index epochs = context_.hint("settled")[keptEpochs_.size()].toInteger(stage.epochs);
    const Index shift = std::llround(context_.number("time_shift") * context_.layout.sfreq);
    const double averaging = context_.flag("average_weights") ? 1.0 / steps : 1;
    const Index patience = context_.integer("patience");
    const bool validated = stage.validated && data_.validation.count() > 0;

    const Tensors live = network_.tensors();
    const Tensors average = cloned(live);
    Tensors best;
    double bestFitness = -INFINITY;
    Index kept = epochs;
    for (Index epoch = 0, stalled = 0; epoch < epochs && (patience == 0 || stalled < patience); ++epoch) {
        network_.setTraining(stage.trainingMode);
        method.setTraining(true);
        LossTotals totals;
        for (Index step = 0; step < steps; ++step) {
            Batch batch = loaded(sampler.next());
            if (remix.isOn()) batch.x = remix(batch);
            if (shift > 0) batch.x = shiftInTime(batch.x, shift);
            optimiser.minimise(totals.add(method.step(batch)));
            network_.limitNorms();
            const at::NoGradGuard noGradients;
            at::_foreach_lerp_(average, live, std::max(averaging, 2.0 / (epoch * steps + step + 2)));
        }
        network_.setTraining(false);
        method.setTraining(false);
        QJsonObject entry = totals.means(steps);
        entry["stage"] = stage.name;
        if (validated) {
            const at::NoGradGuard noGradients;
            const Tensors current = cloned(live);
            copyInto(live, average);
            const Fitness fitness(validate(method), data_.validation.labels);
            copyInto(live, current);
            entry["validation_loss"] = fitness.loss;
            entry["validation_auc"] = fitness.auc;
            ++stalled;
            if (fitness.value() > bestFitness) {
                bestFitness = fitness.value();
                best = cloned(average);
                stalled = 0;
                kept = epoch + 1;
            }
        }
        log(entry);
    }
    copyInto(live, best.empty() ? average : best);
    keptEpochs_.append(static_cast<qint64>(kept));
}

} // namespace evoke
