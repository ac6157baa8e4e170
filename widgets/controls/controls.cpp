#include "widgets/controls/controls.h"

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/base/translation.h"
#include "core/montage/positions.h"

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
    auto* table = new QTableWidget;
    makePlain(table, name, title, header);
    return table;
}

QString shortPath(const QString& path) { return QFileInfo(path).dir().dirName() + '/' + QFileInfo(path).fileName(); }

void fillTable(QTableWidget* table, const QList<QStringList>& rows) {
    table->setRowCount(static_cast<int>(rows.size()));
    for (int row = 0; row < rows.size(); ++row) {
        for (int column = 0; column < rows[row].size(); ++column) {
            if (table->item(row, column) == nullptr) table->setItem(row, column, new QTableWidgetItem);
            table->item(row, column)->setText(rows[row][column]);
        }
    }
}

void makePlain(QTableWidget* table, const QString& name, const QString& title, const QStringList& header) {
    named(table, name, title)->setColumnCount(static_cast<int>(header.size()));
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
    static const QRegularExpression separator(R"((?<=\d)(?:[-–]|\s+[-–]\s+|\s*to\s*)|[,;，；\s]+)");
    Numbers numbers;
    for (const QString& word : QString(text).replace(QChar(0x2212), '-').split(separator, Qt::SkipEmptyParts)) {
        bool isNumber = false;
        numbers.push_back(word.toDouble(&isNumber));
        if (!isNumber || std::isnan(numbers.back())) refuse(Text::tr("%1: '%2' is not a number."), key, word);
    }
    return numbers;
}

Indices parseCounts(const QString& text, const QString& key) {
    Indices counts;
    for (const double number : parseNumbers(parseList(text, {}).join(' '), key)) {
        if (number != std::round(number) || std::abs(number) > 1e9)
            refuse(Text::tr("%1: '%2' is not a whole number."), key, number);
        counts.push_back(std::llround(number));
    }
    return counts;
}

QString numbersText(const Numbers& numbers) {
    QStringList words;
    for (const double number : numbers) words << (std::isinf(number) ? "inf" : exactNumber(number));
    return words.join(", ");
}

QStringList parseNames(const QString& text) {
    static const QRegularExpression separator("[,;，；]");
    QStringList names = text.split(separator);
    for (QString& name : names) name = name.trimmed();
    names.removeAll({});
    return names;
}

QStringList parseList(const QString& text, const QStringList& known) {
    static const QRegularExpression range(R"(^(\d{1,6})[-–](\d{1,6})$)");
    static const QRegularExpression spacedDash(R"((?<=\d)\s*([-–])\s*(?=\d))");
    const auto isKnown = [&](const QString& name) { return findChannel(known, name.section('/', -1)) >= 0; };
    QStringList names;
    for (const QString& entry : parseNames(text)) {
        for (const QString& word :
             isKnown(entry) ? QStringList{entry} : QString(entry).replace(spacedDash, "\\1").simplified().split(' ')) {
            const auto match = range.match(word);
            const int first = match.captured(1).toInt();
            const int last = match.captured(2).toInt();
            if (!match.hasMatch() || isKnown(word) || first > last || last - first > 5000) {
                names << word;
                continue;
            }
            for (int number = first; number <= last; ++number) names << toText(number);
        }
    }
    return names;
}

void showProblem(QWidget* parent, const Message& message) {
    auto* box = new QMessageBox(QMessageBox::Warning, "Evoke", {}, QMessageBox::Ok, parent);
    box->setTextFormat(Qt::PlainText);
    box->setText(worded(message));
    box->setAttribute(Qt::WA_DeleteOnClose);
    box->open();
}

bool attempt(QWidget* parent, const std::function<void()>& action) {
    try {
        action();
        return true;
    } catch (const std::exception& error) {
        showProblem(parent, messageOf(error));
        return false;
    }
}

void addFileChooser(QLineEdit* edit, const std::function<void(const QStringList&)>& chosen, bool several) {
    QAction* action = edit->addAction(edit->style()->standardIcon(QStyle::SP_DirOpenIcon), QLineEdit::TrailingPosition);
    action->setToolTip(Text::tr("Choose…"));
    QObject::connect(action, &QAction::triggered, edit, [=] {
        QFileDialog dialog(edit->window(), edit->accessibleName());
        dialog.setFileMode(several ? QFileDialog::ExistingFiles : QFileDialog::ExistingFile);
        if (dialog.exec() == QDialog::Accepted) attempt(edit, [&] { chosen(dialog.selectedFiles()); });
    });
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
