#include "widgets/drawing/animated_png.h"

#include <zlib.h>

#include <QBuffer>
#include <QtEndian>

// Qt encodes each frame as a PNG file, and its chunks are put together as the APNG specification says.
namespace evoke {
namespace {

template <typename... Values>
QByteArray bigEndian(Values... values) {
    QByteArray bytes;
    const auto add = [&](auto value) {
        value = qToBigEndian(value);
        bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    };
    (add(values), ...);
    return bytes;
}

QByteArray chunk(const QByteArray& type, const QByteArray& content) {
    const QByteArray checked = type + content;
    const auto sum = crc32_z(0, reinterpret_cast<const Bytef*>(checked.constData()), checked.size());
    return bigEndian(static_cast<quint32>(content.size())) + checked + bigEndian(static_cast<quint32>(sum));
}

} // namespace

QByteArray animatedPng(Index count, const std::function<QImage(Index)>& frameAt, int framesPerSecond) {
    constexpr qsizetype signature = 8;
    QByteArray file;
    quint32 sequenceNumber = 0;
    for (Index i = 0; i < count; ++i) {
        const QImage frame = frameAt(i);
        QBuffer encoded;
        frame.save(&encoded, "PNG");
        const QByteArray& png = encoded.data();
        if (i == 0) file = png.left(signature);
        QByteArray pixels;
        for (qsizetype at = signature; at < png.size();) {
            const auto length = qFromBigEndian<quint32>(png.constData() + at);
            const QByteArray type = png.mid(at + 4, 4);
            if (type == "IDAT") pixels += png.mid(at + 8, length);
            if (i == 0 && (type == "IHDR" || type == "pHYs")) file += png.mid(at, length + 12);
            at += length + 12;
        }
        if (i == 0) file += chunk("acTL", bigEndian(static_cast<quint32>(count), quint32{0}));
        file += chunk("fcTL", bigEndian(sequenceNumber++, frame.width(), frame.height(), 0, 0, quint16{1},
                                        static_cast<quint16>(framesPerSecond), quint16{0}));
        file += i == 0 ? chunk("IDAT", pixels) : chunk("fdAT", bigEndian(sequenceNumber++) + pixels);
    }
    return file + chunk("IEND", {});
}

} // namespace evoke
