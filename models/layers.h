#pragma once

#include "models/kernels/operators.h"
#include "models/module.h"

namespace evoke {

/// Uniform within 1 / sqrt(fan-in), as PyTorch starts its layers.
[[nodiscard]] Tensor initialWeights(const Indices& shape, Index fanIn = 0);

class Layer : public Module {
public:
    virtual Tensor operator()(const Tensor& x) = 0;
};

class Linear final : public Layer {
public:
    Linear(Index inputs, Index outputs, double maxNorm = 0, bool biased = true);
    Tensor operator()(const Tensor& x) override {
        return applyLinear(x, weight_, bias_ != nullptr ? *bias_ : Tensor());
    }

private:
    friend class Sequence;

    Tensor& weight_;
    Tensor* bias_;
};

struct ConvolutionShape {
    Index inputs;
    Index outputs;
    Index kernel;
    Padding padding;
    Index stride = 1;
    Index dilation = 1;
    bool biased = false;
};

/// Over the time axis of [batch, maps, time].
class Convolution final : public Layer {
public:
    explicit Convolution(const ConvolutionShape& shape);
    Tensor operator()(const Tensor& x) override;

private:
    ConvolutionShape shape_;
    Tensor& weight_;
    Tensor* bias_;
};

/// Normalises the second axis.
class BatchNorm final : public Layer {
public:
    explicit BatchNorm(Index maps, double epsilon = 1e-5);
    Tensor operator()(const Tensor& x) override;
    /// Batch norm, activation and pooling of [batch, maps, time]; and in training, dropout.
    Tensor activate(const Tensor& x, Activation activation, Index pool = 1);
    Tensor activate(const Tensor& x, Activation activation, Index pool, double dropout);
    Tensor elu(const Tensor& x, Index pool = 1) { return activate(x, Activation::Elu, pool); }

    /// Notes the [2, maps] mean and population variance of a batch of `count` values a map.
    void track(const Tensor& moments, Index count);
    /// The gain and offset of each map, for these moments or, if they are undefined, the running ones.
    [[nodiscard]] std::pair<Tensor, Tensor> affine(const Tensor& moments = {}) const;
    /// As `foldNorm`, with this norm's weights.
    [[nodiscard]] FoldedFilters fold(const Tensor& taps, const Tensor& spatial,
                                     const std::pair<Tensor, Tensor>& windows) const {
        return foldNorm(taps, scale_, shift_, spatial, windows, epsilon_);
    }

private:
    double epsilon_;
    Tensor& scale_;
    Tensor& shift_;
    Tensor& running_;
};

/// Normalises the last axis.
class LayerNorm final : public Layer {
public:
    explicit LayerNorm(Index width, double epsilon = 1e-5)
        : epsilon_(epsilon), scale_(weight("scale", at::ones({width}))), shift_(weight("shift", at::zeros({width}))) {}
    Tensor operator()(const Tensor& x) override { return normaliseRows(x, scale_, shift_, epsilon_); }

private:
    double epsilon_;
    Tensor& scale_;
    Tensor& shift_;
};

/// Multi-head self-attention over [batch, tokens, width].
class SelfAttention final : public Layer {
public:
    SelfAttention(Index width, Index heads, Index depth, double dropout);
    Tensor operator()(const Tensor& x) override;

private:
    Index heads_;
    double dropout_;
    Linear& qkv_;
    Linear& output_;
};

/// Layers and functions, one after another.
class Sequence final : public Layer {
public:
    template <typename Step, typename... Arguments>
    Sequence& then(Arguments&&... arguments) {
        return then(std::ref(add<Step>(QString::number(steps_.size()), std::forward<Arguments>(arguments)...)));
    }
    Sequence& then(std::function<Tensor(const Tensor&)> step);
    Sequence& convolve(const ConvolutionShape& shape) { return then<Convolution>(shape); }
    Sequence& normElu(Index maps, Index pool = 1, double epsilon = 1e-5);
    /// As `normElu` and then `dropout`, in one pass.
    Sequence& normEluDrop(Index maps, double rate, Index pool = 1, double epsilon = 1e-5);
    Sequence& normEluMax(Index maps, Index pool);
    Sequence& dropout(double rate);
    /// Appends an empty sequence whose output is added to its input, and returns that one.
    Sequence& residual();
    /// Linear layers of these widths, from the input's on, with ReLU between.
    Sequence& perceptron(const Indices& widths, bool normalised = false);
    /// A transformer's: linear to `hidden` values, GELU, and linear back.
    Sequence& feedForward(Index width, Index hidden);

    Tensor operator()(const Tensor& x) override;

private:
    std::vector<std::function<Tensor(const Tensor&)>> steps_;
};

/// GELU.
[[nodiscard]] Tensor gaussianUnit(const Tensor& x);
/// The log of the mean of five neighbours among [batch, maps, time] powers.
[[nodiscard]] Tensor logPower(const Tensor& powers);
/// What follows the spatial convolution of DeepConvNet: 25 maps become 200 in four rounds of max pooling.
void addDeepBlocks(Sequence& layers, Index kernel, Index pool, double dropout);

/// The imaginary part of the analytic signal along the last axis.
class Hilbert {
public:
    Tensor operator()(const Tensor& x);

private:
    /// The transform is linear, so FFTW's response to each impulse makes it one matrix product on any device.
    Tensor responses_;
};

} // namespace evoke
