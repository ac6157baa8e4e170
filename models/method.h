#pragma once

#include "core/base/random.h"
#include "models/network.h"

namespace evoke {

class Trainer;

/// `subjectCount` equal blocks of rows, each from one subject, with the classes balanced and shuffled within it.
struct Batch {
    Tensor x;
    Tensor labels;
    /// Which training subject each row is from.
    Tensor subjects;
    Index subjectCount = 1;
    /// The same on the host, so that choosing rows never waits for a GPU.
    Indices hostLabels;

    [[nodiscard]] Index rowsEach() const { return x.size(0) / subjectCount; }
    /// Row-wise values as [subjects, rows each, ...].
    [[nodiscard]] Tensor bySubject(const Tensor& rows) const { return rows.unflatten(0, {subjectCount, -1}); }
};

/// Named terms, whose sum is minimised.
using Losses = std::vector<std::pair<QString, Tensor>>;

/// How a network is trained. This base is empirical risk minimisation. Weights that a method adds, such as a
/// discriminator's, are trained with the network's and dropped afterwards.
class Method : public Module {
public:
    Method(const ModelContext& context, Network& network)
        : context(context), network(network), random(derivedSeed(context.seed, 1)) {}

    /// Runs the stages of training; by default one, of `step`.
    virtual void train(Trainer& trainer);
    virtual Losses step(const Batch& batch);
    /// Changes the network for a new person; by default with a few gradient steps under fixed batch statistics.
    virtual void calibrate(const TrialSet& shots);
    /// Class probabilities in double precision, for at most a batch of trials.
    virtual Tensor predict(const Tensor& x);
    /// What checkpoints are judged by.
    virtual Tensor predictValidation(const TrialSet& validation);
    /// The mirror images of trials, for a method that uses them; otherwise undefined.
    [[nodiscard]] virtual Tensor mirrored(const Tensor& /*x*/) const { return {}; }
    /// Whether it trains on the test person's unlabelled trials.
    [[nodiscard]] virtual bool usesUnlabelled() const { return false; }
    /// Hands over the tensors declared by `keep`, so that they are saved with the network.
    [[nodiscard]] std::unique_ptr<Module> takeKept() { return std::move(ownedKept_); }

protected:
    /// Declares a tensor that `calibrate` or `predict` needs after training.
    Tensor& keep(const QString& name, const Tensor& initial) { return kept_.buffer(name, initial); }
    [[nodiscard]] Tensors keptTensors() const { return kept_.tensors(); }
    const ModelContext& context;
    Network& network;
    Random random;

private:
    std::unique_ptr<Module> ownedKept_ = std::make_unique<Module>();
    Module& kept_ = *ownedKept_;
};

[[nodiscard]] Tensor crossEntropy(const Tensor& logits, const Tensor& labels);

} // namespace evoke
