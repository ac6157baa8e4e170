#pragma once

#include <QStringList>
#include <optional>
#include <string_view>

#include "core/base/message.h"
#include "core/base/numeric.h"

namespace evoke {

/// Text from a header field: UTF-8 where it is valid, else Latin-1; cut at the first NUL and trimmed.
[[nodiscard]] QString decodeField(QByteArrayView bytes);

/// A text file as UTF-8 with plain line feeds. Unless `encoding` names one, it is found from the bytes:
/// UTF-8, UTF-16 or UTF-32, else GBK or Windows-1252, which is a guess and adds a warning.
[[nodiscard]] QByteArray readText(const QString& path, const QString& encoding = {}, Messages* warnings = nullptr);

/// Accepts a decimal point or comma, a plus or Unicode minus sign, and surrounding spaces.
[[nodiscard]] std::optional<double> parseNumber(std::string_view text);
[[nodiscard]] std::optional<double> parseNumber(const QString& text);
/// Refuses, naming `what`, unless the text is a finite number.
[[nodiscard]] double requireNumber(const QString& text, const Message& what);
[[nodiscard]] Index requireInteger(const QString& text, const Message& what);

} // namespace evoke
