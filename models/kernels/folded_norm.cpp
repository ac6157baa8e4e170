#include "models/kernels/operators.h"
#include "models/kernels/support.h"

namespace evoke {
namespace {

using namespace kernels;

Eigen::Map<Signal> rowsOf(const Tensor& x) { return {floats(x), x.size(0), x.numel() / x.size(0)}; }
Eigen::Map<Eigen::RowVectorXf> lineOf(const Tensor& x) { return {floats(x), x.numel()}; }

/// Taken operator by operator, this little arithmetic would cost a small network a sixth of its step.
struct FoldedNorm : Function<FoldedNorm> {
    static Tensors forward(AutogradContext* context, const Tensor& taps, const Tensor& scale, const Tensor& shift,
                           const Tensor& spatial, const Tensor& means, const Tensor& covariance, double epsilon) {
        const Index filters = taps.size(0);
        const Index depth = spatial.size(0) / filters;
        const Tensor spread = at::empty_like(taps);
        rowsOf(spread).noalias() = rowsOf(taps) * rowsOf(covariance);
        const Tensor moments = at::empty({2, filters}, taps.options());
        const Tensor mapTaps = at::empty({spatial.size(0), taps.size(1)}, taps.options());
        const Tensor bias = at::empty({spatial.size(0)}, taps.options());
        for (Index f = 0; f < filters; ++f) {
            const float mean = rowsOf(moments)(0, f) = rowsOf(taps).row(f).dot(lineOf(means));
            const float variance = rowsOf(moments)(1, f) =
                std::max(rowsOf(taps).row(f).dot(rowsOf(spread).row(f)), 0.0F);
            const float gain = floats(scale)[f] / std::sqrt(variance + static_cast<float>(epsilon));
            for (Index map = f * depth; map < (f + 1) * depth; ++map) {
                rowsOf(mapTaps).row(map) = rowsOf(taps).row(f) * gain;
                floats(bias)[map] = (floats(shift)[f] - gain * mean) * rowsOf(spatial).row(map).sum();
            }
        }
        context->saved_data["epsilon"] = epsilon;
        context->mark_non_differentiable({moments});
        context->save_for_backward({taps, scale, shift, spatial, means, spread, moments});
        return {mapTaps, bias, moments};
    }

    static Tensors backward(AutogradContext* context, const Tensors& slopes) {
        const Tensors saved = context->get_saved_variables();
        const auto [taps, spatial, spread, moments] =
            std::array{rowsOf(saved[0]), rowsOf(saved[3]), rowsOf(saved[5]), rowsOf(saved[6])};
        const Tensor dMapTaps = slopes[0].contiguous();
        const Tensor dBias = slopes[1].contiguous();
        const Index depth = spatial.rows() / taps.rows();
        Tensors found(7);
        for (const int i : {0, 1, 2, 3}) found[i] = at::empty_like(saved[i]);
        for (Index f = 0; f < taps.rows(); ++f) {
            const float inverse =
                1 / std::sqrt(moments(1, f) + static_cast<float>(context->saved_data["epsilon"].toDouble()));
            const float gain = floats(saved[1])[f] * inverse;
            float dOffset = 0;
            for (Index map = f * depth; map < (f + 1) * depth; ++map) {
                dOffset += floats(dBias)[map] * spatial.row(map).sum();
                rowsOf(found[3]).row(map).setConstant(floats(dBias)[map] *
                                                      (floats(saved[2])[f] - gain * moments(0, f)));
            }
            const Eigen::RowVectorXf dGained = rowsOf(dMapTaps).middleRows(f * depth, depth).colwise().sum();
            const float dGain = dGained.dot(taps.row(f)) - dOffset * moments(0, f);
            rowsOf(found[0]).row(f) =
                gain * (dGained - dOffset * lineOf(saved[4]) - dGain * inverse * inverse * spread.row(f));
            floats(found[1])[f] = dGain * inverse;
            floats(found[2])[f] = dOffset;
        }
        return found;
    }
};

} // namespace

FoldedFilters foldNorm(const Tensor& taps, const Tensor& scale, const Tensor& shift, const Tensor& spatial,
                       const std::pair<Tensor, Tensor>& windows, double epsilon) {
    const Tensors found = FoldedNorm::apply(taps.contiguous(), scale.contiguous(), shift.contiguous(),
                                            spatial.contiguous(), windows.first, windows.second, epsilon);
    return {found[0], found[1], found[2]};
}

} // namespace evoke
