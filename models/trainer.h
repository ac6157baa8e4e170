#pragma once

#include "models/method.h"

namespace evoke {

/// Adam with an L2 penalty, fused into one call.
class Adam {
public:
    Adam(Tensors weights, double learningRate, double weightDecay);
    void minimise(const Tensor& loss);
    /// Forgets the running moments.
    void reset();

private:
    Tensors weights_;
    Tensors means_;
    Tensors squares_;
    Tensor steps_;
    double learningRate_;
    double weightDecay_;
};

struct Stage {
    QString name;
    Index epochs = 1;
    double learningRate = 1e-3;
    /// 0 makes an epoch as many trials as the training set has.
    Index stepsPerEpoch = 0;
    /// Off, the network trains as it predicts: without dropout, and under its running statistics.
    bool trainingMode = true;
    /// Off, the stage runs to its end and keeps its last weights.
    bool validated = true;
};

/// The one training loop. It keeps the weights with the best validation AUC, and stops when that stalls.
class Trainer {
public:
    /// Gives the trials that have these indices, as the network takes them.
    using Loader = std::function<Tensor(const Tensor&)>;

    Trainer(const ModelContext& context, Network& network, TrainingData data);
    /// The sets hold indices in place of samples, which `load` fetches for one batch at a time.
    void streamWith(Loader load) { load_ = std::move(load); }

    [[nodiscard]] const TrainingData& data() const { return data_; }
    [[nodiscard]] Index subjectCount() const { return std::ssize(rowsBy(data_.train.subjects)); }
    /// As the parameters `epochs` and `learning_rate` say.
    [[nodiscard]] Stage mainStage() const;
    void run(Method& method, const Stage& stage);
    /// For a method whose loss changes scale abruptly.
    void resetOptimiser();

    /// Adds an epoch to the history and reports it.
    void log(QJsonObject epoch);
    /// One {stage, epoch, loss, terms, validation_loss, validation_auc} an epoch.
    [[nodiscard]] const QJsonArray& history() const { return history_; }
    /// The most weights that any stage trained.
    [[nodiscard]] Index trainedWeights() const { return trainedWeights_; }

    /// Adds a figure to the account, such as "frozen_share".
    void note(const QString& name, const QJsonValue& value) { notes_[name] = value; }
    /// The notes, the history, and how many epochs each stage kept, which a refit repeats.
    [[nodiscard]] QJsonObject account() const;
    /// Goes on as if it had itself done the training of this account.
    void resume(const QJsonObject& account);

private:
    [[nodiscard]] Batch loaded(Batch batch) const;
    [[nodiscard]] Tensor validate(Method& method) const;

    const ModelContext& context_;
    Network& network_;
    TrainingData data_;
    std::optional<Adam> optimiser_;
    QJsonArray history_;
    Index trainedWeights_ = 0;
    QJsonArray keptEpochs_;
    QJsonObject notes_;
    Loader load_;
};

/// How good probabilities are: the AUC, with the class-balanced log loss to break ties.
struct Fitness {
    double auc;
    double loss;

    Fitness(const Tensor& probabilities, const Indices& labels);
    [[nodiscard]] double value() const { return (std::isfinite(auc) ? auc : 0) - 1e-3 * loss; }
};

} // namespace evoke
