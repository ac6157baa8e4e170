#pragma once

#include <QString>

namespace evoke {

/// Sets the application's palette and style sheet.
void applyTheme(bool dark);
/// "en" or "zh_CN". Windows that exist keep their language.
void applyLanguage(const QString& language);
/// Names the application, and applies the remembered theme and language.
void setUpApplication();

} // namespace evoke
