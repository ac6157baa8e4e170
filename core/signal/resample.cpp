#include "core/signal/resample.h"

#include <cmath>
#include <numeric>

#include "core/base/error.h"
#include "core/signal/filter.h"

namespace evoke {

Resampler::Resampler(double fromRate, double toRate) {
    constexpr double largest = 20000;
    const double wanted = toRate / fromRate;
    if (!(wanted > 1 / largest && wanted < largest))
        refuse("%1 Hz is too far from %2 Hz to resample.", fromRate, toRate);
    double error = INFINITY;
    for (Index down = 1; down <= largest && down * wanted <= largest && error > 1e-12 * wanted; ++down) {
        const Index up = std::llround(down * wanted);
        if (up == 0 || std::abs(1.0 * up / down - wanted) >= error) continue;
        error = std::abs(1.0 * up / down - wanted);
        up_ = up;
        down_ = down;
    }
    half_ = 10 * std::max(up_, down_);
    Numbers kaiser(2 * half_ + 1);
    for (Index i = 0; i <= half_; ++i) {
        kaiser[half_ - i] = kaiser[half_ + i] =
            std::cyl_bessel_i(0.0, 5 * std::sqrt(1 - 1.0 * i * i / (half_ * half_)));
    }
    const Numbers taps = windowedSinc(kaiser, 1.0 / std::max(up_, down_));
    phases_.setZero(up_, 2 * half_ / up_ + 1);
    for (Index i = 0; i < std::ssize(taps); ++i)
        phases_(i % up_, phases_.cols() - 1 - i / up_) = static_cast<float>(taps[i] * up_);
}

void Resampler::apply(std::span<const float> input, std::span<float> output) const {
    const Index width = phases_.cols();
    const auto level = static_cast<float>(std::reduce(input.begin(), input.end(), 0.0) / input.size());
    Eigen::RowVectorXf padded(std::ssize(input) + 2 * width);
    padded << Eigen::RowVectorXf::Constant(width, input.front() - level),
        Eigen::Map<const Eigen::RowVectorXf>(input.data(), std::ssize(input)).array() - level,
        Eigen::RowVectorXf::Constant(width, input.back() - level);
    Index newest = half_ / up_;
    Index phase = half_ % up_;
    const auto [wholeStep, phaseStep] = std::div(down_, up_);
    for (float& value : output) {
        value = level + phases_.row(phase).dot(padded.segment(newest + 1, width));
        phase += phaseStep;
        newest += wholeStep + (phase >= up_ ? 1 : 0);
        if (phase >= up_) phase -= up_;
    }
}

} // namespace evoke
