#include "models/kernels/operators.h"
#include "models/kernels/support.h"

namespace evoke {
namespace {

using namespace kernels;

Tensor timesSideBySide(const Tensor& x) { return x.stride(3) == 1 ? x : x.contiguous(); }
cpu::Strided stridedOf(const Tensor& x) { return {floats(x), x.stride(0), x.stride(1), x.stride(2)}; }

// Trials are [batch, groups, maps, time] and weights [groups, outputs, inputs, taps]. Each of these two has gradients
// made of the two, so they can be differentiated any number of times.
Tensor groupConvolution(const Tensor& x, const Tensor& weights, const Tensor& bias, Index left, Index dilation,
                        Index length, bool mapsFirst = false);
Tensor weightConvolution(const Tensor& x, const Tensor& y, Index left, Index dilation, Index taps);

/// Laid out as `like` is, so that the operator before it need not copy it.
Tensor transposedConvolution(const Tensor& y, const Tensor& weights, Index left, Index dilation, const Tensor& like) {
    return groupConvolution(y, weights.transpose(1, 2).flip(3), {}, (weights.size(3) - 1) * dilation - left, dilation,
                            like.size(3), like.stride(1) < like.stride(2));
}

struct GroupConvolution : Function<GroupConvolution> {
    static Tensor forward(AutogradContext* context, const Tensor& x, const Tensor& weights,
                          const std::optional<Tensor>& bias, Index left, Index dilation, Index length, bool mapsFirst) {
        context->save_for_backward({x, weights});
        context->saved_data = {{"left", left}, {"dilation", dilation}, {"biased", bias.has_value()}};
        const Index groups = weights.size(0);
        const Index outputs = weights.size(1);
        Tensor y = at::empty_strided(
            {x.size(0), groups, outputs, length},
            {groups * outputs * length, mapsFirst ? length : outputs * length, mapsFirst ? groups * length : length, 1},
            x.options());
        cpu::convolve({x.size(0), groups, x.size(2), outputs, weights.size(3), dilation, left, x.size(3), length},
                      stridedOf(x), floats(weights), bias ? floats(*bias) : nullptr, stridedOf(y));
        return y;
    }

    static Tensors backward(AutogradContext* context, const Tensors& dy) {
        const Tensors saved = context->get_saved_variables();
        const Index left = context->saved_data["left"].toInt();
        const Index dilation = context->saved_data["dilation"].toInt();
        Tensors found(7);
        if (context->needs_input_grad(0)) found[0] = transposedConvolution(dy[0], saved[1], left, dilation, saved[0]);
        if (context->needs_input_grad(1))
            found[1] = weightConvolution(saved[0], dy[0], left, dilation, saved[1].size(3));
        if (context->saved_data["biased"].toBool()) found[2] = dy[0].sum(3).sum(0).flatten();
        return found;
    }
};

struct WeightConvolution : Function<WeightConvolution> {
    static Tensor forward(AutogradContext* context, const Tensor& x, const Tensor& y, Index left, Index dilation,
                          Index taps) {
        context->save_for_backward({x, y});
        context->saved_data = {{"left", left}, {"dilation", dilation}};
        Tensor weights = at::empty({x.size(1), y.size(2), x.size(2), taps}, x.options());
        cpu::convolveWeights({x.size(0), x.size(1), x.size(2), y.size(2), taps, dilation, left, x.size(3), y.size(3)},
                             stridedOf(x), stridedOf(y), floats(weights));
        return weights;
    }

    static Tensors backward(AutogradContext* context, const Tensors& dWeights) {
        const Tensors saved = context->get_saved_variables();
        const Index left = context->saved_data["left"].toInt();
        const Index dilation = context->saved_data["dilation"].toInt();
        Tensors found(5);
        if (context->needs_input_grad(0))
            found[0] = transposedConvolution(saved[1], dWeights[0], left, dilation, saved[0]);
        if (context->needs_input_grad(1))
            found[1] = groupConvolution(saved[0], dWeights[0], {}, left, dilation, saved[1].size(3));
        return found;
    }
};

Tensor groupConvolution(const Tensor& x, const Tensor& weights, const Tensor& bias, Index left, Index dilation,
                        Index length, bool mapsFirst) {
    return GroupConvolution::apply(timesSideBySide(x), weights.contiguous(),
                                   bias.defined() ? std::optional(bias.contiguous()) : std::nullopt, left, dilation,
                                   length, mapsFirst);
}

Tensor weightConvolution(const Tensor& x, const Tensor& y, Index left, Index dilation, Index taps) {
    return WeightConvolution::apply(timesSideBySide(x), timesSideBySide(y), left, dilation, taps);
}

} // namespace

Tensor convolveMaps(const Tensor& x, const Tensor& weights, const Tensor& bias, Padding padding, Index dilation) {
    const Index span = (weights.size(2) - 1) * dilation + 1;
    requireLength(x.size(2) + padding.left + padding.right, span);
    const Index length = x.size(2) + padding.left + padding.right - span + 1;
    if (hasKernels(x) && std::min(length, x.size(2)) >= cpu::widestVector)
        return groupConvolution(x.unsqueeze(1), weights.unsqueeze(0), bias, padding.left, dilation, length).squeeze(1);
    const Tensor padded = padding.left + padding.right == 0 ? x : at::constant_pad_nd(x, {padding.left, padding.right});
    if (!hasKernels(x)) return at::conv1d(padded, weights, bias, 1, at::IntArrayRef{0}, dilation);
    // Rows too short for vectors: one product over all trials' windows.
    const Tensor times = padded.mT().contiguous();
    Tensors windows;
    for (Index start = 0; start < span; start += dilation) windows.push_back(times.narrow(1, start, length));
    return applyLinear(at::stack(windows, 3).flatten(2), weights.flatten(1), bias).mT();
}

Tensor convolveEach(const Tensor& x, const Tensor& weights) {
    const Index length = x.size(2) - weights.size(3) + 1;
    if (hasKernels(x) && length >= cpu::widestVector)
        return groupConvolution(x.unsqueeze(0), weights, {}, 0, 1, length).squeeze(0);
    return weights.flatten(2).bmm(x.unfold(2, length, 1).flatten(1, 2));
}

Tensor mixGroups(const Tensor& x, const Tensor& weights, const Tensor& bias) {
    const Tensor grouped = weights.view({x.size(1), -1, x.size(2)});
    if (hasKernels(x) && x.size(3) >= cpu::widestVector)
        return groupConvolution(x, grouped.unsqueeze(3), bias, 0, 1, x.size(3)).flatten(1, 2);
    const Tensor mixed =
        KernelScope::current() != Kernels::Plain
            ? grouped.matmul(x).flatten(1, 2)
            : at::conv2d(x, weights.view({-1, 1, x.size(2), 1}), {}, 1, at::IntArrayRef{0}, 1, x.size(1)).squeeze(2);
    return bias.defined() ? mixed + bias.unsqueeze(1) : mixed;
}

Tensor mixMaps(const Tensor& x, const Tensor& weights) {
    if (hasKernels(x) && x.size(2) >= cpu::widestVector) return convolveMaps(x, weights.unsqueeze(2), {}, {});
    return at::bmm(weights.expand({x.size(0), -1, -1}), x);
}

} // namespace evoke
