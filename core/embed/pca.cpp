#include "core/base/random.h"
#include "core/embed/embedding.h"

namespace evoke {

Matrix principalComponents(const Matrix& rows, Index count) {
    const Matrix centred = rows.rowwise() - rows.colwise().mean();
    const Index width = std::min({count + 10, rows.rows(), rows.cols()});
    Random random(1);
    Matrix basis = Matrix::NullaryExpr(width, rows.cols(), [&] { return random.normal(); });
    for (int iteration = 0; iteration < 6; ++iteration) {
        basis = times(timesTransposed(basis, centred), centred);
        basis = times(symmetricPower(timesTransposed(basis, basis), -0.5), basis);
    }
    const Matrix projected = timesTransposed(basis, centred);
    const Matrix axes = times(symmetricEigen(timesTransposed(projected, projected)).vectors.transpose(), basis);
    Matrix loadings = Matrix::Zero(count, rows.cols());
    for (Index i = 0; i < std::min(count, width); ++i) {
        loadings.row(i) = axes.row(i) * (axes.row(i).maxCoeff() >= -axes.row(i).minCoeff() ? 1 : -1);
    }
    return timesTransposed(centred, loadings);
}

} // namespace evoke
