#include "core/io/binary.h"

#include <array>
#include <bit>
#include <cstring>

namespace evoke {
namespace {

struct Int24 {
    std::array<std::uint8_t, 3> bytes;
    explicit operator double() const { return bytes[0] + 256 * bytes[1] + 65536 * static_cast<std::int8_t>(bytes[2]); }
};

template <typename Stored, typename Out>
void decodeAs(const char* stored, bool swapped, Index stride, std::span<Out> out, double gain, double offset) {
    static_assert(std::endian::native == std::endian::little);
    for (Out& value : out) {
        std::array<char, sizeof(Stored)> bytes{};
        std::memcpy(bytes.data(), stored, bytes.size());
        if (swapped) std::ranges::reverse(bytes);
        value = static_cast<Out>(gain * static_cast<double>(std::bit_cast<Stored>(bytes)) + offset);
        stored += stride * sizeof(Stored);
    }
}

template <typename Out>
auto decoderFor(SampleType type) {
    const bool isSigned = type.kind == SampleType::Signed;
    if (type.kind == SampleType::Float) {
        if (type.bytes == 4) return decodeAs<float, Out>;
        if (type.bytes == 8) return decodeAs<double, Out>;
    } else {
        if (type.bytes == 1) return isSigned ? decodeAs<std::int8_t, Out> : decodeAs<std::uint8_t, Out>;
        if (type.bytes == 2) return isSigned ? decodeAs<std::int16_t, Out> : decodeAs<std::uint16_t, Out>;
        if (type.bytes == 3 && isSigned) return decodeAs<Int24, Out>;
        if (type.bytes == 4) return isSigned ? decodeAs<std::int32_t, Out> : decodeAs<std::uint32_t, Out>;
        if (type.bytes == 8) return isSigned ? decodeAs<std::int64_t, Out> : decodeAs<std::uint64_t, Out>;
    }
    refuse("its %1-byte numbers are of a type that Evoke does not read. Save them as 32-bit floats.", type.bytes);
}

} // namespace

void requireBytes(Index size, Index offset, Index count) {
    if (offset < 0 || count < 0 || offset > size || count > size - offset) {
        refuse("it is truncated or damaged: %1 bytes are needed at byte %2 of %3. Copy or export it again.", count,
               offset, size);
    }
}

BinaryFile::BinaryFile(const QString& path) : file_(path) {
    if (!file_.open(QIODevice::ReadOnly)) refuse("%1: cannot be read (%2).", path, file_.errorString());
    size_ = file_.size();
}

QByteArray BinaryFile::read(Index offset, Index count) {
    requireBytes(size_, offset, count);
    file_.seek(offset);
    QByteArray bytes = file_.read(count);
    if (bytes.size() != count) refuse("reading failed at byte %1 (%2).", offset, file_.errorString());
    return bytes;
}

template <typename Out>
void decodeSamples(QByteArrayView stored, SampleType type, Index stride, std::span<Out> out, double gain,
                   double offset) {
    if (out.empty()) return;
    requireBytes(stored.size(), 0, ((std::ssize(out) - 1) * stride + 1) * type.bytes);
    decoderFor<Out>(type)(stored.data(), type.bigEndian, stride, out, gain, offset);
}

template void decodeSamples(QByteArrayView, SampleType, Index, std::span<float>, double, double);
template void decodeSamples(QByteArrayView, SampleType, Index, std::span<double>, double, double);

void readSampleMatrix(BinaryFile& file, Index offset, SampleType type, bool multiplexed, const Numbers& gains,
                      Signal& samples) {
    const Index channels = samples.rows();
    const Index length = samples.cols();
    if (!multiplexed) {
        for (Index c = 0; c < channels; ++c) {
            const QByteArray stored = file.read(offset + c * length * type.bytes, length * type.bytes);
            decodeSamples(stored, type, 1, rowOf(samples, c), gains[c]);
        }
        return;
    }
    constexpr Index block = 2048;
    for (Index first = 0; first < length; first += block) {
        const Index count = std::min(block, length - first);
        const QByteArray stored = file.read(offset + first * channels * type.bytes, count * channels * type.bytes);
        for (Index c = 0; c < channels; ++c) {
            decodeSamples(QByteArrayView(stored).sliced(c * type.bytes), type, channels,
                          rowOf(samples, c).subspan(first, count), gains[c]);
        }
    }
}

} // namespace evoke
