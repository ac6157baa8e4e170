#include "models/kernels/cpu/products.h"
#include "models/kernels/cpu/vectors.h"

namespace evoke::cpu {
namespace {

constexpr Size rowsAtOnce = 96;

/// Replaces the values by their GELU, and multiplies any `slopes` by its derivative.
void activateInPlace(float* values, float* slopes, Size count) {
    dispatch([=](auto width) EVOKE_INLINED {
        float* const own = values;
        float* const ownSlopes = slopes;
        for (Size i = 0, end = count; i < end; i += width) {
            const auto x = load<width>(own + i);
            const auto [below, density] = normalAt<width>(x);
            store(own + i, x * below);
            if (ownSlopes != nullptr) store(ownSlopes + i, load<width>(ownSlopes + i) * (below + x * density));
        }
    });
}

Size blocksOf(const Perceptron& job) { return (job.rows + rowsAtOnce - 1) / rowsAtOnce; }
Size costOfBlock(const Perceptron& job) { return 2 * rowsAtOnce * job.width * job.hidden; }

} // namespace

void perceptronForward(const Perceptron& job, const float* x, const float* secondBias, float* y) {
    inParts(blocksOf(job), costOfBlock(job), [&](Size first, Size end) {
        std::vector<float> hidden(rowsAtOnce * job.hidden);
        for (Size row = first * rowsAtOnce; row < end * rowsAtOnce; row += rowsAtOnce) {
            const Size rows = std::min(rowsAtOnce, job.rows - row);
            applyLayer(x + row * job.width, rows, job.width, job.first, job.hidden, job.firstBias, hidden.data());
            activateInPlace(hidden.data(), nullptr, rows * job.hidden);
            applyLayer(hidden.data(), rows, job.hidden, job.secondTurned, job.width, secondBias, y + row * job.width);
        }
    });
}

void perceptronBackward(const Perceptron& job, const float* x, const float* dy, float* dx, float* dWeights) {
    const Size layer = job.width * job.hidden;
    const Size size = 2 * layer + job.hidden + job.width;
    sumInParts(blocksOf(job), 2 * costOfBlock(job), dWeights, size, [&](Size first, Size end, float* sums) {
        std::vector<float> hidden(rowsAtOnce * job.hidden);
        std::vector<float> slopes(rowsAtOnce * job.hidden);
        std::vector<float> part(size);
        for (Size row = first * rowsAtOnce; row < end * rowsAtOnce; row += rowsAtOnce) {
            const Size rows = std::min(rowsAtOnce, job.rows - row);
            const float* input = x + row * job.width;
            const float* slope = dy + row * job.width;
            applyLayer(input, rows, job.width, job.first, job.hidden, job.firstBias, hidden.data());
            applyLayer(slope, rows, job.width, job.second, job.hidden, nullptr, slopes.data());
            activateInPlace(hidden.data(), slopes.data(), rows * job.hidden);
            applyLayer(slopes.data(), rows, job.hidden, job.firstTurned, job.width, nullptr, dx + row * job.width);
            multiplyTransposed(input, rows, job.width, slopes.data(), job.hidden, part.data());
            multiplyTransposed(slope, rows, job.width, hidden.data(), job.hidden, &part[layer]);
            sumColumns(slopes.data(), rows, job.hidden, &part[2 * layer]);
            sumColumns(slope, rows, job.width, &part[2 * layer + job.hidden]);
            for (Size i = 0; i < size; ++i) sums[i] += part[i];
        }
    });
}

} // namespace evoke::cpu
