#pragma once

#include <QMap>
#include <QStringList>
#include <memory>

#include "core/base/numeric.h"

namespace evoke {

/// A variable of any rank: numbers, or text.
struct Array {
    Indices shape;
    bool columnMajor = false;
    Numbers values;
    QStringList texts;

    /// The texts, or the numbers as text.
    [[nodiscard]] QStringList labels() const;
};

/// A MAT, NPY, NPZ or HDF5 file. Fields of MAT structs are named `outer.inner`, cells `name.1`.
class ArrayFile {
public:
    ArrayFile() = default;
    virtual ~ArrayFile() = default;
    Q_DISABLE_COPY_MOVE(ArrayFile)

    [[nodiscard]] virtual QMap<QString, Indices> shapes() = 0;
    [[nodiscard]] virtual Array read(const QString& name) = 0;
};

[[nodiscard]] bool isArrayFile(const QString& path);
[[nodiscard]] std::unique_ptr<ArrayFile> openArrayFile(const QString& path);
[[nodiscard]] std::unique_ptr<ArrayFile> openMatArrays(const QString& path);
[[nodiscard]] std::unique_ptr<ArrayFile> openNumpyArrays(const QString& path);
/// As "1200 x 8".
[[nodiscard]] QString shapeText(const Indices& shape);

} // namespace evoke
