#include "core/text/text.h"

#include <iconv.h>

#include <QStringDecoder>
#include <charconv>
#include <cmath>

#include "core/base/error.h"
#include "core/base/files.h"

namespace evoke {
namespace {

std::optional<QByteArray> converted(QByteArray bytes, const QByteArray& encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) refuse("the encoding '%1' is not known.", encoding);
    QByteArray result(bytes.size() * 3 + 4, Qt::Uninitialized);
    char* in = bytes.data();
    char* out = result.data();
    std::size_t inLeft = bytes.size();
    std::size_t outLeft = result.size();
    iconv(converter, &in, &inLeft, &out, &outLeft);
    iconv_close(converter);
    if (inLeft > 0) return std::nullopt;
    result.chop(static_cast<Index>(outLeft));
    return result;
}

QByteArray wideEncoding(const QByteArray& bytes) {
    if (bytes.startsWith(QByteArrayView("\xff\xfe\0\0", 4)) || bytes.startsWith(QByteArrayView("\0\0\xfe\xff", 4))) {
        return "UTF-32";
    }
    if (bytes.startsWith("\xff\xfe") || bytes.startsWith("\xfe\xff")) return "UTF-16";
    const Index probed = std::min<Index>(bytes.size(), 400);
    std::array<Index, 2> zeros{};
    for (Index i = 0; i < probed; ++i) zeros.at(i % 2) += bytes.at(i) == 0 ? 1 : 0;
    if (zeros[1] > probed / 4) return "UTF-16LE";
    return zeros[0] > probed / 4 ? "UTF-16BE" : "";
}

/// Chinese characters are pairs of high bytes, whereas Western accents mostly stand alone among ASCII.
bool looksChinese(const QByteArray& bytes) {
    Index paired = 0;
    Index alone = 0;
    for (Index i = 0; i < bytes.size(); ++i) {
        if (static_cast<uchar>(bytes.at(i)) < 0x80) continue;
        const bool pair = i + 1 < bytes.size() && static_cast<uchar>(bytes.at(i + 1)) >= 0x80;
        ++(pair ? paired : alone);
        i += pair ? 1 : 0;
    }
    return paired > 2 * alone;
}

QByteArray fromLegacyEncoding(const QByteArray& bytes, Messages* warnings) {
    // UTF-8 with a stray byte or two stays UTF-8.
    const QString asUtf8 = QString::fromUtf8(bytes);
    const Index stray = asUtf8.count(QChar::ReplacementCharacter);
    if (stray <= 2 && std::ranges::count_if(asUtf8, [](QChar letter) { return letter.unicode() > 127; }) > 2 * stray)
        return asUtf8.toUtf8();
    auto text = looksChinese(bytes) ? converted(bytes, "GB18030") : std::nullopt;
    if (warnings != nullptr) {
        *warnings << Message("The text is not UTF-8 and was read as %1. If names look wrong, set data.encoding.",
                             text ? "GBK" : "Latin-1");
    }
    if (!text) text = converted(bytes, "WINDOWS-1252");
    return text ? *text : QString::fromLatin1(bytes).toUtf8();
}

} // namespace

QString decodeField(QByteArrayView bytes) {
    const QByteArrayView text = bytes.first(std::ranges::find(bytes, '\0') - bytes.begin());
    return (text.isValidUtf8() ? QString::fromUtf8(text) : QString::fromLatin1(text)).trimmed();
}

QByteArray readText(const QString& path, const QString& encoding, Messages* warnings) {
    QByteArray text = readFile(path);
    const QByteArray known = encoding.isEmpty() ? wideEncoding(text) : encoding.toUtf8();
    if (!known.isEmpty()) {
        const auto decoded = converted(text, known);
        if (!decoded) refuse("%1: is not valid %2 text. Save it as UTF-8.", path, known);
        text = *decoded;
    }
    while (text.startsWith("\xef\xbb\xbf")) text.remove(0, 3);
    if (!text.isValidUtf8()) text = fromLegacyEncoding(text, warnings);
    if (text.endsWith('\x1a')) text.chop(1);
    if (text.contains('\r')) text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', '\n');
    return text;
}

std::optional<double> parseNumber(std::string_view text) {
    const auto parsed = [](std::string_view digits) -> std::optional<double> {
        double value = 0;
        const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
        return error == std::errc() && end == digits.data() + digits.size() ? std::optional(value) : std::nullopt;
    };
    if (const auto plain = parsed(text)) return plain;
    QByteArray tidy(text.data(), std::ssize(text));
    tidy = tidy.replace("\xe2\x88\x92", "-").replace("\xc2\xa0", " ").replace(',', '.').trimmed();
    if (tidy.startsWith('+')) tidy.remove(0, 1);
    return parsed({tidy.constData(), static_cast<std::size_t>(tidy.size())});
}

std::optional<double> parseNumber(const QString& text) { return parseNumber(std::string_view(text.toStdString())); }

double requireNumber(const QString& text, const Message& what) {
    const auto number = parseNumber(text);
    if (!number || !std::isfinite(*number)) {
        refuse("%1 is '%2', which is not a number. Correct it, or export the file again.", what, text.left(40));
    }
    return *number;
}

Index requireInteger(const QString& text, const Message& what) {
    const double number = requireNumber(text, what);
    if (number != std::round(number) || std::abs(number) > 1e13) {
        refuse("%1 is %2, which is not a plausible whole number. The file is damaged.", what, text);
    }
    return static_cast<Index>(number);
}

} // namespace evoke
