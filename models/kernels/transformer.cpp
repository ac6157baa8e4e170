#include "models/kernels/operators.h"
#include "models/kernels/support.h"

namespace evoke {
namespace {

using namespace kernels;

Tensor rowProduct(const Tensor& x, const Tensor& weights, const Tensor& bias) {
    Indices shape = x.sizes().vec();
    shape.back() = weights.size(1);
    Tensor y = at::empty(shape, x.options());
    cpu::multiplyRows(floats(x), x.numel() / x.size(-1), x.size(-1), floats(weights.contiguous()), y.size(-1),
                      bias.defined() ? floats(bias) : nullptr, floats(y));
    return y;
}

struct NarrowLinear : Function<NarrowLinear> {
    static Tensor forward(AutogradContext* context, const Tensor& x, const Tensor& weights, const Tensor& bias) {
        context->save_for_backward({x, weights});
        return rowProduct(x, weights.t(), bias);
    }

    static Tensors backward(AutogradContext* context, const Tensors& slopes) {
        const Tensors saved = context->get_saved_variables();
        const Tensor dy = slopes[0].contiguous();
        const Index inputs = saved[0].size(-1);
        const Tensor dWeights = at::empty({inputs, dy.size(-1)}, dy.options());
        const Tensor dBias = at::empty({dy.size(-1)}, dy.options());
        cpu::multiplyColumns(floats(saved[0]), saved[0].numel() / inputs, inputs, floats(dy), dy.size(-1),
                             floats(dWeights), floats(dBias));
        return {context->needs_input_grad(0) ? rowProduct(dy, saved[1], {}) : Tensor(), dWeights.t(), dBias};
    }
};

struct Gelu : Function<Gelu> {
    static Tensor forward(AutogradContext* context, const Tensor& x) {
        context->save_for_backward({x});
        Tensor y = at::empty_like(x);
        cpu::geluForward(floats(x), x.numel(), floats(y));
        return y;
    }

    static Tensors backward(AutogradContext* context, const Tensors& dy) {
        const Tensor x = context->get_saved_variables()[0];
        const Tensor dx = at::empty_like(x);
        cpu::geluBackward(floats(x), floats(dy[0].contiguous()), x.numel(), floats(dx));
        return {dx};
    }
};

struct FusedPerceptron : Function<FusedPerceptron> {
    /// `saved` is the input, the weights as the kernel lists them, and the first bias.
    static cpu::Perceptron job(const Tensors& saved) {
        const Index width = saved[0].size(-1);
        return {saved[0].numel() / width, width,
                saved[5].numel(),         floats(saved[1]),
                floats(saved[2]),         floats(saved[3]),
                floats(saved[4]),         floats(saved[5])};
    }

    static Tensor forward(AutogradContext* context, const Tensor& x, const Tensor& first, const Tensor& firstBias,
                          const Tensor& second, const Tensor& secondBias) {
        const Tensors saved{x,
                            first.t().contiguous(),
                            first.contiguous(),
                            second.contiguous(),
                            second.t().contiguous(),
                            firstBias.contiguous()};
        context->save_for_backward(saved);
        Tensor y = at::empty_like(x);
        cpu::perceptronForward(job(saved), floats(x), floats(secondBias.contiguous()), floats(y));
        return y;
    }

    static Tensors backward(AutogradContext* context, const Tensors& dy) {
        const Tensors saved = context->get_saved_variables();
        const cpu::Perceptron own = job(saved);
        const Index layer = own.width * own.hidden;
        const Tensor dx = at::empty_like(saved[0]);
        const Tensor all = at::empty({2 * layer + own.hidden + own.width}, dx.options());
        cpu::perceptronBackward(own, floats(saved[0]), floats(dy[0].contiguous()), floats(dx), floats(all));
        const Tensors parts = all.split({layer, layer, own.hidden, own.width});
        return {dx, parts[0].view_as(saved[1]).t(), parts[2], parts[1].view_as(saved[3]), parts[3]};
    }
};

struct RowNorm : Function<RowNorm> {
    static cpu::RowNorm job(const Tensor& scale, const Tensor& moments) {
        return {moments.size(0), scale.numel(), floats(scale), floats(moments)};
    }

    static Tensor forward(AutogradContext* context, const Tensor& x, const Tensor& scale, const Tensor& shift,
                          double epsilon) {
        const Tensor moments = at::empty({x.numel() / x.size(-1), 2}, x.options());
        Tensor y = at::empty_like(x);
        cpu::rowNormForward(job(scale, moments), floats(x), floats(shift), static_cast<float>(epsilon), floats(y));
        context->save_for_backward({x, scale, moments});
        return y;
    }

    static Tensors backward(AutogradContext* context, const Tensors& dy) {
        const Tensors saved = context->get_saved_variables();
        Tensors found{at::empty_like(saved[0]), at::zeros_like(saved[1]), at::zeros_like(saved[1]), {}};
        cpu::rowNormBackward(job(saved[1], saved[2]), floats(saved[0]), floats(dy[0].contiguous()), floats(found[0]),
                             floats(found[1]), floats(found[2]));
        return found;
    }
};

struct FusedFullAttention : Function<FusedFullAttention> {
    static cpu::FullAttention job(AutogradContext* context, const Tensor& qkv) {
        return {qkv.size(0),
                qkv.size(1),
                qkv.size(3),
                qkv.size(4),
                1 / std::sqrt(static_cast<float>(qkv.size(4))),
                static_cast<float>(context->saved_data["rate"].toDouble()),
                static_cast<std::uint32_t>(context->saved_data["seed"].toInt()),
                floats(qkv)};
    }

    static Tensor forward(AutogradContext* context, const Tensor& qkv, double rate, Index seed) {
        context->saved_data = {{"rate", rate}, {"seed", seed}};
        context->save_for_backward({qkv});
        Tensor y = at::empty({qkv.size(0), qkv.size(1), qkv.size(3) * qkv.size(4)}, qkv.options());
        cpu::attentionForward(job(context, qkv), floats(y));
        return y;
    }

    static Tensors backward(AutogradContext* context, const Tensors& dy) {
        const Tensor qkv = context->get_saved_variables()[0];
        Tensors found{at::empty_like(qkv), {}, {}};
        cpu::attentionBackward(job(context, qkv), floats(dy[0].contiguous()), floats(found[0]));
        return found;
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
        Tensors found{at::empty_like(saved[0]), at::zeros_like(saved[1]), {}, {}};
        cpu::attentionBackward(job(context, saved[0], saved[1]), floats(dy[0].contiguous()), floats(found[0]),
                               floats(found[1]));
        return found;
    }
};

} // namespace

Tensor applyLinear(const Tensor& x, const Tensor& weights, const Tensor& bias) {
    // The library's product first packs its factors, which only wide layers repay.
    const auto [narrower, wider] = std::minmax({weights.size(0), weights.size(1)});
    if (!canFuse(x) || !bias.defined() || narrower < cpu::widestVector || wider > 256 || x.numel() < 64 * x.size(-1))
        return at::linear(x, weights, bias);
    return NarrowLinear::apply(x.contiguous(), weights, bias.contiguous());
}

Tensor applyGelu(const Tensor& x) { return canFuse(x) ? Gelu::apply(x.contiguous()) : at::gelu(x); }

Tensor applyPerceptron(const Tensor& x, const Tensor& first, const Tensor& firstBias, const Tensor& second,
                       const Tensor& secondBias) {
    if (!canFuse(x) || first.size(0) % cpu::widestVector != 0 || x.size(-1) < cpu::widestVector)
        return applyLinear(applyGelu(applyLinear(x, first, firstBias)), second, secondBias);
    return FusedPerceptron::apply(x.contiguous(), first, firstBias, second, secondBias);
}

Tensor normaliseRows(const Tensor& x, const Tensor& scale, const Tensor& shift, double epsilon) {
    if (!canFuse(x) || x.size(-1) % 8 != 0) return at::layer_norm(x, scale.sizes(), scale, shift, epsilon);
    return RowNorm::apply(x.contiguous(), scale.contiguous(), shift.contiguous(), epsilon);
}

Tensor fullAttention(const Tensor& qkv, double rate) {
    const Index depth = qkv.size(4);
    if (canFuse(qkv) && (depth == 4 || depth == 8))
        return FusedFullAttention::apply(qkv.contiguous(), rate, rate > 0 ? dropoutSeed() : 0);
    const Tensors parts = qkv.permute({2, 0, 3, 1, 4}).contiguous().unbind();
    const Tensor weights = (parts[0] / std::sqrt(depth)).matmul(parts[1].mT()).softmax(-1);
    // Key by key, as the fused form draws its mask.
    return (hasKernels(qkv) ? dropValues(weights.mT(), rate).mT() : dropValues(weights, rate))
        .matmul(parts[2])
        .transpose(1, 2)
        .flatten(2);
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

} // namespace evoke
