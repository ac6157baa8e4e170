#include "widgets/window/controls.h"

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/base/translation.h"
#include "widgets/window/messages.h"

namespace evoke {

QLabel* plainLabel(const QString& text, const char* role) {
    auto* label = new QLabel;
    label->setTextFormat(Qt::PlainText);
    label->setText(text);
    label->setWordWrap(true);
    label->setTextInteractionFlags(Qt::TextSelectableByMouse);
    label->setProperty("role", role);
    return label;
}

QPushButton* button(const QString& text, const char* name, QObject* receiver, const std::function<void()>& action,
                    bool primary) {
    auto* control = new QPushButton(text);
    control->setObjectName(name);
    control->setAutoDefault(false);
    control->setProperty("primary", primary);
    QObject::connect(control, &QPushButton::clicked, receiver, action);
    return control;
}

QHBoxLayout* inLine(std::initializer_list<QWidget*> widgets) {
    auto* line = new QHBoxLayout;
    for (QWidget* widget : widgets) widget != nullptr ? line->addWidget(widget) : line->addStretch(1);
    return line;
}

QScrollArea* scrolling(QLayout* content) {
    auto* area = new QScrollArea;
    auto* inner = new QWidget;
    inner->setLayout(content);
    area->setWidget(inner);
    area->setWidgetResizable(true);
    area->setFrameShape(QFrame::NoFrame);
    return area;
}

QTableWidget* plainTable(const QString& name, const QString& title, const QStringList& header) {
    auto* table = named(new QTableWidget(0, static_cast<int>(header.size())), name, title);
    table->setHorizontalHeaderLabels(header);
    table->horizontalHeader()->setStretchLastSection(true);
    table->horizontalHeader()->setDefaultAlignment(Qt::AlignLeft | Qt::AlignVCenter);
    table->horizontalHeader()->setHighlightSections(false);
    table->verticalHeader()->hide();
    table->setShowGrid(false);
    table->setAlternatingRowColors(true);
    table->setTabKeyNavigation(false);
    table->setSelectionBehavior(QAbstractItemView::SelectRows);
    table->setSelectionMode(QAbstractItemView::SingleSelection);
    table->setEditTriggers(QAbstractItemView::NoEditTriggers);
    return table;
}

Choices choicesOf(const QStringList& texts) {
    Choices choices;
    for (const QString& text : texts) choices.append({text, text});
    return choices;
}

void setChoices(QComboBox* box, const Choices& choices, const QVariant& current) {
    const QSignalBlocker quiet(box);
    Choices shown;
    for (int i = 0; i < box->count(); ++i) shown.append({box->itemText(i), box->itemData(i)});
    if (shown != choices) {
        box->clear();
        for (const auto& [text, value] : choices) box->addItem(text, value);
    }
    box->setCurrentIndex(std::max(0, box->findData(current)));
}

Numbers parseNumbers(const QString& text, const QString& key) {
    static const QRegularExpression separator("[,;\\s]+");
    Numbers numbers;
    for (const QString& word : text.split(separator, Qt::SkipEmptyParts)) {
        bool isNumber = false;
        numbers.push_back(word.toDouble(&isNumber));
        if (!isNumber || std::isnan(numbers.back())) refuse(Text::tr("%1: '%2' is not a number."), key, word);
    }
    return numbers;
}

QString numbersText(const Numbers& numbers) {
    QStringList words;
    for (const double number : numbers) words << (std::isinf(number) ? "inf" : exactNumber(number));
    return words.join(", ");
}

QStringList parseNames(const QString& text) {
    QStringList names = text.split(',');
    for (QString& name : names) name = name.trimmed();
    names.removeAll({});
    return names;
}

void showProblem(QWidget* parent, const QString& message) {
    auto* box = new QMessageBox(QMessageBox::Warning, "Evoke", {}, QMessageBox::Ok, parent);
    box->setTextFormat(Qt::PlainText);
    box->setText(translatedMessage(message));
    box->setAttribute(Qt::WA_DeleteOnClose);
    box->open();
}

bool attempt(QWidget* parent, const std::function<void()>& action) {
    try {
        action();
        return true;
    } catch (const std::exception& error) {
        showProblem(parent, error.what());
        return false;
    }
}

QString askSavePath(QWidget* parent, const QString& title, const QString& proposal, const QStringList& filters) {
    QFileDialog dialog(parent, title, proposal);
    dialog.setAcceptMode(QFileDialog::AcceptSave);
    dialog.setNameFilters(filters);
    const auto useEnding = [&](const QString& filter) {
        dialog.setDefaultSuffix(filter.section("*.", 1, 1).remove(')').trimmed());
    };
    useEnding(filters[0]);
    QObject::connect(&dialog, &QFileDialog::filterSelected, useEnding);
    return dialog.exec() == QDialog::Accepted ? dialog.selectedFiles().value(0) : QString();
}

} // namespace evoke
