#pragma once

#include <QWidget>

namespace evoke {

void showManual(QWidget* parent);
void showGlossary(QWidget* parent);
/// How to cite Evoke, and the sources of these models.
void showCitations(const QStringList& models, QWidget* parent);

} // namespace evoke
