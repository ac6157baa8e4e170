#include "core/base/hdf5_file.h"

#include <hdf5.h>
#include <unistd.h>

#include <QFile>
#include <QFileInfo>
#include <cstdio>
#include <cstring>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/base/rehearsal.h"

namespace evoke {
namespace {

class Handle {
public:
    explicit Handle(hid_t id) : id_(id) {}
    ~Handle() {
        if (id_ >= 0) H5Idec_ref(id_);
    }
    Q_DISABLE_COPY_MOVE(Handle)
    hid_t operator*() const { return id_; }

private:
    hid_t id_;
};

template <typename Value>
hid_t nativeType() {
    if constexpr (std::is_same_v<Value, float>) return H5T_NATIVE_FLOAT;
    if constexpr (std::is_same_v<Value, double>) return H5T_NATIVE_DOUBLE;
    return H5T_NATIVE_INT64;
}

[[noreturn]] void failToWrite(const QString& path) {
    fail("%1: cannot be written. Check the folder and the free space.", path);
}

[[noreturn]] void refuseDataset(const QString& path, const QString& name) {
    refuse("%1: '%2' is damaged or holds another kind of value. Restore the file from a copy.", path, name);
}

hid_t openToRead(const QString& path, hid_t access) {
    const hid_t file = H5Fopen(QFile::encodeName(path), H5F_ACC_RDONLY, access);
    if (file < 0) refuse("%1: is not an HDF5 file, or is truncated or damaged. Restore it from a copy.", path);
    return file;
}

QStringList datasetsIn(hid_t file, const QString& path) {
    QStringList found;
    const auto visit = [](hid_t, const char* name, const H5O_info_t* object, void* list) -> herr_t {
        if (object->type == H5O_TYPE_DATASET) static_cast<QStringList*>(list)->append(name);
        return 0;
    };
    if (H5Ovisit2(file, H5_INDEX_NAME, H5_ITER_INC, visit, &found, H5O_INFO_BASIC) < 0) refuseDataset(path, "/");
    return found;
}

/// Texts of varying length lie in a heap of their own, which can be damaged too.
void touchShortTexts(hid_t set) {
    const Handle type(H5Dget_type(set));
    const hssize_t count = H5Sget_simple_extent_npoints(*Handle(H5Dget_space(set)));
    if (H5Tis_variable_str(*type) <= 0 || count <= 0 || count > 100'000) return;
    std::vector<char*> texts(count);
    H5Dread(set, *type, H5S_ALL, H5S_ALL, H5P_DEFAULT, static_cast<void*>(texts.data()));
}

void requireSound(const QString& path, hid_t access) {
    rehearse(QFileInfo(path).size(), [&] {
        const Handle file(openToRead(path, access));
        for (const QString& name : datasetsIn(*file, path)) {
            const Handle set(H5Dopen2(*file, name.toUtf8(), H5P_DEFAULT));
            if (*set < 0) refuseDataset(path, name);
            touchShortTexts(*set);
        }
        return QStringList();
    });
}

} // namespace

std::unique_lock<std::recursive_mutex> lockHdf5() {
    static std::recursive_mutex mutex;
    std::unique_lock lock(mutex);
    // HDF5's exit handler crashes on a file that a full disk kept from closing.
    [[maybe_unused]] static const herr_t once = H5dont_atexit();
    H5PLset_loading_state(0);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    return lock;
}

bool isSoundNumberType(Index type) {
    const H5T_class_t kind = H5Tget_class(type);
    const std::size_t bits = 8 * H5Tget_size(type);
    if (bits > 128) return false;
    if (kind == H5T_ENUM) return isSoundNumberType(*Handle(H5Tget_super(type)));
    if (kind != H5T_INTEGER && kind != H5T_FLOAT) return false;
    const std::size_t precision = H5Tget_precision(type);
    if (precision == 0 || H5Tget_offset(type) + precision > bits) return false;
    if (kind == H5T_INTEGER) return true;
    std::size_t sign = 0;
    std::size_t exponent = 0;
    std::size_t exponentBits = 0;
    std::size_t mantissa = 0;
    std::size_t mantissaBits = 0;
    H5Tget_fields(type, &sign, &exponent, &exponentBits, &mantissa, &mantissaBits);
    // IEEE 754, in any width.
    return mantissa == 0 && mantissaBits > 0 && exponent == mantissaBits && exponentBits > 1 && exponentBits < 16 &&
           sign == exponent + exponentBits && sign + 1 == precision &&
           H5Tget_ebias(type) + 1 == 1U << (exponentBits - 1);
}

Hdf5File::Hdf5File(QString path, Mode mode) : path_(std::move(path)) {
    const auto lock = lockHdf5();
    const Handle access(H5Pcreate(H5P_FILE_ACCESS));
    // Files never change once they have their name, and cluster file systems often lack locks.
    H5Pset_file_locking(*access, false, true);
    if (mode == Mode::Write) {
        partialPath_ = formatted("%1.%2.part", path_, getpid());
        id_ = H5Fcreate(QFile::encodeName(partialPath_), H5F_ACC_TRUNC, H5P_DEFAULT, *access);
        if (id_ < 0) failToWrite(path_);
    } else {
        if (!QFileInfo::exists(path_)) refuse("%1: there is no such file. Check the path.", path_);
        if (mode == Mode::ReadForeign) requireSound(path_, *access);
        id_ = openToRead(path_, *access);
    }
}

Hdf5File::~Hdf5File() {
    const auto lock = lockHdf5();
    if (id_ >= 0) H5Fclose(id_);
    if (!partialPath_.isEmpty()) QFile::remove(partialPath_);
}

void Hdf5File::commit() {
    const auto lock = lockHdf5();
    QFile file(partialPath_);
    if (H5Fclose(std::exchange(id_, -1)) < 0 || !file.open(QIODevice::ReadOnly) || fsync(file.handle()) != 0 ||
        std::rename(QFile::encodeName(partialPath_), QFile::encodeName(path_)) != 0) {
        failToWrite(path_);
    }
}

void Hdf5File::writeDataset(const QString& name, Index type, const void* values, const Indices& shape) {
    const std::vector<hsize_t> sizes(shape.begin(), shape.end());
    const Handle space(H5Screate_simple(static_cast<int>(sizes.size()), sizes.data(), nullptr));
    const Handle links(H5Pcreate(H5P_LINK_CREATE));
    H5Pset_create_intermediate_group(*links, 1);
    const Handle set(H5Dcreate2(id_, name.toUtf8(), type, *space, *links, H5P_DEFAULT, H5P_DEFAULT));
    const bool empty = H5Sget_simple_extent_npoints(*space) == 0;
    if (*set < 0 || (!empty && H5Dwrite(*set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) < 0) || H5Dflush(*set) < 0) {
        failToWrite(path_);
    }
}

template <typename Value>
void Hdf5File::write(const QString& name, const Value* values, const Indices& shape) {
    const auto lock = lockHdf5();
    writeDataset(name, nativeType<Value>(), values, shape);
}

void Hdf5File::writeMatrix(const QString& name, const Matrix& matrix) {
    write(name, matrix.data(), {matrix.rows(), matrix.cols()});
}

void Hdf5File::writeTexts(const QString& name, const QStringList& texts) {
    const auto lock = lockHdf5();
    QByteArrayList encoded;
    for (const QString& text : texts) encoded << text.toUtf8();
    std::vector<const char*> pointers;
    for (const QByteArray& text : encoded) pointers.push_back(text.constData());
    const Handle type(H5Tcopy(H5T_C_S1));
    H5Tset_size(*type, H5T_VARIABLE);
    H5Tset_cset(*type, H5T_CSET_UTF8);
    writeDataset(name, *type, static_cast<const void*>(pointers.data()), {texts.size()});
}

void Hdf5File::writeMeta(const QJsonObject& meta) { writeTexts("meta", {compactJson(meta)}); }

QStringList Hdf5File::names() const {
    const auto lock = lockHdf5();
    return datasetsIn(id_, path_);
}

Index Hdf5File::openDataset(const QString& name) const {
    const hid_t set = H5Dopen2(id_, name.toUtf8(), H5P_DEFAULT);
    if (set < 0) refuse("%1: has no dataset '%2'. %3", path_, name, didYouMean(name, names()));
    return set;
}

Indices Hdf5File::shape(const QString& name) const {
    const auto lock = lockHdf5();
    const Handle set(openDataset(name));
    const Handle space(H5Dget_space(*set));
    const int rank = H5Sget_simple_extent_ndims(*space);
    if (rank < 0 || H5Sget_simple_extent_type(*space) == H5S_NULL) refuseDataset(path_, name);
    std::vector<hsize_t> sizes(rank);
    H5Sget_simple_extent_dims(*space, sizes.data(), nullptr);
    return {sizes.begin(), sizes.end()};
}

bool Hdf5File::isText(const QString& name) const {
    const auto lock = lockHdf5();
    const Handle set(openDataset(name));
    return H5Tget_class(*Handle(H5Dget_type(*set))) == H5T_STRING;
}

Index Hdf5File::checkedCount(const QString& name, double bytesEach) const {
    double count = 1;
    for (const Index size : shape(name)) count *= static_cast<double>(static_cast<hsize_t>(size));
    constexpr double bestCompression = 1100; // Deflate cannot pack tighter than 1032 to 1.
    if (count > bestCompression * QFileInfo(path_).size()) refuseDataset(path_, name);
    if (count * bytesEach > 1e8 && count * bytesEach > availableBytes()) {
        refuse("%1: '%2' needs %3 GB, more memory than is free.", path_, name, count * bytesEach / 1e9);
    }
    return static_cast<Index>(count);
}

template <typename Value>
std::vector<Value> Hdf5File::read(const QString& name) const {
    const auto lock = lockHdf5();
    std::vector<Value> values(checkedCount(name, sizeof(Value)));
    const Handle set(openDataset(name));
    if (!isSoundNumberType(*Handle(H5Dget_type(*set)))) refuseDataset(path_, name);
    if (!values.empty() && H5Dread(*set, nativeType<Value>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()) < 0) {
        refuseDataset(path_, name);
    }
    return values;
}

Matrix Hdf5File::readMatrix(const QString& name) const {
    const Indices sizes = shape(name);
    if (sizes.size() != 2) refuseDataset(path_, name);
    return Eigen::Map<const Matrix>(read<double>(name).data(), sizes[0], sizes[1]);
}

QStringList Hdf5File::readTexts(const QString& name) const {
    const auto lock = lockHdf5();
    if (!isText(name)) refuseDataset(path_, name);
    const Handle set(openDataset(name));
    const Handle type(H5Dget_type(*set));
    const auto width = static_cast<Index>(H5Tget_size(*type));
    const Index count = checkedCount(name, width);
    QByteArray buffer(count * width, '\0');
    if (count > 0 && H5Dread(*set, *type, H5S_ALL, H5S_ALL, H5P_DEFAULT, buffer.data()) < 0) refuseDataset(path_, name);
    QStringList texts;
    for (Index i = 0; i < count; ++i) {
        const char* cell = buffer.constData() + i * width;
        if (H5Tis_variable_str(*type) > 0) {
            char* text = nullptr;
            std::memcpy(static_cast<void*>(&text), cell, sizeof text);
            texts << QString::fromUtf8(text);
            H5free_memory(text);
        } else {
            texts << QString::fromUtf8(cell, static_cast<Index>(qstrnlen(cell, width)));
        }
    }
    return texts;
}

QJsonObject Hdf5File::readMeta() const {
    return about(path_, [&] { return parseJson(readTexts("meta").value(0).toUtf8()); });
}

template void Hdf5File::write(const QString&, const float*, const Indices&);
template void Hdf5File::write(const QString&, const double*, const Indices&);
template void Hdf5File::write(const QString&, const Index*, const Indices&);
template std::vector<float> Hdf5File::read(const QString&) const;
template std::vector<double> Hdf5File::read(const QString&) const;
template std::vector<Index> Hdf5File::read(const QString&) const;

} // namespace evoke
