#pragma once

#include <QtWidgets>

#include "core/base/numeric.h"
#include "widgets/state/wording.h"

// Small builders of the controls that every page uses.
namespace evoke {

/// Wrapped, selectable and never taken for HTML. `role` is "title", "heading", "hint" or "problem", for the style
/// sheet.
QLabel* plainLabel(const QString& text = {}, const char* role = "");
QPushButton* button(const QString& text, const char* name, QObject* receiver, const std::function<void()>& action,
                    bool primary = false);
/// Names a control for screen readers and tests.
template <typename Control>
Control* named(Control* control, const QString& name, const QString& title) {
    control->setObjectName(name);
    control->setAccessibleName(title);
    // A list measures its rows once, so the style sheet's padding must be known before it is filled.
    if constexpr (std::is_same_v<Control, QListWidget>) control->ensurePolished();
    return control;
}
/// Widgets side by side; a null one is a stretch.
QHBoxLayout* inLine(std::initializer_list<QWidget*> widgets);
QScrollArea* scrolling(QLayout* content);
void makePlain(QTableWidget* table, const QString& name, const QString& title, const QStringList& header);
/// Keeps the cells that are there, and with them the selection.
void fillTable(QTableWidget* table, const QList<QStringList>& rows);
/// A file or folder with the folder above it.
[[nodiscard]] QString shortPath(const QString& path);
QTableWidget* plainTable(const QString& name, const QString& title, const QStringList& header = {});

using Choices = QList<std::pair<QString, QVariant>>;
[[nodiscard]] Choices choicesOf(const QStringList& texts);
/// Replaces the items only if they differ, and selects `current` or else the first, without signals.
void setChoices(QComboBox* box, const Choices& choices, const QVariant& current);

/// Numbers separated by commas, semicolons or spaces, or two joined by a dash; refuses anything else, naming `key`.
[[nodiscard]] Numbers parseNumbers(const QString& text, const QString& key);
/// Whole numbers, where `1-5` is each of those.
[[nodiscard]] Indices parseCounts(const QString& text, const QString& key);
[[nodiscard]] QString numbersText(const Numbers& numbers);
/// Separated by commas or semicolons.
[[nodiscard]] QStringList parseNames(const QString& text);
/// Also separated by spaces, unless that splits one of the known names; and `1-20` is each of those numbers.
[[nodiscard]] QStringList parseList(const QString& text, const QStringList& known);

void showProblem(QWidget* parent, const Message& message);
/// Runs an action, and shows any error in a message box. Returns whether there was none.
bool attempt(QWidget* parent, const std::function<void()>& action);
/// Puts a button into the field that asks for one file, or for several.
void addFileChooser(QLineEdit* edit, const std::function<void(const QStringList&)>& chosen, bool several = false);
/// Asks for a file to write. Each filter is like "PDF (*.pdf)", and gives the ending if none is typed.
[[nodiscard]] QString askSavePath(QWidget* parent, const QString& title, const QString& proposal,
                                  const QStringList& filters);

} // namespace evoke
