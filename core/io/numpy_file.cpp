#include <zip.h>

#include <QRegularExpression>

#include "core/base/files.h"
#include "core/io/array_file.h"
#include "core/io/binary.h"
#include "core/text/text.h"

namespace evoke {
namespace {

struct NpyHeader {
    Array outline;
    QChar kind;
    Index width = 0;
    bool bigEndian = false;
    Index dataOffset = 0;
};

NpyHeader parseNpyHeader(const QByteArray& bytes) {
    if (!bytes.startsWith("\x93NUMPY")) refuse("it does not begin as a NumPy file does. Save it with numpy.save.");
    const bool wide = littleEndian<quint8>(bytes, 6) > 1;
    const Index length = wide ? littleEndian<quint32>(bytes, 8) : littleEndian<quint16>(bytes, 8);
    const Index start = wide ? 12 : 10;
    requireBytes(bytes.size(), start, length);
    const QString text = QString::fromLatin1(bytes.mid(start, length));
    static const QRegularExpression description(R"('descr':\s*'([<>|=])(\w)(\d{0,6})')");
    static const QRegularExpression shape(R"('shape':\s*\(([^)]*)\))");
    const auto type = description.match(text);
    const auto sizes = shape.match(text);
    if (!sizes.hasMatch()) refuse("its NumPy header is damaged. Save it again.");
    NpyHeader header{.outline = {.columnMajor = text.contains("'fortran_order': True")},
                     .kind = type.hasMatch() ? type.captured(2)[0] : QChar('V'),
                     .width = type.captured(3).toLongLong(),
                     .bigEndian = type.captured(1) == ">",
                     .dataOffset = start + length};
    for (const QString& size : sizes.captured(1).remove(' ').remove('L').split(',', Qt::SkipEmptyParts)) {
        header.outline.shape.push_back(requireInteger(size, "an array's size"));
        if (header.outline.shape.back() < 0) refuse("an array has a negative size, so the file is damaged.");
    }
    return header;
}

Array parseNpy(const QByteArray& bytes) {
    auto [array, kind, width, isBigEndian, dataOffset] = parseNpyHeader(bytes);
    if (!QStringView(u"fiubUS").contains(kind) || width == 0) {
        refuse("it holds pickled objects, records or complex numbers, which Evoke never loads. Save plain arrays.");
    }
    if (kind == 'U') width *= 4;
    double count = 1;
    for (const Index size : array.shape) count *= static_cast<double>(size);
    const QByteArrayView data = QByteArrayView(bytes).sliced(dataOffset);
    if (!(count * width <= data.size()))
        refuse("it is truncated: the array is shorter than its shape. Copy or save it again.");
    if (kind == 'U' || kind == 'S') {
        for (Index i = 0; i < static_cast<Index>(count); ++i) {
            const QByteArray cell = data.sliced(i * width, width).toByteArray();
            array.texts << (kind == 'S'
                                ? decodeField(cell)
                                : QString::fromUcs4(reinterpret_cast<const char32_t*>(cell.constData()), width / 4)
                                      .remove(QChar(0)));
        }
        return array;
    }
    const auto number = kind == 'f' ? SampleType::Float : kind == 'i' ? SampleType::Signed : SampleType::Unsigned;
    array.values.resize(static_cast<Index>(count));
    decodeSamples(data, {number, width, isBigEndian}, 1, std::span(array.values));
    return array;
}

class NpyArray : public ArrayFile {
public:
    explicit NpyArray(const QString& path) : bytes_(readFile(path)) {}
    QMap<QString, Indices> shapes() override { return {{"data", parseNpyHeader(bytes_).outline.shape}}; }
    Array read(const QString& name) override {
        if (name != "data") refuse("an NPY file holds one array, called 'data', and no '%1'.", name);
        return parseNpy(bytes_);
    }

private:
    QByteArray bytes_;
};

class NpzArrays : public ArrayFile {
public:
    explicit NpzArrays(const QString& path)
        : archive_(zip_open(QFile::encodeName(path), ZIP_RDONLY, nullptr), zip_discard) {
        if (!archive_) refuse("it is not an NPZ file, or is truncated. Copy or save it again.");
    }

    QMap<QString, Indices> shapes() override {
        QMap<QString, Indices> found;
        for (Index i = 0; i < zip_get_num_entries(archive_.get(), 0); ++i) {
            const QString name = zip_get_name(archive_.get(), i, 0);
            if (name.endsWith(".npy")) found[name.chopped(4)] = parseNpyHeader(member(name, 1)).outline.shape;
        }
        return found;
    }

    Array read(const QString& name) override {
        if (!shapes().contains(name)) refuse("it has no variable '%1'. %2", name, didYouMean(name, shapes().keys()));
        return parseNpy(member(name + ".npy", static_cast<Index>(std::min(availableBytes(), 1e12) / 3 / blockBytes)));
    }

private:
    static constexpr Index blockBytes = 1 << 18;

    /// Grows with what really unpacks, since the archive's own sizes may lie.
    QByteArray member(const QString& name, Index mostBlocks) {
        const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(zip_fopen(archive_.get(), name.toUtf8(), 0),
                                                                      zip_fclose);
        QByteArray bytes;
        QByteArray block(blockBytes, Qt::Uninitialized);
        for (Index i = 0; i < mostBlocks; ++i) {
            const Index count = file ? zip_fread(file.get(), block.data(), blockBytes) : -1;
            if (count < 0) refuse("'%1' cannot be unpacked, so the file is damaged. Copy or save it again.", name);
            if (count == 0) break;
            bytes.append(block.constData(), count);
        }
        return bytes;
    }

    std::unique_ptr<zip_t, decltype(&zip_discard)> archive_;
};

} // namespace

std::unique_ptr<ArrayFile> openNumpyArrays(const QString& path) {
    if (path.endsWith(".npz", Qt::CaseInsensitive)) return std::make_unique<NpzArrays>(path);
    return std::make_unique<NpyArray>(path);
}

} // namespace evoke
