#pragma once

#include "models/trainer.h"

namespace evoke {

/// Cross-entropy, plus a three-layer discriminator of subjects behind a gradient reversal of `adversary_weight`.
class Adversary : public Method {
public:
    using Method::Method;
    void train(Trainer& trainer) override;
    Losses step(const Batch& batch) override;

protected:
    /// Whether all training subjects count as one domain.
    [[nodiscard]] virtual bool hasOneDomain() const { return false; }

private:
    Sequence* discriminator_ = nullptr;
};

} // namespace evoke
