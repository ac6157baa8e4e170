#pragma once

#include <QStringList>
#include <memory>

struct matvar_t;

// MAT files of version 7.3. matio reads them in time quadratic in the number of cells, which takes minutes for an
// ordinary EEGLAB file, so these build matio's values straight from HDF5. The caller holds the HDF5 lock.
namespace evoke {

[[nodiscard]] QStringList mat73Names(const QString& path);
[[nodiscard]] std::shared_ptr<matvar_t> readMat73(const QString& path, const QString& name);

} // namespace evoke
