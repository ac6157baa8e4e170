#include "models/kernels/operators.h"

#include <torch/csrc/autograd/custom_function.h>

#include <numeric>

#include "core/base/error.h"
#include "models/kernels/cpu.h"

namespace evoke {
namespace {

using torch::autograd::AutogradContext;
using torch::autograd::Function;

bool hasKernels(const Tensor& x) {
    return x.is_cpu() && x.scalar_type() == at::kFloat && KernelScope::current() != Kernels::Plain;
}
float* floats(const Tensor& x) { return x.data_ptr<float>(); }
cpu::Shape shapeOf(const Tensor& x) { return {x.size(0), x.size(1), x.size(2)}; }

// Each of these two has gradients made of the two, so they can be differentiated any number of times.
Tensor correlation(const Tensor& x, const Tensor& taps, Index left, Index outputs);
Tensor tapCorrelation(const Tensor& x, const Tensor& y, Index left, Index tapCount);

Tensor transposedCorrelation(const Tensor& y, const Tensor& taps, Index left, Index length) {
    return correlation(y, taps.flip(1), taps.size(1) - 1 - left, length);
}

struct Correlation : Function<Correlation> {
    static Tensor forward(AutogradContext* context, const Tensor& x, const Tensor& taps, Index left, Index outputs) {
        context->save_for_backward({x, taps});
        context->saved_data["left"] = left;
        Tensor y = at::empty({x.size(0), x.size(1), outputs}, x.options());
        cpu::correlate(floats(x), shapeOf(x), floats(taps), taps.size(1), left, floats(y), outputs);
        return y;
    }

    static Tensors backward(AutogradContext* context, const Tensors& dy) {
        const Tensors saved = context->get_saved_variables();
        const Index left = context->saved_data["left"].toInt();
        return {
            context->needs_input_grad(0) ? transposedCorrelation(dy[0], saved[1], left, saved[0].size(2)) : Tensor(),
            context->needs_input_grad(1) ? tapCorrelation(saved[0], dy[0], left, saved[1].size(1)) : Tensor(),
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

Tensor correlation(const Tensor& x, const Tensor& taps, Index left, Index outputs) {
    return Correlation::apply(x.contiguous(), taps.contiguous(), left, outputs);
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
                floats(inputs[3]) + inputs[0].size(1)};
    }

    static Tensor forward(AutogradContext* context, const Tensor& x, const Tensor& scale, const Tensor& shift,
                          const Tensor& moments, double epsilon, bool measure, Index activation, Index pool) {
        context->saved_data = {{"activation", activation}, {"pool", pool}, {"measure", measure}, {"epsilon", epsilon}};
        context->save_for_backward({x, scale, shift, moments});
        Tensor y = at::empty({x.size(0), x.size(1), x.size(2) / pool}, x.options());
        cpu::normPoolForward(job(context, {x, scale, shift, moments}), floats(x), floats(y));
        return y;
    }

    static Tensors backward(AutogradContext* context, const Tensors& dy) {
        const Tensors saved = context->get_saved_variables();
        Tensors found{at::empty_like(saved[0]), at::empty_like(saved[1]), at::empty_like(saved[2]), {}, {}, {}, {}, {}};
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

struct FusedAttention : Function<FusedAttention> {
    static cpu::WindowAttention job(AutogradContext* context, const Tensor& qkv, const Tensor& bias) {
        return {qkv.size(0),
                qkv.size(1),
                qkv.size(3),
                context->saved_data["shift"].toInt(),
                static_cast<float>(context->saved_data["scale"].toDouble()),
                floats(qkv),
                floats(bias)};
    }

    static Tensor forward(AutogradContext* context, const Tensor& qkv, const Tensor& bias, Index shift, double scale) {
        context->saved_data = {{"shift", shift}, {"scale", scale}};
        context->save_for_backward({qkv, bias});
        Tensor y = at::empty({qkv.size(0), qkv.size(1), qkv.size(3) * qkv.size(4)}, qkv.options());
        cpu::attentionForward(job(context, qkv, bias), floats(y));
        return y;
    }

    static Tensors backward(AutogradContext* context, const Tensors& dy) {
        const Tensors saved = context->get_saved_variables();
        Tensors found{at::zeros_like(saved[0]), at::zeros_like(saved[1]), {}, {}};
        cpu::attentionBackward(job(context, saved[0], saved[1]), floats(dy[0].contiguous()), floats(found[0]),
                               floats(found[1]));
        return found;
    }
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

Tensor filterMaps(const Tensor& x, const Tensor& taps, Padding padding) {
    const Index length = x.size(2) + padding.left + padding.right;
    requireLength(length, taps.size(1));
    if (hasKernels(x)) return correlation(x, taps, padding.left, length - taps.size(1) + 1);
    return at::conv1d(at::constant_pad_nd(x, {padding.left, padding.right}), taps.unsqueeze(1), {}, 1,
                      at::IntArrayRef{0}, 1, x.size(1));
}

Tensor filterElectrodes(const Tensor& x, const Tensor& taps, Padding padding) {
    const Index filters = taps.size(0);
    requireLength(x.size(2) + padding.left + padding.right, taps.size(1));
    if (!hasKernels(x))
        return at::conv2d(at::constant_pad_nd(x, {padding.left, padding.right}).unsqueeze(1),
                          taps.view({filters, 1, 1, -1}));
    return filterMaps(x.repeat({1, filters, 1}), taps.repeat_interleave(x.size(1), 0), padding)
        .unflatten(1, {filters, x.size(1)});
}

Tensor mixMaps(const Tensor& x, const Tensor& weights) { return at::bmm(weights.expand({x.size(0), -1, -1}), x); }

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

Tensor fusedNormPool(const Tensor& x, const Tensor& scale, const Tensor& shift, const Tensor& moments, double epsilon,
                     bool measure, Activation activation, Index pool) {
    requireLength(x.size(2), pool);
    return FusedNormPool::apply(x.contiguous(), scale.contiguous(), shift.contiguous(), moments, epsilon, measure,
                                static_cast<Index>(activation), pool);
}

Tensor averagePool(const Tensor& x, Index size, Index stride) {
    requireLength(x.size(2), size);
    const Index block = std::gcd(size, stride);
    if (size == 1 && stride == 1) return x;
    if (!hasKernels(x) || block == 1) return at::avg_pool1d(x, size, stride);
    // libtorch pools one value at a time; a matrix product averages the blocks that windows share.
    const Tensor blocks = x.narrow(2, 0, x.size(2) / block * block).reshape({-1, block});
    return averagePool(blocks.mv(at::full({block}, 1.0 / block, x.options())).view({x.size(0), x.size(1), -1}),
                       size / block, stride / block);
}

Tensor maxPool(const Tensor& x, Index size) {
    requireLength(x.size(2), size);
    return at::max_pool1d(x, size);
}

Tensor dropValues(const Tensor& x, double rate) {
    if (rate <= 0) return x;
    return hasKernels(x) ? Dropout::apply(x, rate, at::randint(Index{1} << 32, {}, at::kLong).item<Index>())
                         : at::dropout(x, rate, true);
}

Tensor windowAttention(const Tensor& qkv, const Tensor& bias, Index shift, double scale) {
    if (canFuse(qkv) && qkv.size(4) == cpu::attentionHeads)
        return FusedAttention::apply(qkv.contiguous(), bias.contiguous(), shift, scale);
    constexpr Index window = cpu::attentionWindow;
    const Index tokens = qkv.size(1);
    const Index before = (window - shift) % window;
    const Index after = (window - (before + tokens) % window) % window;
    const Tensor absent =
        at::constant_pad_nd(at::zeros({tokens}, qkv.options()), {before, after}, -1e9).view({-1, 1, 1, window});
    // Each is [batch, window, head, token, depth].
    const Tensors parts = at::constant_pad_nd(qkv, {0, 0, 0, 0, 0, 0, before, after})
                              .unflatten(1, {-1, window})
                              .permute({3, 0, 1, 5, 2, 4})
                              .unbind();
    const Tensor weights = (parts[0].matmul(parts[1].mT()) * scale + bias.permute({2, 0, 1}) + absent).softmax(-1);
    return weights.matmul(parts[2]).permute({0, 1, 3, 4, 2}).flatten(3).flatten(1, 2).narrow(1, before, tokens);
}

Tensor reverseGradient(const Tensor& x, double strength) { return x.detach() + (x.detach() - x) * strength; }

} // namespace evoke
