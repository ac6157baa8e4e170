#include "models/kernels/operators.h"

#include <numeric>

#include "core/base/error.h"
#include "models/kernels/support.h"

namespace evoke {
namespace {

using namespace kernels;

cpu::Shape shapeOf(const Tensor& x) { return {x.size(0), x.size(1), x.size(2)}; }

// Each of these two has gradients made of the two, so they can be differentiated any number of times.
Tensor correlation(const Tensor& x, const Tensor& taps, Index left, Index outputs, const Tensor& bias = {});
Tensor tapCorrelation(const Tensor& x, const Tensor& y, Index left, Index tapCount);

Tensor transposedCorrelation(const Tensor& y, const Tensor& taps, Index left, Index length) {
    return correlation(y, taps.flip(1), taps.size(1) - 1 - left, length);
}

struct Correlation : Function<Correlation> {
    static Tensor forward(AutogradContext* context, const Tensor& x, const Tensor& taps,
                          const std::optional<Tensor>& bias, Index left, Index outputs) {
        context->save_for_backward({x, taps});
        context->saved_data = {{"left", left}, {"biased", bias.has_value()}};
        Tensor y = at::empty({x.size(0), x.size(1), outputs}, x.options());
        cpu::correlate(floats(x), shapeOf(x), floats(taps), taps.size(1), left, floats(y), outputs,
                       bias ? floats(*bias) : nullptr);
        return y;
    }

    static Tensors backward(AutogradContext* context, const Tensors& dy) {
        const Tensors saved = context->get_saved_variables();
        const Index left = context->saved_data["left"].toInt();
        return {
            context->needs_input_grad(0) ? transposedCorrelation(dy[0], saved[1], left, saved[0].size(2)) : Tensor(),
            context->needs_input_grad(1) ? tapCorrelation(saved[0], dy[0], left, saved[1].size(1)) : Tensor(),
            context->saved_data["biased"].toBool() ? dy[0].sum(0).sum(1) : Tensor(),
            {},
            {}};
    }
};

struct TapCorrelation : Function<TapCorrelation> {
    static Tensor forward(AutogradContext* context, const Tensor& x, const Tensor& y, Index left, Index tapCount) {
        context->save_for_backward({x, y});
        context->saved_data["left"] = left;
        Tensor taps = at::empty({x.size(1), tapCount}, x.options());
        cpu::correlateTaps(floats(x), shapeOf(x), floats(y), y.size(2), left, floats(taps), tapCount);
        return taps;
    }

    static Tensors backward(AutogradContext* context, const Tensors& dTaps) {
        const Tensors saved = context->get_saved_variables();
        const Index left = context->saved_data["left"].toInt();
        return {
            context->needs_input_grad(0) ? transposedCorrelation(saved[1], dTaps[0], left, saved[0].size(2)) : Tensor(),
            context->needs_input_grad(1) ? correlation(saved[0], dTaps[0], left, saved[1].size(2)) : Tensor(),
            {},
            {}};
    }
};

Tensor correlation(const Tensor& x, const Tensor& taps, Index left, Index outputs, const Tensor& bias) {
    return Correlation::apply(x.contiguous(), taps.contiguous(),
                              bias.defined() ? std::optional(bias.contiguous()) : std::nullopt, left, outputs);
}
Tensor tapCorrelation(const Tensor& x, const Tensor& y, Index left, Index tapCount) {
    return TapCorrelation::apply(x.contiguous(), y.contiguous(), left, tapCount);
}

struct FusedNormPool : Function<FusedNormPool> {
    static cpu::NormPool job(AutogradContext* context, const Tensors& inputs) {
        auto& settings = context->saved_data;
        return {shapeOf(inputs[0]),
                static_cast<Activation>(settings["activation"].toInt()),
                settings["pool"].toInt(),
                settings["measure"].toBool(),
                static_cast<float>(settings["epsilon"].toDouble()),
                floats(inputs[1]),
                floats(inputs[2]),
                floats(inputs[3]),
                floats(inputs[3]) + inputs[0].size(1),
                static_cast<float>(settings["rate"].toDouble()),
                static_cast<std::uint32_t>(settings["seed"].toInt())};
    }

    static Tensor forward(AutogradContext* context, const Tensor& x, const Tensor& scale, const Tensor& shift,
                          const Tensor& moments, double epsilon, bool measure, Index activation, Index pool,
                          double rate) {
        context->saved_data = {{"activation", activation}, {"pool", pool}, {"measure", measure},
                               {"epsilon", epsilon},       {"rate", rate}, {"seed", rate > 0 ? dropoutSeed() : 0}};
        context->save_for_backward({x, scale, shift, moments});
        Tensor y = at::empty({x.size(0), x.size(1), x.size(2) / pool}, x.options());
        cpu::normPoolForward(job(context, {x, scale, shift, moments}), floats(x), floats(y));
        return y;
    }

    static Tensors backward(AutogradContext* context, const Tensors& dy) {
        const Tensors saved = context->get_saved_variables();
        Tensors found{
            at::empty_like(saved[0]), at::empty_like(saved[1]), at::empty_like(saved[2]), {}, {}, {}, {}, {}, {}};
        cpu::normPoolBackward(job(context, saved), floats(saved[0]), floats(dy[0].contiguous()), floats(found[0]),
                              floats(found[1]), floats(found[2]));
        return found;
    }
};

struct Dropout : Function<Dropout> {
    static Tensor forward(AutogradContext* context, const Tensor& x, double rate, Index seed) {
        context->saved_data = {{"rate", rate}, {"seed", seed}};
        Tensor y = at::empty(x.sizes(), x.options());
        cpu::dropout(floats(x.contiguous()), x.numel(), static_cast<float>(rate), seed, floats(y));
        return y;
    }

    static Tensors backward(AutogradContext* context, const Tensors& dy) {
        return {apply(dy[0], context->saved_data["rate"].toDouble(), context->saved_data["seed"].toInt()), {}, {}};
    }
};

struct MeanPool : Function<MeanPool> {
    static Tensor forward(AutogradContext* context, const Tensor& x, Index pool) {
        context->saved_data = {{"pool", pool}, {"length", x.size(2)}};
        Tensor y = at::empty({x.size(0), x.size(1), x.size(2) / pool}, x.options());
        cpu::meanPoolForward(floats(x), x.size(0) * x.size(1), x.size(2), pool, floats(y));
        return y;
    }

    static Tensors backward(AutogradContext* context, const Tensors& slopes) {
        const Tensor dy = slopes[0].contiguous();
        const Tensor dx = at::empty({dy.size(0), dy.size(1), context->saved_data["length"].toInt()}, dy.options());
        cpu::meanPoolBackward(floats(dy), dx.size(0) * dx.size(1), dx.size(2), context->saved_data["pool"].toInt(),
                              floats(dx));
        return {dx, {}};
    }
};

struct Turning : Function<Turning> {
    static Tensor forward(AutogradContext* /*context*/, const Tensor& x) {
        const Index rows = x.size(1);
        const Index columns = x.size(2);
        Tensor y = at::empty({x.size(0), columns, rows}, x.options());
        for (Index start = 0; start < x.numel(); start += rows * columns)
            cpu::transpose(floats(x) + start, rows, columns, columns, floats(y) + start, rows);
        return y;
    }

    static Tensors backward(AutogradContext* /*context*/, const Tensors& dy) { return {turned(dy[0])}; }
};

} // namespace

void requireLength(Index length, Index needed) {
    if (length >= needed) return;
    refuse(
        "the epoch is too short for this network: a layer that spans %1 samples is left with %2. Lengthen "
        "preprocess.epoch or the windows, or raise preprocess.resample.",
        needed, length);
}

bool canFuse(const Tensor& x) { return hasKernels(x) && KernelScope::current() == Kernels::Fast; }

Tensor filterMaps(const Tensor& x, const Tensor& taps, Padding padding) { return filterMaps(x, taps, {}, padding); }

Tensor filterMaps(const Tensor& x, const Tensor& taps, const Tensor& bias, Padding padding) {
    const Index length = x.size(2) + padding.left + padding.right;
    requireLength(length, taps.size(1));
    if (hasKernels(x)) return correlation(x, taps, padding.left, length - taps.size(1) + 1, bias);
    return at::conv1d(at::constant_pad_nd(x, {padding.left, padding.right}), taps.unsqueeze(1), bias, 1,
                      at::IntArrayRef{0}, 1, x.size(1));
}

Tensor filterElectrodes(const Tensor& x, const Tensor& taps, Padding padding) {
    const Index filters = taps.size(0);
    requireLength(x.size(2) + padding.left + padding.right, taps.size(1));
    if (!hasKernels(x))
        return at::conv2d(at::constant_pad_nd(x, {padding.left, padding.right}).unsqueeze(1),
                          taps.view({filters, 1, 1, -1}));
    return convolveMaps(x.flatten(0, 1).unsqueeze(1), taps.unsqueeze(1), {}, padding)
        .unflatten(0, {x.size(0), x.size(1)})
        .transpose(1, 2);
}

Tensor lagProducts(const Tensor& rows, Index lags) {
    const Index length = rows.size(1);
    if (hasKernels(rows) && !rows.requires_grad()) {
        Tensor products = at::empty({lags, length}, rows.options());
        cpu::lagProducts(floats(rows.contiguous()), rows.size(0), length, lags, floats(products));
        return products;
    }
    // The diagonals of the Gram matrix.
    return at::constant_pad_nd(rows.t().mm(rows), {0, lags}).as_strided({lags, length}, {1, length + lags + 1});
}

std::pair<Tensor, Tensor> windowMoments(const Tensor& rows, Index taps, Padding padding) {
    const Index outputs = rows.size(1) + padding.left + padding.right - taps + 1;
    // Row 0 holds the sums and row 1 + d the products at lag d; column j averages them as tap j meets them.
    const Tensor sums = at::cat({rows.sum(0, true), lagProducts(rows, taps)});
    if (hasKernels(rows) && !rows.requires_grad()) {
        const Tensor means = at::empty({taps}, rows.options());
        const Tensor covariance = at::empty({taps, taps}, rows.options());
        cpu::windowMoments(floats(sums), rows.size(0), rows.size(1), taps, padding.left, outputs, floats(means),
                           floats(covariance));
        return {means, covariance};
    }
    const Tensor totals = at::constant_pad_nd(sums.to(at::kDouble), {padding.left + 1, padding.right}).cumsum(1);
    const Tensor windows = (totals.narrow(1, outputs, taps) - totals.narrow(1, 0, taps)) / (rows.size(0) * outputs);
    const Tensor steps = at::arange(taps, rows.options().dtype(at::kLong));
    const Tensor places = ((steps - steps.unsqueeze(1)).abs() + 1) * taps + at::minimum(steps, steps.unsqueeze(1));
    const Tensor means = windows[0];
    return {means.to(rows.dtype()), (windows.take(places) - means.outer(means)).to(rows.dtype())};
}

Tensor fusedNormPool(const Tensor& x, const Tensor& scale, const Tensor& shift, const Tensor& moments, double epsilon,
                     bool measure, Activation activation, Index pool, double rate) {
    requireLength(x.size(2), pool);
    return FusedNormPool::apply(x.contiguous(), scale.contiguous(), shift.contiguous(), moments, epsilon, measure,
                                static_cast<Index>(activation), pool, rate);
}

Tensor turned(const Tensor& x) { return hasKernels(x) && x.is_contiguous() ? Turning::apply(x) : x.mT().contiguous(); }

Tensor averagePool(const Tensor& x, Index size, Index stride) {
    requireLength(x.size(2), size);
    const Index block = std::gcd(size, stride);
    if (size == 1 && stride == 1) return x;
    if (hasKernels(x) && stride == 1 && x.size(2) >= 2 * cpu::widestVector)
        return filterMaps(x, at::full({x.size(1), size}, 1.0 / size, x.options()), {});
    if (!hasKernels(x) || block == 1) return at::avg_pool1d(x, size, stride);
    if (canFuse(x)) return averagePool(MeanPool::apply(x.contiguous(), block), size / block, stride / block);
    // libtorch pools one value at a time; a matrix product averages the blocks that windows share.
    const Tensor blocks = x.narrow(2, 0, x.size(2) / block * block).reshape({-1, block});
    return averagePool(blocks.mv(at::full({block}, 1.0 / block, x.options())).view({x.size(0), x.size(1), -1}),
                       size / block, stride / block);
}

Tensor powerPool(const Tensor& x, Index size) {
    if (!canFuse(x)) return averagePool(x * x, size, size);
    // A batch norm that changes nothing.
    const Tensor moments = at::arange(2, x.options()).unsqueeze(1).repeat({1, x.size(1)});
    return fusedNormPool(x, moments[1], moments[0], moments, 0, false, Activation::Square, size);
}

Tensor maxPool(const Tensor& x, Index size) {
    requireLength(x.size(2), size);
    return at::max_pool1d(x, size);
}

Tensor dropValues(const Tensor& x, double rate) {
    if (rate <= 0) return x;
    return hasKernels(x) ? Dropout::apply(x, rate, dropoutSeed()) : at::dropout(x, rate, true);
}

Tensor reverseGradient(const Tensor& x, double strength) { return x.detach() + (x.detach() - x) * strength; }

} // namespace evoke
