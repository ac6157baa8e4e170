#include "widgets/dialogs/speller_dialog.h"

#include "widgets/state/setting_titles.h"

namespace evoke {
namespace {

std::optional<double> optionalNumber(const QLineEdit* edit) {
    const Numbers numbers = parseNumbers(edit->text(), edit->accessibleName());
    if (numbers.size() > 1) refuse(Text::tr("%1 takes one number, or nothing."), edit->accessibleName());
    return numbers.empty() ? std::nullopt : std::optional(numbers[0]);
}

} // namespace

SpellerDialog::SpellerDialog(Workspace& workspace, QWidget* parent) : QDialog(parent), workspace_(workspace) {
    setWindowTitle(tr("Speller"));
    const Selection& speller = workspace.study().selection;
    symbols_->setFont(QFontDatabase::systemFont(QFontDatabase::FixedFont));
    showStimuli(speller.stimuli);
    text_->setText(speller.text);
    text_->setPlaceholderText(tr("If every file spells the same"));
    targets_->setText(speller.targets);
    targets_->setPlaceholderText(tr("Or a table of subject and target"));
    addFileChooser(targets_, [this](const QStringList& paths) {
        targets_->setText(QDir(workspace_.study().folder).relativeFilePath(paths[0]));
    });
    for (const auto& [edit, seconds] :
         {std::pair(round_, speller.secondsPerRound), {pause_, speller.secondsBetweenSelections}}) {
        edit->setText(seconds ? numbersText({*seconds}) : QString());
        edit->setPlaceholderText(tr("For the information transfer rate"));
    }
    problem_->setObjectName("spellerProblem");
    problem_->setMinimumHeight(2 * fontMetrics().height());
    auto* form = new QFormLayout(this);
    const auto add = [&](const QString& key, QWidget* editor, const QString& given = {}) {
        const QString title = given.isEmpty() ? settingTitle(key) : given;
        form->addRow(title, named(editor, key, title));
    };
    add("selection.stimuli", symbols_);
    add("rowEvents", rows_, tr("Events of the rows"));
    add("columnEvents", columns_, tr("Events of the columns"));
    form->addRow(plainLabel(tr("Each line is a row. If symbols flash singly or in other sets, give each set a line and "
                               "leave the columns empty."),
                            "hint"));
    add("selection.text", text_);
    add("selection.targets", targets_);
    form->addRow(plainLabel(tr("Neither is needed if a channel has the role “Target flag”."), "hint"));
    add("selection.seconds_per_round", round_);
    add("selection.seconds_between_selections", pause_);
    form->addRow(problem_);
    auto* remove = button(tr("No speller"), "noSpeller", this, [this] {
        Study study = workspace_.study();
        study.selection = {};
        workspace_.edit(tr("Speller"), study);
        reject();
    });
    remove->setEnabled(workspace.study().isSpeller());
    form->addRow(inLine({remove, nullptr, button(tr("Cancel"), "cancel", this, [this] { reject(); }),
                         button(tr("Use it"), "useSpeller", this, [this] { accept(); }, true)}));
    resize(600, 520);
}

void SpellerDialog::showStimuli(const std::vector<NamedList>& stimuli) {
    if (stimuli.empty()) {
        symbols_->setPlainText("A B C D E F\nG H I J K L\nM N O P Q R\nS T U V W X\nY Z 1 2 3 4\n5 6 7 8 9 _");
        rows_->setText("1-6");
        columns_->setText("7-12");
        return;
    }
    // Any speller can be written as sets, one to a line.
    QStringList lines;
    QStringList events;
    for (const auto& [event, items] : stimuli) {
        lines << items.join(' ');
        events << event;
    }
    symbols_->setPlainText(lines.join('\n'));
    rows_->setText(events.join(", "));
}

std::vector<NamedList> SpellerDialog::stimuli() const {
    const auto eventsIn = [](const QLineEdit* edit) {
        return parseNames(edit->text()).size() > 1 && edit->text().contains(QRegularExpression("[^\\d\\s,;–-]"))
                   ? parseNames(edit->text())
                   : parseList(edit->text(), {});
    };
    const QStringList rowEvents = eventsIn(rows_);
    const QStringList columnEvents = eventsIn(columns_);
    QList<QStringList> matrix;
    for (const QString& line : symbols_->toPlainText().split('\n')) {
        const QString symbols = line.simplified();
        if (!symbols.isEmpty())
            matrix << symbols.split(symbols.contains(' ') || columnEvents.isEmpty() ? " " : "", Qt::SkipEmptyParts);
    }
    if (matrix.size() != rowEvents.size())
        refuse(tr("Rows of symbols: %1. Events for them: %2. Give one event for each."), matrix.size(),
               rowEvents.size());
    std::vector<NamedList> sets;
    for (Index r = 0; r < matrix.size(); ++r) {
        if (!columnEvents.isEmpty() && matrix[r].size() != columnEvents.size())
            refuse(tr("Symbols in row %1: %2. Events for the columns: %3. Give one event for each."), r + 1,
                   matrix[r].size(), columnEvents.size());
        sets.push_back({rowEvents[r], matrix[r]});
    }
    for (Index c = 0; c < columnEvents.size(); ++c) {
        NamedList& column = sets.emplace_back(NamedList{columnEvents[c], {}});
        for (const QStringList& row : matrix) column.members << row[c];
    }
    for (const NamedList& set : sets) {
        if (std::ranges::count(sets, set.name, &NamedList::name) > 1)
            refuse(tr("The event '%1' is given twice."), set.name);
    }
    return sets;
}

void SpellerDialog::accept() {
    try {
        Study study = workspace_.study();
        Selection& speller = study.selection;
        speller.stimuli = stimuli();
        speller.text = text_->text().trimmed();
        speller.targets = targets_->text().trimmed();
        speller.secondsPerRound = optionalNumber(round_);
        speller.secondsBetweenSelections = optionalNumber(pause_);
        if (!speller.text.isEmpty() && !speller.targets.isEmpty()) refuse(tr("Give the text or the table, not both."));
        study.paradigm = "erp";
        study.classes.clear();
        study.frequencies.clear();
        workspace_.edit(tr("Speller"), study);
        QDialog::accept();
    } catch (const InputError& error) {
        problem_->setText(worded(error));
    }
}

} // namespace evoke
