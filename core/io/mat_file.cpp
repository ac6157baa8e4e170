#include "core/io/mat_file.h"

#include <matio.h>
#include <zlib.h>

#include <cmath>

#include "core/base/files.h"
#include "core/base/hdf5_file.h"
#include "core/base/rehearsal.h"
#include "core/io/binary.h"
#include "core/io/mat_hdf5.h"

namespace evoke {
namespace {

/// matio reports damage only to its log, and goes on with zeros. Guarded by the HDF5 lock.
QString& matioComplaint() {
    static QString complaint;
    return complaint;
}

void refuseIfMatioComplained() {
    const QString complaint = std::exchange(matioComplaint(), {});
    if (!complaint.isEmpty()) refuse("the MAT file is damaged (%1). Copy or save it again.", complaint.trimmed());
}

/// The size in the tag with which a compressed variable begins.
double claimedBytes(QByteArray packed) {
    QByteArray tag(8, '\0');
    z_stream stream{.next_in = reinterpret_cast<Bytef*>(packed.data()),
                    .avail_in = static_cast<uInt>(packed.size()),
                    .next_out = reinterpret_cast<Bytef*>(tag.data()),
                    .avail_out = static_cast<uInt>(tag.size())};
    inflateInit(&stream);
    inflate(&stream, Z_SYNC_FLUSH);
    inflateEnd(&stream);
    return littleEndian<quint32>(tag, 4);
}

/// The file's size without compression. Refuses a file of version 5 whose variables are cut short.
double unpackedBytes(BinaryFile& file) {
    if (file.size() < 128) refuse("it is too short to be a MAT file. Copy or save it again.");
    if (file.read(124, 4) != QByteArray("\x00\x01IM", 4)) return file.size();
    double total = 0;
    for (Index offset = 128; offset + 8 <= file.size();) {
        const QByteArray tag = file.read(offset, 8);
        const Index bytes = littleEndian<quint32>(tag, 4);
        requireBytes(file.size(), offset + 8, bytes);
        total += littleEndian<quint32>(tag, 0) == MAT_T_COMPRESSED
                     ? std::min(claimedBytes(file.read(offset + 8, std::min<Index>(bytes, 1024))), 1100.0 * bytes)
                     : bytes;
        offset += 8 + bytes;
    }
    return total;
}

double claimedValues(const matvar_t* variable) {
    if (variable == nullptr || variable->dims == nullptr || variable->class_type == MAT_C_SPARSE) return 0;
    double count = 1;
    for (int axis = 0; axis < variable->rank; ++axis) count *= static_cast<double>(variable->dims[axis]);
    if ((variable->class_type == MAT_C_STRUCT || variable->class_type == MAT_C_CELL) && variable->data != nullptr) {
        for (const auto* part : std::span(static_cast<matvar_t**>(variable->data), variable->nbytes / sizeof(void*))) {
            count += claimedValues(part);
        }
    }
    return count;
}

std::shared_ptr<mat_t> openWithMatio(const QString& path) {
    Mat_LogInitFunc("evoke", [](int level, char* message) {
        if (level <= MATIO_LOG_LEVEL_CRITICAL) matioComplaint() = message;
    });
    mat_t* file = Mat_Open(QFile::encodeName(path), MAT_ACC_RDONLY);
    matioComplaint().clear();
    if (file == nullptr) refuse("it is not a MAT file, or is truncated or damaged. Copy or save it again.");
    return {file, Mat_Close};
}

/// Listing them makes matio read the outline of every variable.
QStringList variablesIn(const QString& path) {
    const auto file = openWithMatio(path);
    std::size_t count = 0;
    char* const* names = Mat_GetDir(file.get(), &count);
    QStringList found;
    for (std::size_t i = 0; names != nullptr && i < count; ++i) found << names[i];
    return found;
}

std::optional<SampleType> matSampleType(matio_types type) {
    const auto bytes = static_cast<Index>(Mat_SizeOf(type));
    switch (type) {
        case MAT_T_DOUBLE:
        case MAT_T_SINGLE:
            return SampleType{SampleType::Float, bytes};
        case MAT_T_INT8:
        case MAT_T_INT16:
        case MAT_T_INT32:
        case MAT_T_INT64:
            return SampleType{SampleType::Signed, bytes};
        case MAT_T_UINT8:
        case MAT_T_UINT16:
        case MAT_T_UINT32:
        case MAT_T_UINT64:
            return SampleType{SampleType::Unsigned, bytes};
        default:
            return std::nullopt;
    }
}

/// The rows of a character matrix.
QStringList textRows(const matvar_t& variable, Index rows) {
    const QByteArrayView bytes(static_cast<const char*>(variable.data), static_cast<Index>(variable.nbytes));
    QString letters = bytes.isValidUtf8() ? QString::fromUtf8(bytes) : QString::fromLatin1(bytes);
    if (Mat_SizeOf(variable.data_type) == 2) {
        letters = QString::fromUtf16(static_cast<const char16_t*>(variable.data), bytes.size() / 2);
    }
    QStringList found(std::min<Index>(rows, letters.size()));
    for (Index i = 0; i < letters.size(); ++i) found[i % rows] += letters[i];
    for (QString& row : found) row = row.remove(QChar(0)).trimmed();
    return found;
}

void collectShapes(const QString& name, const MatValue& value, QMap<QString, Indices>& shapes) {
    const QStringList fields = value.fieldNames();
    constexpr Index listedElements = 1000;
    if (!fields.isEmpty()) {
        for (Index i = 0; i < std::min(value.size(), listedElements); ++i) {
            const QString element = value.size() == 1 ? name : formatted("%1.%2", name, i + 1);
            for (const QString& field : fields) collectShapes(element + '.' + field, value.field(field, i), shapes);
        }
    } else if (value.isCell() && !value.cell(0).isText()) {
        for (Index i = 0; i < std::min(value.size(), listedElements); ++i) {
            collectShapes(formatted("%1.%2", name, i + 1), value.cell(i), shapes);
        }
    } else {
        shapes[name] = value.shape();
    }
}

} // namespace

bool MatValue::isText() const { return exists() && variable_->class_type == MAT_C_CHAR; }

bool MatValue::isCell() const { return exists() && variable_->class_type == MAT_C_CELL; }

Indices MatValue::shape() const {
    return exists() && variable_->dims != nullptr ? Indices(variable_->dims, variable_->dims + variable_->rank)
                                                  : Indices{0};
}

Index MatValue::size() const {
    Index count = exists() && variable_->data != nullptr && variable_->rank > 0 ? 1 : 0;
    for (const Index length : shape()) count *= length;
    return count;
}

QStringList MatValue::fieldNames() const {
    QStringList names;
    if (!exists() || variable_->class_type != MAT_C_STRUCT) return names;
    char* const* fields = Mat_VarGetStructFieldnames(variable_);
    for (unsigned i = 0; fields != nullptr && i < Mat_VarGetNumberOfFields(variable_); ++i) names << fields[i];
    return names;
}

MatValue MatValue::field(const QString& name, Index element) const {
    const Index position = fieldNames().indexOf(name);
    if (position < 0 || element < 0 || element >= size()) return MatValue();
    return MatValue(Mat_VarGetStructFieldByIndex(variable_, position, element));
}

MatValue MatValue::cell(Index element) const {
    if (!isCell() || element < 0 || element >= size()) return MatValue();
    return MatValue(Mat_VarGetCell(variable_, static_cast<int>(element)));
}

Array MatValue::array() const {
    Array found{.shape = shape(), .columnMajor = true};
    if (size() == 0) return found;
    if (isText()) {
        found.texts = textRows(*variable_, found.shape[0]);
    } else if (isCell()) {
        for (Index i = 0; i < size(); ++i) found.texts << cell(i).text();
    } else if (const auto type = matSampleType(variable_->data_type);
               type && variable_->isComplex == 0 && variable_->class_type >= MAT_C_DOUBLE) {
        found.values.resize(size());
        decodeSamples({static_cast<const char*>(variable_->data), static_cast<Index>(variable_->nbytes)}, *type, 1,
                      std::span(found.values));
    }
    return found;
}

double MatValue::number() const {
    const Numbers values = isCell() ? cell(0).array().values : array().values;
    return values.empty() ? NAN : values[0];
}

QString MatValue::text() const { return array().labels().value(0); }

MatFile::MatFile(const QString& path) : lock_(lockHdf5()) {
    BinaryFile bytes(path);
    const double unpacked = unpackedBytes(bytes);
    fileBytes_ = bytes.size();
    if (fileBytes_ > 520 && bytes.read(512, 4) == "\x89HDF") {
        hdf5Path_ = path;
        names_ = mat73Names(path);
        return;
    }
    names_ = rehearse(unpacked, [&] { return variablesIn(path); });
    file_ = openWithMatio(path);
    if (names_.isEmpty()) refuse("the MAT file holds no variables that can be read. Save it again.");
}

MatValue MatFile::value(const QString& name) {
    const QStringList parts = name.split('.');
    if (!names_.contains(parts[0])) return MatValue();
    auto& variable = loaded_[parts[0]];
    if (!variable && !hdf5Path_.isEmpty()) variable = readMat73(hdf5Path_, parts[0]);
    if (!variable) {
        auto* file = static_cast<mat_t*>(file_.get());
        const std::shared_ptr<matvar_t> outline(Mat_VarReadInfo(file, parts[0].toUtf8()), Mat_VarFree);
        const double claimed = claimedValues(outline.get());
        if (claimed > 1100.0 * fileBytes_ || (claimed > 1e7 && 16 * claimed > availableBytes())) {
            refuse("'%1' claims %2 values, more than the file or the free memory can hold.", parts[0], claimed);
        }
        matioComplaint().clear();
        variable.reset(Mat_VarRead(file, parts[0].toUtf8()), Mat_VarFree);
        refuseIfMatioComplained();
        if (!variable) refuse("'%1' cannot be read, so the MAT file is damaged. Copy or save it again.", parts[0]);
    }
    MatValue found(variable.get());
    Index element = 0;
    for (const QString& part : parts.mid(1)) {
        if (part.toLongLong() == 0) {
            found = found.field(part, std::exchange(element, 0));
        } else if (found.isCell()) {
            found = found.cell(part.toLongLong() - 1);
        } else {
            element = part.toLongLong() - 1;
        }
    }
    return found;
}

QMap<QString, Indices> MatFile::shapes() {
    QMap<QString, Indices> found;
    for (const QString& name : names_) {
        if (!name.isEmpty()) collectShapes(name, value(name), found);
    }
    return found;
}

Array MatFile::read(const QString& name) {
    const MatValue found = value(name);
    if (!found.exists()) refuse("it has no variable '%1'. %2", name, didYouMean(name, shapes().keys()));
    return found.array();
}

std::unique_ptr<ArrayFile> openMatArrays(const QString& path) { return std::make_unique<MatFile>(path); }

} // namespace evoke
