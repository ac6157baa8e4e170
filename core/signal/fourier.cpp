#include "core/signal/fourier.h"

#include <fftw3.h>

#include <bit>
#include <map>
#include <mutex>

namespace evoke {
namespace {

fftw_complex* asFftw(Spectrum& spectrum) { return reinterpret_cast<fftw_complex*>(spectrum.data()); }

/// FFTW's planner is not thread-safe, but running a plan on other arrays is.
fftw_plan planFor(bool forward, Numbers& values, Spectrum& spectrum) {
    static std::mutex mutex;
    static std::map<std::pair<bool, int>, fftw_plan> plans;
    const std::scoped_lock lock(mutex);
    const int length = static_cast<int>(values.size());
    fftw_plan& plan = plans[{forward, length}];
    constexpr unsigned flags = FFTW_ESTIMATE | FFTW_UNALIGNED;
    if (plan == nullptr) {
        plan = forward ? fftw_plan_dft_r2c_1d(length, values.data(), asFftw(spectrum), flags)
                       : fftw_plan_dft_c2r_1d(length, asFftw(spectrum), values.data(), flags);
    }
    return plan;
}

} // namespace

Spectrum realFft(Numbers values, Index length) {
    values.resize(length);
    Spectrum spectrum(length / 2 + 1);
    fftw_execute_dft_r2c(planFor(true, values, spectrum), values.data(), asFftw(spectrum));
    return spectrum;
}

Numbers inverseRealFft(Spectrum spectrum, Index length) {
    Numbers values(length);
    fftw_execute_dft_c2r(planFor(false, values, spectrum), asFftw(spectrum), values.data());
    for (double& value : values) value /= length;
    return values;
}

Numbers hilbert(const Numbers& values) {
    const Index length = std::ssize(values);
    Spectrum spectrum = realFft(values, length);
    for (Index k = 0; k < std::ssize(spectrum); ++k)
        spectrum[k] *= std::complex(0.0, k == 0 || 2 * k == length ? 0.0 : -1.0);
    return inverseRealFft(spectrum, length);
}

Numbers welch(const Numbers& values, double sfreq, Index length) {
    const Vector window = 0.5 - 0.5 * (Vector::LinSpaced(length, 0, length - 1.0).array() * 2 * pi / length).cos();
    const Index step = length - length / 2;
    const Index count = (std::ssize(values) - length) / step + 1;
    const double scale = sfreq * window.squaredNorm() * count;
    Numbers density(length / 2 + 1);
    for (Index i = 0; i < count; ++i) {
        const Eigen::Map<const Vector> part(values.data() + i * step, length);
        const Spectrum spectrum = realFft(toNumbers(((part.array() - part.mean()) * window.array()).eval()), length);
        for (Index k = 0; k < std::ssize(density); ++k)
            density[k] += std::norm(spectrum[k]) * (k == 0 || 2 * k == length ? 1 : 2) / scale;
    }
    return density;
}

Matrix morletPower(const Numbers& values, double sfreq, const Numbers& frequencies, const Numbers& cycles) {
    const auto length = static_cast<Index>(std::bit_ceil(2 * values.size()));
    const Spectrum spectrum = realFft(values, length);
    Matrix power(frequencies.size(), values.size());
    for (Index f = 0; f < power.rows(); ++f) {
        Spectrum inPhase = spectrum;
        Spectrum quadrature = spectrum;
        for (Index k = 0; k < std::ssize(spectrum); ++k) {
            const double distance = (k * sfreq / length - frequencies[f]) * cycles[f] / frequencies[f];
            inPhase[k] *= k == 0 ? 0 : std::exp(-0.5 * distance * distance);
            quadrature[k] = inPhase[k] * std::complex(0.0, -1.0);
        }
        const Numbers real = inverseRealFft(inPhase, length);
        const Numbers imaginary = inverseRealFft(quadrature, length);
        for (Index t = 0; t < power.cols(); ++t) power(f, t) = real[t] * real[t] + imaginary[t] * imaginary[t];
    }
    return power;
}

} // namespace evoke
