#include "models/kernels/cpu/spectral.h"

#include <memory>

#include "models/kernels/cpu/products.h"
#include "models/kernels/cpu/vectors.h"

namespace evoke::cpu {
namespace {

using Scratch = std::unique_ptr<float[]>; // NOLINT(modernize-avoid-c-arrays): a vector would clear its values.
Scratch scratch(Size count) { return std::make_unique_for_overwrite<Scratch::element_type[]>(count); } // NOLINT

/// How a job is cut up. A batch is taken a few trials at a time, so that their spectra stay in the cache.
struct Blocking {
    Blocking(const Convolving& job, Size hop)
        : hop(hop),
          size(roundedUp(hop + job.taps - 1, 2)),
          blocks((job.outputLength + hop - 1) / hop),
          trials(std::min(job.batch, (48 + blocks - 1) / blocks)),
          rounds((job.batch + trials - 1) / trials),
          costOfBlock(size * (2 * job.inputs * job.outputs + size * job.inputs + hop * job.outputs)) {}

    [[nodiscard]] Size costOfRound() const { return trials * blocks * costOfBlock; }

    Size hop, size, blocks, trials, rounds, costOfBlock;
};

/// [frequency, wave, time]: `scale` times cos(w t + quarter pi / 2), for each of `quarters`. The frequencies lie
/// halfway between the usual ones, so that none is real.
std::vector<float> waves(Size size, Size times, std::initializer_list<Size> quarters, double scale = 1) {
    std::vector<float> circle(4 * size);
    for (Size i = 0; i < 4 * size; ++i)
        circle[i] = static_cast<float>(scale * std::cos(std::numbers::pi * i / 2 / size));
    std::vector<float> table;
    for (Size frequency = 1; frequency < size; frequency += 2) {
        for (const Size quarter : quarters) {
            for (Size t = 0; t < times; ++t) table.push_back(circle[(2 * frequency * t + quarter * size) % (4 * size)]);
        }
    }
    return table;
}

constexpr Size cosine = 0;
constexpr Size minusSine = 1;
constexpr Size sine = 3;

/// The spectra of a few trials' blocks, as [frequency and wave, block, trial, map].
class BlockSpectra {
public:
    /// The first block starts `left` samples before the signal, and each spans as many times as `table` has.
    BlockSpectra(const Blocking& cut, const std::vector<float>& table, Size maps, Size length, Size left)
        : cut_(cut),
          table_(&table),
          times_(std::ssize(table) / cut.size),
          maps_(maps),
          left_(left),
          length_(std::min(length, (cut.blocks - 1) * cut.hop + times_ - left)),
          turned_(((cut.blocks - 1) * cut.hop + times_) * cut.trials * maps),
          values_(scratch(cut.size * plane())) {}

    /// From one wave to the next. The odd cache line keeps them from competing for the same ones.
    [[nodiscard]] Size plane() const { return roundedUp(cut_.blocks * cut_.trials * maps_, 32) + 16; }

    const float* of(const Strided& x, Size first, Size trials) {
        const Size width = cut_.trials * maps_;
        if (trials < cut_.trials) std::ranges::fill(turned_, 0.0F);
        for (Size b = 0; b < trials; ++b)
            transpose(x.values + (first + b) * x.trial, maps_, length_, x.map, &turned_[left_ * width + b * maps_],
                      width);
        for (Size block = 0; block < cut_.blocks; ++block) {
            multiply({cut_.size, width, 1, times_, table_->data(), times_, 0, 1, &turned_[block * cut_.hop * width], 0,
                      width, &values_[block * width], plane()});
        }
        return values_.get();
    }

private:
    Blocking cut_;
    const std::vector<float>* table_;
    Size times_, maps_, left_, length_;
    /// [time, trial, map], between zeros.
    std::vector<float> turned_;
    Scratch values_;
};

/// [frequency, (-sine, cosine, sine), input, output]. The last two of the three give the outputs' cosine parts, and the
/// first two their sine parts.
Scratch weightSpectra(const Convolving& job, const Blocking& cut, const float* weights) {
    const Size pairs = job.inputs * job.outputs;
    const Scratch turned = scratch(pairs * job.taps);
    transpose(weights, job.outputs, job.inputs * job.taps, job.inputs * job.taps, turned.get(), job.outputs);
    const std::vector<float> table = waves(cut.size, job.taps, {minusSine, cosine, sine});
    Scratch spectra = scratch(cut.size / 2 * 3 * pairs);
    for (Size i = 0; i < job.inputs; ++i) {
        multiply({cut.size / 2 * 3, job.outputs, 1, job.taps, table.data(), job.taps, 0, 1,
                  &turned[i * job.taps * job.outputs], 0, job.outputs, &spectra[i * job.outputs], pairs});
    }
    return spectra;
}

} // namespace

Size spectralHop(const Convolving& job) {
    if (job.batch < 1 || job.groups > 1 || job.dilation > 1 || job.left < 0 || job.outputs < widestVector) return 0;
    const Size filters = job.inputs * job.outputs * job.taps;
    // The direct way needs no copies, so this one must save a good share of its multiplications.
    Size least = filters * job.outputLength * job.batch * 2 / 3;
    Size best = 0;
    for (Size hop = widestVector; hop <= 4 * widestVector; hop += 8) {
        const Blocking cut(job, hop);
        const Size cost = cut.rounds * cut.costOfRound() + 4 * cut.size * filters;
        if (cost >= least || cut.trials * job.inputs < widestVector) continue;
        least = cost;
        best = hop;
    }
    return best;
}

void convolveSpectra(const Convolving& job, Size hop, const Strided& x, const float* weights, const float* bias,
                     const Strided& y) {
    const Blocking cut(job, hop);
    const Scratch filters = weightSpectra(job, cut, weights);
    const std::vector<float> forth = waves(cut.size, cut.size, {cosine, sine});
    const std::vector<float> back = waves(cut.size, hop, {cosine, sine}, 2.0 / cut.size);
    const Size pairs = job.inputs * job.outputs;
    const Size rows = cut.blocks * cut.trials;
    const Size plane = roundedUp(rows * job.outputs, 32) + 16;
    inParts(cut.rounds, cut.costOfRound(), [&](Size firstRound, Size endRound) {
        BlockSpectra inputs(cut, forth, job.inputs, job.length, job.left);
        const Scratch mixed = scratch(cut.size * plane);
        const Scratch last = scratch(job.outputs * hop);
        for (Size first = firstRound * cut.trials; first < endRound * cut.trials; first += cut.trials) {
            const Size trials = std::min(cut.trials, job.batch - first);
            const float* spectra = inputs.of(x, first, trials);
            for (Size wave = 0; wave < cut.size; ++wave) {
                multiply({rows, job.outputs, 2, job.inputs, spectra + wave / 2 * 2 * inputs.plane(), job.inputs,
                          inputs.plane(), 1, &filters[(wave / 2 * 3 + 1 - wave % 2) * pairs], pairs, job.outputs,
                          &mixed[wave * plane], job.outputs});
            }
            for (Size row = 0; row < rows; ++row) {
                if (row % cut.trials >= trials) continue;
                const Size start = row / cut.trials * hop;
                const bool fits = start + hop <= job.outputLength;
                float* place = y.values + (first + row % cut.trials) * y.trial + start;
                multiply({job.outputs, hop, 1, cut.size, &mixed[row * job.outputs], 1, 0, plane, back.data(), 0, hop,
                          fits ? place : last.get(), fits ? y.map : hop, bias});
                for (Size o = 0; !fits && o < job.outputs; ++o)
                    copyRow(&last[o * hop], job.outputLength - start, place + o * y.map);
            }
        }
    });
}

void convolveWeightSpectra(const Convolving& job, Size hop, const Strided& x, const Strided& y, float* weights) {
    const Blocking cut(job, hop);
    const std::vector<float> forth = waves(cut.size, cut.size, {cosine, sine});
    const std::vector<float> back = waves(cut.size, hop, {cosine, sine}, 2.0 / cut.size);
    const Size pairs = job.inputs * job.outputs;
    const Size rows = cut.blocks * cut.trials;
    const Scratch products = scratch(cut.size * pairs);
    sumInParts(cut.rounds, cut.costOfRound(), products.get(), cut.size * pairs, [&](Size begin, Size end, float* sums) {
        BlockSpectra inputs(cut, forth, job.inputs, job.length, job.left);
        BlockSpectra outputs(cut, back, job.outputs, job.outputLength, 0);
        const Scratch parts = scratch(4 * pairs);
        for (Size first = begin * cut.trials; first < end * cut.trials; first += cut.trials) {
            const Size trials = std::min(cut.trials, job.batch - first);
            const float* left = inputs.of(x, first, trials);
            const float* right = outputs.of(y, first, trials);
            for (Size wave = 0; wave < cut.size; wave += 2) {
                for (Size part = 0; part < 4; ++part) {
                    multiplyTransposed(left + (wave + part / 2) * inputs.plane(), rows, job.inputs,
                                       right + (wave + part % 2) * outputs.plane(), job.outputs, &parts[part * pairs]);
                }
                for (Size i = 0; i < pairs; ++i) {
                    sums[wave * pairs + i] += parts[i] + parts[3 * pairs + i];
                    sums[(wave + 1) * pairs + i] += parts[2 * pairs + i] - parts[pairs + i];
                }
            }
        }
    });
    const std::vector<float> table = waves(cut.size, job.taps, {cosine, sine});
    const Scratch turned = scratch(pairs * job.taps);
    for (Size i = 0; i < job.inputs; ++i) {
        multiply({job.taps, job.outputs, 1, cut.size, table.data(), 1, 0, job.taps, &products[i * job.outputs], 0,
                  pairs, &turned[i * job.taps * job.outputs], job.outputs});
    }
    transpose(turned.get(), job.inputs * job.taps, job.outputs, job.outputs, weights, job.inputs * job.taps);
}

} // namespace evoke::cpu
