#include "core/base/error.h"
#include "models/first_block.h"
#include "models/losses.h"
#include "models/registry.h"
#include "plugins/mvcldg/projection.h"

namespace evoke {
namespace {

/// One view's multi-scale encoder: [batch, electrodes, time] to [batch, maps, time / 4].
class ViewEncoder final : public Module {
public:
    explicit ViewEncoder(const ModelContext& context)
        : first_(add<FirstBlock>("first", shapeOf(context))),
          rest_(add<Sequence>("rest").normEluDrop(first_.maps(), context.number("dropout"), encoderPool, 1e-3)) {}

    Tensor operator()(const Tensor& x, Trace* trace) {
        return rest_(traced(trace, "spatial", first_(x, trace), first_.axis()));
    }

private:
    static FirstBlockShape shapeOf(const ModelContext& context) {
        const Index length = context.layout.length;
        requireLength(length, 8);
        const Indices kernels =
            context.flag("multi_scale") ? Indices{length / 2, length / 4, length / 8} : Indices{length / 2};
        return {context.electrodes(), context.integer("filters"), kernels, 2, Padding::same(kernels[0])};
    }

    FirstBlock& first_;
    Sequence& rest_;
};

/// The raw and Hilbert views' features side by side are the fused view, which predicts.
class MvcldgNetwork final : public Network {
public:
    explicit MvcldgNetwork(const ModelContext& context)
        : raw_(context.choice("views") != "hilbert" ? &add<ViewEncoder>("raw", context) : nullptr),
          shifted_(context.choice("views") != "raw" ? &add<ViewEncoder>("hilbert", context) : nullptr) {}

    Tensor features(const Tensor& x, Trace* trace) override {
        Tensors views;
        if (raw_ != nullptr) views.push_back((*raw_)(x, trace).flatten(1));
        if (shifted_ != nullptr) views.push_back((*shifted_)(hilbert_(x), trace).flatten(1));
        return at::cat(views, 1);
    }

private:
    ViewEncoder* raw_;
    ViewEncoder* shifted_;
    Hilbert hilbert_;
};

/// Cross-entropy + CORAL + supervised contrastive loss, each the mean over the fused, raw and Hilbert views.
class MvcldgMethod final : public Method {
public:
    MvcldgMethod(const ModelContext& context, Network& network) : Method(context, network) {
        const Index views = context.choice("views") == "both" && context.choice("losses") == "all-views" ? 3 : 1;
        for (Index view = 0; view < views; ++view) {
            const Index width = network.featureCount() / (view == 0 ? 1 : 2);
            const QString name = QString::number(view);
            classifiers_.push_back(view == 0 ? static_cast<Layer*>(&network.classifier())
                                             : &add<Linear>("classifier" + name, width, context.classes()));
            if (context.number("contrastive_weight") > 0)
                projectors_.push_back(&add<ProjectionHead>("projector" + name, context, width));
        }
    }

    Losses step(const Batch& batch) override {
        Tensors views{network.features(batch.x, nullptr)};
        if (classifiers_.size() > 1) std::ranges::copy(views[0].chunk(2, 1), std::back_inserter(views));
        Tensors entropies;
        Tensors gaps;
        Tensors contrasts;
        for (std::size_t view = 0; view < views.size(); ++view) {
            const Tensor features = views[view].contiguous();
            entropies.push_back(crossEntropy((*classifiers_[view])(features), batch.labels));
            if (context.number("coral_weight") > 0) gaps.push_back(coralLoss(batch.bySubject(features)));
            if (!projectors_.empty()) contrasts.push_back(contrast((*projectors_[view])(features), batch));
        }
        Losses losses{{"cross-entropy", at::stack(entropies).mean()}};
        if (!gaps.empty()) losses.emplace_back("CORAL", at::stack(gaps).mean() * context.number("coral_weight"));
        if (!contrasts.empty())
            losses.emplace_back("contrastive", at::stack(contrasts).mean() * context.number("contrastive_weight"));
        return losses;
    }

private:
    /// Each projection gets a second copy, blended with up to a tenth of a random batch mate.
    [[nodiscard]] Tensor contrast(const Tensor& projections, const Batch& batch) const {
        const Tensor mates = projections.index_select(0, at::randperm(projections.size(0), batch.labels.options()));
        const Tensor blended =
            at::lerp(projections, mates, at::rand({projections.size(0), 1}, projections.options()) * 0.1);
        // A row's likeness to itself and its copy would swamp the denominator, unless all rows became alike.
        const Tensor twins = at::eye(projections.size(0), batch.labels.options()).repeat({2, 2}) > 0;
        return contrastiveLoss(unitRows(at::cat({projections, blended})), batch.labels.repeat(2),
                               batch.subjects.repeat(2), batch.subjectCount > 1, context.number("temperature"),
                               context.flag("exclude_anchor") ? twins : at::zeros_like(twins));
    }

    std::vector<Layer*> classifiers_;
    std::vector<ProjectionHead*> projectors_;
};

} // namespace

void registerModels(Registry& registry) {
    registry.network<MvcldgNetwork>("mvcldg");
    registry.method<MvcldgMethod>("mvcldg");
}

} // namespace evoke
