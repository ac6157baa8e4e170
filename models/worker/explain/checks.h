#pragma once

#include <QJsonObject>

#include "core/base/random.h"
#include "core/signal/epochs.h"
#include "models/tensor.h"

// Each check sets a value against a limit, which it takes from a null distribution.
namespace evoke {

/// Each class's AUC against the rest, as the mean over sessions.
class SessionScores {
public:
    explicit SessionScores(Index classes) : scores_(classes), chanceVariances_(classes) {}

    void add(const Tensor& probabilities, const Indices& labels);
    [[nodiscard]] double auc(Index label) const { return mean(scores_[label]); }
    /// `auc`, `auc_limit` (three standard errors above chance) and `above_chance`.
    [[nodiscard]] QJsonObject check(Index label) const;

private:
    std::vector<Numbers> scores_;
    Numbers chanceVariances_;
};

/// Whether hiding what a class's map points at costs the model more than hiding as much elsewhere.
class MaskingChecks {
public:
    /// For each class, its salient sample and its electrodes from the most important down.
    MaskingChecks(const EpochLayout& layout, const Indices& samples, const std::vector<Indices>& electrodes,
                  Random& random);

    /// `predict` gives one session's probabilities under an [electrodes, samples] mask.
    void addSession(const Indices& labels, const std::function<Tensor(const Tensor&)>& predict);
    /// The model's AUC, and the checks `time` and `electrodes`.
    [[nodiscard]] QJsonObject of(Index label) const;

private:
    struct Family {
        /// Indices of masks: each class's own, and for each class the random ones that lie elsewhere.
        Indices own;
        std::vector<Indices> elsewhere;
    };

    Index addMask(const Tensor& mask);
    [[nodiscard]] QJsonObject check(const Family& family, Index label) const;

    Index classes_;
    Tensors masks_;
    std::vector<SessionScores> scores_;
    Family time_;
    Family electrodes_;
};

/// Whether a map over time is no more like those of models with shuffled weights than like the same maps moved in time.
[[nodiscard]] QJsonObject randomisationCheck(const Vector& trained, const std::vector<Vector>& shuffled);

} // namespace evoke
