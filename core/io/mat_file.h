#pragma once

#include <map>
#include <mutex>

#include "core/io/array_file.h"

struct matvar_t;

namespace evoke {

/// A view of a MATLAB value, valid while its MatFile lives. What is missing reads as empty.
class MatValue {
public:
    explicit MatValue(matvar_t* variable = nullptr) : variable_(variable) {}

    [[nodiscard]] bool exists() const { return variable_ != nullptr; }
    [[nodiscard]] bool isText() const;
    [[nodiscard]] bool isCell() const;
    [[nodiscard]] Indices shape() const;
    [[nodiscard]] Index size() const;
    [[nodiscard]] QStringList fieldNames() const;
    [[nodiscard]] MatValue field(const QString& name, Index element = 0) const;
    [[nodiscard]] MatValue cell(Index element) const;
    [[nodiscard]] Array array() const;
    /// The first number, or NaN.
    [[nodiscard]] double number() const;
    /// The text, or the first number as text.
    [[nodiscard]] QString text() const;

private:
    matvar_t* variable_;
};

/// A MAT file of version 4 to 7.3.
class MatFile : public ArrayFile {
public:
    explicit MatFile(const QString& path);

    /// The value at a dotted path, such as `EEG.chanlocs`.
    [[nodiscard]] MatValue value(const QString& name);
    [[nodiscard]] QMap<QString, Indices> shapes() override;
    [[nodiscard]] Array read(const QString& name) override;

private:
    std::unique_lock<std::recursive_mutex> lock_;
    std::shared_ptr<void> file_;
    /// Set for version 7.3, which matio does not read here.
    QString hdf5Path_;
    QStringList names_;
    std::map<QString, std::shared_ptr<matvar_t>> loaded_;
    Index fileBytes_ = 0;
};

} // namespace evoke
