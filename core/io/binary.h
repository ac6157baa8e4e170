#pragma once

#include <QFile>
#include <QtEndian>

#include "core/base/error.h"
#include "core/base/numeric.h"

namespace evoke {

/// A file whose reads are checked against its size before anything is allocated.
class BinaryFile {
public:
    explicit BinaryFile(const QString& path);
    [[nodiscard]] Index size() const { return size_; }
    [[nodiscard]] QByteArray read(Index offset, Index count);

private:
    QFile file_;
    Index size_ = 0;
};

void requireBytes(Index size, Index offset, Index count);

template <typename Value>
[[nodiscard]] Value littleEndian(QByteArrayView bytes, Index offset) {
    requireBytes(bytes.size(), offset, sizeof(Value));
    return qFromLittleEndian<Value>(bytes.data() + offset);
}

template <typename Value>
[[nodiscard]] Value bigEndian(QByteArrayView bytes, Index offset) {
    requireBytes(bytes.size(), offset, sizeof(Value));
    return qFromBigEndian<Value>(bytes.data() + offset);
}

struct SampleType {
    enum Kind : std::uint8_t { Signed, Unsigned, Float };
    Kind kind = Signed;
    Index bytes = 2;
    bool bigEndian = false;
};

/// Fills `out` with gain x stored + offset, taking every `stride`-th stored value. Out is float or double.
template <typename Out>
void decodeSamples(QByteArrayView stored, SampleType type, Index stride, std::span<Out> out, double gain = 1,
                   double offset = 0);

/// Reads all of `samples` from a file that stores time x channel, or channel x time if not multiplexed.
void readSampleMatrix(BinaryFile& file, Index offset, SampleType type, bool multiplexed, const Numbers& gains,
                      Signal& samples);

} // namespace evoke
