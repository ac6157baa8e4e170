#include "models/layers.h"

#include "core/signal/fourier.h"

namespace evoke {
namespace {

constexpr double momentum = 0.1;

} // namespace

Tensor initialWeights(const Indices& shape, Index fanIn) {
    const Tensor weights = at::empty(shape);
    const double bound = 1 / std::sqrt(fanIn > 0 ? fanIn : weights.numel() / shape[0]);
    return weights.uniform_(-bound, bound);
}

Linear::Linear(Index inputs, Index outputs, double maxNorm, bool biased)
    : weight_(weight("weight", initialWeights({outputs, inputs}), maxNorm)),
      bias_(biased ? &weight("bias", at::zeros({outputs})) : nullptr) {}

Convolution::Convolution(const ConvolutionShape& shape)
    : shape_(shape),
      weight_(weight("weight", initialWeights({shape.outputs, shape.inputs, shape.kernel}))),
      bias_(shape.biased ? &weight("bias", at::zeros({shape.outputs})) : nullptr) {}

Tensor Convolution::operator()(const Tensor& x) {
    const auto [left, right] = shape_.padding;
    requireLength(x.size(2) + left + right, (shape_.kernel - 1) * shape_.dilation + 1);
    if (shape_.stride == 1 && x.is_cpu() && KernelScope::current() != Kernels::Plain)
        return convolveMaps(x, weight_, bias_ != nullptr ? *bias_ : Tensor(), shape_.padding, shape_.dilation);
    const Tensor padded = left == right ? x : at::constant_pad_nd(x, {left, right});
    return at::conv1d(padded, weight_, bias_ != nullptr ? *bias_ : Tensor(), shape_.stride, left == right ? left : 0,
                      shape_.dilation);
}

BatchNorm::BatchNorm(Index maps, double epsilon)
    : epsilon_(epsilon),
      scale_(weight("scale", at::ones({maps}))),
      shift_(weight("shift", at::zeros({maps}))),
      running_(buffer("moments", at::stack({at::zeros({maps}), at::ones({maps})}))) {}

Tensor BatchNorm::operator()(const Tensor& x) {
    if (isTraining())
        return at::batch_norm(x, scale_, shift_, running_.variable_data()[0], running_.variable_data()[1], true,
                              momentum, epsilon_, true);
    Indices shape(x.dim() - 1, 1);
    shape[0] = -1;
    const auto [gain, offset] = affine();
    return at::addcmul(offset.view(shape), x, gain.view(shape));
}

Tensor BatchNorm::activate(const Tensor& x, Activation activation, Index pool) {
    return activate(x, activation, pool, 0);
}

Tensor BatchNorm::activate(const Tensor& x, Activation activation, Index pool, double dropout) {
    const double rate = isTraining() ? dropout : 0;
    if (!canFuse(x) && rate > 0) return dropValues(activate(x, activation, pool), rate);
    if (!canFuse(x)) {
        const Tensor z = (*this)(x);
        if (activation == Activation::EluMax) return maxPool(at::elu(z), pool);
        if (activation == Activation::SwishVariance)
            return at::silu(z).narrow(2, 0, z.size(2) / pool * pool).unflatten(2, {-1, pool}).var(3, true);
        return averagePool(activation == Activation::Square  ? z * z
                           : activation == Activation::Swish ? at::silu(z)
                                                             : at::elu(z),
                           pool, pool);
    }
    const Tensor moments = isTraining() ? at::empty_like(running_) : running_;
    Tensor y = fusedNormPool(x, scale_, shift_, moments, epsilon_, isTraining(), activation, pool, rate);
    if (isTraining()) track(moments, x.numel() / x.size(1));
    return y;
}

void BatchNorm::track(const Tensor& moments, Index count) {
    const double correction = count / std::max(1.0, count - 1.0);
    if (canFuse(running_) && moments.is_contiguous()) {
        auto* running = running_.data_ptr<float>();
        for (Index i = 0, maps = running_.size(1); i < 2 * maps; ++i)
            running[i] += static_cast<float>(momentum *
                                             (moments.data_ptr<float>()[i] * (i < maps ? 1 : correction) - running[i]));
        return;
    }
    const Tensor unbiased = moments.detach().clone();
    unbiased[1].mul_(correction);
    running_.lerp_(unbiased, momentum);
}

std::pair<Tensor, Tensor> BatchNorm::affine(const Tensor& moments) const {
    const Tensors parts = (moments.defined() ? moments : running_).unbind();
    const Tensor gain = scale_ * (parts[1] + epsilon_).rsqrt();
    return {gain, at::addcmul(shift_, gain, parts[0], -1)};
}

SelfAttention::SelfAttention(Index width, Index heads, Index depth, double dropout)
    : heads_(heads),
      dropout_(dropout),
      qkv_(add<Linear>("qkv", width, 3 * heads * depth)),
      output_(add<Linear>("output", heads * depth, width)) {}

Tensor SelfAttention::operator()(const Tensor& x) {
    return output_(fullAttention(qkv_(x).unflatten(2, {3, heads_, -1}), isTraining() ? dropout_ : 0));
}

Sequence& Sequence::then(std::function<Tensor(const Tensor&)> step) {
    steps_.push_back(std::move(step));
    return *this;
}

Sequence& Sequence::normElu(Index maps, Index pool, double epsilon) {
    auto& norm = add<BatchNorm>(QString::number(steps_.size()), maps, epsilon);
    return then([&norm, pool](const Tensor& x) { return norm.elu(x, pool); });
}

Sequence& Sequence::normEluDrop(Index maps, double rate, Index pool, double epsilon) {
    auto& norm = add<BatchNorm>(QString::number(steps_.size()), maps, epsilon);
    // Two steps, so that later layers keep the names that saved models have.
    return then([&norm, pool, rate](const Tensor& x) { return norm.activate(x, Activation::Elu, pool, rate); })
        .then(std::identity());
}

Sequence& Sequence::normEluMax(Index maps, Index pool) {
    auto& norm = add<BatchNorm>(QString::number(steps_.size()), maps);
    return then([&norm, pool](const Tensor& x) { return norm.activate(x, Activation::EluMax, pool); });
}

Sequence& Sequence::dropout(double rate) {
    return then([this, rate](const Tensor& x) { return dropValues(x, isTraining() ? rate : 0); });
}

Sequence& Sequence::residual() {
    auto& branch = add<Sequence>(QString::number(steps_.size()));
    then([&branch](const Tensor& x) { return x + branch(x); });
    return branch;
}

Sequence& Sequence::perceptron(const Indices& widths, bool normalised) {
    for (std::size_t i = 1; i < widths.size(); ++i) {
        if (i > 1 && normalised) then<BatchNorm>(widths[i - 1]);
        if (i > 1) then(at::relu);
        then<Linear>(widths[i - 1], widths[i]);
    }
    return *this;
}

Sequence& Sequence::feedForward(Index width, Index hidden) {
    // Named as three steps would be, as saved models have them.
    const auto& first = add<Linear>(QString::number(steps_.size()), width, hidden);
    const auto& second = add<Linear>(QString::number(steps_.size() + 2), hidden, width);
    steps_.resize(steps_.size() + 2, std::identity());
    return then([&first, &second](const Tensor& x) {
        return applyPerceptron(x, first.weight_, *first.bias_, second.weight_, *second.bias_);
    });
}

Tensor Sequence::operator()(const Tensor& x) {
    Tensor y = x;
    for (const auto& step : steps_) y = step(y);
    return y;
}

Tensor gaussianUnit(const Tensor& x) { return applyGelu(x); }

Tensor logPower(const Tensor& powers) { return averagePool(powers, 5, 1).clamp_min(1e-6).log(); }

void addDeepBlocks(Sequence& layers, Index kernel, Index pool, double dropout) {
    for (const Index maps : {25, 50, 100, 200}) {
        if (maps > 25) layers.dropout(dropout).convolve({maps / 2, maps, kernel});
        layers.normEluMax(maps, pool);
    }
}

Tensor Hilbert::operator()(const Tensor& x) {
    const Index length = x.size(-1);
    if (!responses_.defined() || responses_.size(0) != length || !responses_.options().type_equal(x.options())) {
        Numbers impulse(length);
        impulse[0] = 1;
        const Tensor steps = at::arange(length);
        responses_ = at::tensor(hilbert(impulse), at::kDouble)
                         .take((steps - steps.unsqueeze(1)).remainder(length))
                         .to(x.options());
    }
    return x.matmul(responses_);
}

} // namespace evoke
