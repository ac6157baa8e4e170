#include "models/adversary.h"
#include "models/first_block.h"
#include "models/registry.h"

namespace evoke {
namespace {

/// DeepConvNet with kernels of 5 and pools of 2, and efficient channel attention after the temporal convolution.
class AttentiveConvNet final : public Network {
public:
    explicit AttentiveConvNet(const ModelContext& context)
        : first_(add<MergedBlock>("first", context.electrodes(), 25, 5, false)),
          rest_(add<Sequence>("rest")),
          attention_(context.flag("eca") ? &weight("eca", initialWeights({1, 3})) : nullptr) {
        addDeepBlocks(rest_, 5, 2, context.number("dropout"));
    }

    Tensor features(const Tensor& x, Trace* trace) override {
        const auto gatesOf = [&](const Tensor& means) {
            return filterMaps(means.unsqueeze(1), *attention_, {1, 1}).sigmoid().squeeze(1);
        };
        return rest_(traced(trace, "spatial",
                            attention_ != nullptr ? first_.gated(x, trace, gatesOf) : first_(x, trace), first_.axis()))
            .flatten(1);
    }

private:
    MergedBlock& first_;
    Sequence& rest_;
    Tensor* attention_;
};

/// With one domain there is nothing to tell apart, so this adversary can only act as a regulariser.
class OneDomainAdversary final : public Adversary {
public:
    using Adversary::Adversary;

private:
    [[nodiscard]] bool hasOneDomain() const override { return true; }
};

} // namespace

void registerModels(Registry& registry) {
    registry.network<AttentiveConvNet>("oadann");
    registry.method<OneDomainAdversary>("oadann");
    registry.network<AttentiveConvNet>("madann");
    registry.method<Adversary>("madann");
}

} // namespace evoke
