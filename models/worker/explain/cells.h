#pragma once

#include "core/signal/epochs.h"
#include "core/study/study.h"
#include "models/tensor.h"

namespace evoke {

/// The terms in which classes are contrasted: each trial as [rows, columns], a row for each band and electrode.
/// For waveforms those are its samples. Rhythms cancel in a mean, so for them they are log amplitudes in short
/// stretches.
class Cells {
public:
    Cells() = default;
    virtual ~Cells() = default;
    Q_DISABLE_COPY_MOVE(Cells)

    [[nodiscard]] static std::unique_ptr<Cells> of(const Study& study, const EpochLayout& layout);

    /// [trials, rows, columns].
    [[nodiscard]] virtual Tensor measure(const Tensor& x) const = 0;
    /// [rows, columns]: from an output's gradient at the trials, its derivative by each cell, summed over them.
    [[nodiscard]] virtual Tensor pullBack(const Tensor& x, const Tensor& gradient) const = 0;
    /// For each trial, what raises one of its rows by one along one of the `probes`.
    [[nodiscard]] virtual Tensor nudges(const Tensor& x, const Tensor& rows, const Tensor& which) const = 0;
    /// How far to go along a nudge.
    [[nodiscard]] virtual double nudgeSize(const Tensor& x) const = 0;

    /// The bands' centres, which are multiples of their spacing; none for waveforms.
    Numbers hertz;
    /// For each band, the classes that flicker in it; none for other paradigms.
    std::vector<Indices> flickering;
    /// [probes, columns]: overlapping stretches that add up to one, for a decoder without gradients.
    Tensor probes;
    /// [columns, steps]: the weighted means that are reported, and their centres in samples.
    Tensor smoother;
    Numbers centres;
    double columnsPerSecond = 0;
    /// From what is measured to what is reported: the trials' own unit, or decibels.
    double reportedUnit = 1;
};

/// [centres, samples]: linear interpolation between evenly spaced centres, level beyond the first and last.
[[nodiscard]] Tensor hats(const Numbers& centres, Index samples);

} // namespace evoke
