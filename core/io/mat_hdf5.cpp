#include "core/io/mat_hdf5.h"

#include <hdf5.h>
#include <matio.h>

#include <QFileInfo>
#include <numeric>
#include <set>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/base/hdf5_file.h"
#include "core/base/rehearsal.h"

namespace evoke {
namespace {

void requireIntact(bool intact) {
    if (!intact) refuse("the MAT file is truncated or damaged. Copy or save it again.");
}

class Object {
public:
    explicit Object(hid_t id) : id_(id) { requireIntact(id >= 0); }
    ~Object() { H5Idec_ref(id_); }
    Q_DISABLE_COPY_MOVE(Object)
    operator hid_t() const { return id_; }

private:
    hid_t id_;
};

using Variable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;
using Dimensions = std::vector<std::size_t>;

hid_t openFile(const QString& path) {
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    return H5Fopen(QFile::encodeName(path), H5F_ACC_RDONLY, H5P_DEFAULT);
}

QByteArrayList membersOf(hid_t group) {
    QByteArrayList names;
    const auto note = [](hid_t, const char* name, const H5L_info_t* link, void* list) {
        if (link->type == H5L_TYPE_HARD && name[0] != '#') static_cast<QByteArrayList*>(list)->append(name);
        return 0;
    };
    requireIntact(H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, note, &names) >= 0);
    return names;
}

QByteArray classOf(hid_t object) {
    if (H5Aexists(object, "MATLAB_class") <= 0) return {};
    const Object attribute(H5Aopen(object, "MATLAB_class", H5P_DEFAULT));
    const Object type(H5Aget_type(attribute));
    QByteArray name(256, '\0');
    if (H5Aget_storage_size(attribute) < 256 && H5Tis_variable_str(type) == 0) H5Aread(attribute, type, name.data());
    return name.constData();
}

bool holdsReferences(hid_t object) {
    return H5Iget_type(object) == H5I_DATASET && H5Tget_class(Object(H5Dget_type(object))) == H5T_REFERENCE;
}

Variable made(matio_classes kind, matio_types type, Dimensions dimensions, void* values = nullptr) {
    Variable variable(Mat_VarCreate("", kind, type, static_cast<int>(dimensions.size()), dimensions.data(), values, 0),
                      Mat_VarFree);
    requireIntact(variable != nullptr);
    return variable;
}

class VariableReader {
public:
    enum class Part : std::uint8_t { Outline, Whole };

    /// Deflate shrinks at most about a thousandfold.
    VariableReader(const QString& path, Part part)
        : budget_(std::min(1100.0 * QFileInfo(path).size(), availableBytes() / 3)), part_(part) {}

    Variable read(hid_t object, int depth) {
        // References can form a cycle.
        requireIntact(depth < 32);
        spend(300);
        if (H5Iget_type(object) == H5I_GROUP) return readStruct(object, depth);
        if (H5Aexists(object, "MATLAB_empty") > 0) return made(MAT_C_DOUBLE, MAT_T_DOUBLE, {0, 0});
        if (holdsReferences(object)) {
            Variable cells = made(MAT_C_CELL, MAT_T_CELL, dimensionsOf(object));
            forEachReference(object, depth,
                             [&](int i, Variable cell) { Mat_VarSetCell(cells.get(), i, cell.release()); });
            return cells;
        }
        const Object type(H5Dget_type(object));
        const QByteArray kind = classOf(object);
        if (part_ == Part::Outline || (H5Tget_class(type) != H5T_FLOAT && H5Tget_class(type) != H5T_INTEGER))
            return made(MAT_C_DOUBLE, MAT_T_DOUBLE, {0, 0});
        requireIntact(isSoundNumberType(type));
        if (kind == "char")
            return made(MAT_C_CHAR, MAT_T_UINT16, dimensionsOf(object),
                        values<std::uint16_t>(object, H5T_NATIVE_UINT16).data());
        if (kind == "single")
            return made(MAT_C_SINGLE, MAT_T_SINGLE, dimensionsOf(object),
                        values<float>(object, H5T_NATIVE_FLOAT).data());
        return made(MAT_C_DOUBLE, MAT_T_DOUBLE, dimensionsOf(object), values<double>(object, H5T_NATIVE_DOUBLE).data());
    }

private:
    void spend(double bytes) {
        budget_ -= bytes;
        if (budget_ < 0) refuse("it claims more values than the file or the free memory can hold.");
    }

    /// In MATLAB's order, which is the reverse of HDF5's.
    [[nodiscard]] Dimensions dimensionsOf(hid_t dataset) {
        std::array<hsize_t, H5S_MAX_RANK> sizes{};
        const int rank = H5Sget_simple_extent_dims(Object(H5Dget_space(dataset)), sizes.data(), nullptr);
        requireIntact(rank >= 0);
        Dimensions dimensions(sizes.rend() - rank, sizes.rend());
        dimensions.resize(std::max(rank, 2), 1);
        const double bytes = std::accumulate(dimensions.begin(), dimensions.end(), 8.0, std::multiplies());
        spend(bytes);
        budget_ += bytes;
        return dimensions;
    }

    template <typename Value>
    std::vector<Value> values(hid_t dataset, hid_t type) {
        const Dimensions dimensions = dimensionsOf(dataset);
        std::vector<Value> found(
            std::accumulate(dimensions.begin(), dimensions.end(), std::size_t{1}, std::multiplies()));
        spend(found.size() * sizeof(Value));
        requireIntact(found.empty() || H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, found.data()) >= 0);
        return found;
    }

    void forEachReference(hid_t dataset, int depth, const std::function<void(int, Variable)>& take) {
        for (int i = 0; const hobj_ref_t& reference : values<hobj_ref_t>(dataset, H5T_STD_REF_OBJ)) {
            // Any number of unused cells can point to one empty array.
            if (part_ == Part::Outline && !outlined_.insert(reference).second) continue;
            take(i++, read(Object(H5Rdereference2(dataset, H5P_DEFAULT, H5R_OBJECT, &reference)), depth + 1));
        }
    }

    Variable readStruct(hid_t group, int depth) {
        const QByteArrayList names = membersOf(group);
        if (names.isEmpty() || H5Aexists(group, "MATLAB_sparse") > 0) return made(MAT_C_DOUBLE, MAT_T_DOUBLE, {0, 0});
        // Each field of a struct array is a bare array of references, one for each element.
        const Object first(H5Oopen(group, names[0], H5P_DEFAULT));
        const bool isArray = holdsReferences(first) && classOf(first).isEmpty();
        Dimensions dimensions = isArray ? dimensionsOf(first) : Dimensions{1, 1};
        std::vector<const char*> fields;
        for (const QByteArray& name : names) fields.push_back(name.constData());
        Variable result(Mat_VarCreateStruct("", static_cast<int>(dimensions.size()), dimensions.data(), fields.data(),
                                            fields.size()),
                        Mat_VarFree);
        requireIntact(result != nullptr);
        for (std::size_t f = 0; f < fields.size(); ++f) {
            const Object field(H5Oopen(group, fields[f], H5P_DEFAULT));
            const auto set = [&](int i, Variable value) {
                Mat_VarSetStructFieldByIndex(result.get(), f, i, value.release());
            };
            requireIntact(!isArray || (holdsReferences(field) && dimensionsOf(field) == dimensions));
            isArray ? forEachReference(field, depth, set) : set(0, read(field, depth + 1));
        }
        return result;
    }

    double budget_;
    Part part_;
    std::set<hobj_ref_t> outlined_;
};

} // namespace

QStringList mat73Names(const QString& path) {
    const VariableReader outliner(path, VariableReader::Part::Outline);
    return rehearse(QFileInfo(path).size(), [&] {
        const Object file(openFile(path));
        const QByteArrayList names = membersOf(file);
        for (const QByteArray& name : names) {
            VariableReader(outliner).read(Object(H5Oopen(file, name, H5P_DEFAULT)), 0);
        }
        return QStringList(names.begin(), names.end());
    });
}

std::shared_ptr<matvar_t> readMat73(const QString& path, const QString& name) {
    const Object file(openFile(path));
    return VariableReader(path, VariableReader::Part::Whole).read(Object(H5Oopen(file, name.toUtf8(), H5P_DEFAULT)), 0);
}

} // namespace evoke
