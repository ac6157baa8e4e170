#pragma once

#include "models/method.h"

namespace evoke {

/// Augments SSVEP batches. A trial is its flicker response, the fit of its class's first harmonics, plus background.
/// Each trial gets the background of others of its person, and most get another's response too, moved to their own
/// frequency and to a random phase. So a person's few trials of one class teach every class and phase.
class FlickerRemix {
public:
    /// Off unless the parameter `remix` is above 0 and the study gives the frequencies.
    explicit FlickerRemix(const ModelContext& context);

    [[nodiscard]] bool isOn() const { return waves_.defined(); }
    [[nodiscard]] Tensor operator()(const Batch& batch) const;

private:
    double borrowedShare_;
    /// [classes, 2 x harmonics, time], and the least-squares fit to them, [classes, time, 2 x harmonics].
    Tensor waves_;
    Tensor fits_;
};

inline constexpr Index flickerHarmonics = 3;

/// [classes, 2, harmonics, time]: each class's cosines and sines; zero from the Nyquist frequency up.
[[nodiscard]] Tensor flickerWaves(const ModelContext& context);

} // namespace evoke
