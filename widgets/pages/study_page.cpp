#include "widgets/pages/study_page.h"

#include "core/base/files.h"
#include "core/io/array_file.h"
#include "widgets/dialogs/speller_dialog.h"
#include "widgets/figures/kinds.h"
#include "widgets/pages/files_table.h"

namespace evoke {
namespace {

enum EventTableColumn : std::uint8_t { EventColumn, CountColumn, ClassColumn, FrequencyColumn };

struct Preview {
    Figure figure;
    QMap<QString, int> counts;
    QStringList lines;
    Message problem;
    std::vector<ChannelRole> roles;
    std::vector<Decision> decisions;
};

Preview previewOf(const FigureSource& source) {
    Preview preview;
    const QString& path = source.files[0].path;
    try {
        if (isArrayFile(path)) {
            const auto shapes = openArrayFile(path)->shapes();
            QStringList variables;
            for (const QString& name : shapes.keys()) variables << formatted("%1 [%2]", name, shapeText(shapes[name]));
            preview.lines << formatted(Text::tr("Variables: %1."), variables);
        }
        const auto recording = recordingOf(source, 0);
        for (const Event& event : recording->events) ++preview.counts[event.label];
        preview.roles = recording->roles;
        preview.decisions = recording->decisions;
        preview.figure = previewFigure(*recording, source.study.preprocess);
        preview.figure.title =
            formatted(source.study.simulated ? Text::tr("%1 (simulated data)") : "%1", QFileInfo(path).fileName());
    } catch (const InputError& error) {
        preview.problem = messageOf(error);
    }
    return preview;
}

} // namespace

StudyPage::StudyPage(Workspace& workspace)
    : workspace_(workspace),
      form_(new StudyForm(workspace)),
      tabs_(named(new QTabWidget, "importTabs", tr("What was read"))),
      events_(
          plainTable("events", tr("Events"), {tr("Event"), tr("In the first file"), tr("Class"), tr("Flicker (Hz)")})),
      channels_(new ChannelsTable(workspace)),
      decisions_(plainTable("decisions", tr("Decisions"), {tr("Decision"), tr("Why")})),
      account_(named(new QPlainTextEdit, "account", tr("What was read"))) {
    account_->setReadOnly(true);
    problem_->setObjectName("studyProblem");
    events_->setEditTriggers(QAbstractItemView::AllEditTriggers);
    events_->horizontalHeader()->setDefaultSectionSize(170);
    form_->setFixedWidth(440);
    auto* classes = new QWidget;
    auto* ticking = new QVBoxLayout(classes);
    ticking->setContentsMargins(0, 4, 0, 0);
    auto* above = inLine({button(tr("Speller…"), "speller", this, [this] {
        auto* dialog = new SpellerDialog(workspace_, this);
        dialog->setAttribute(Qt::WA_DeleteOnClose);
        dialog->open();
    })});
    above->insertWidget(
        0,
        plainLabel(tr("Tick the events to decode. Events with the same class name form one class; of two "
                      "classes, the second is the positive one."),
                   "hint"),
        1);
    ticking->addLayout(above);
    ticking->addWidget(events_);
    decisions_->setColumnWidth(0, 400);
    auto* files = new FilesTable(workspace);
    tabs_->addTab(files, tr("Files"));
    tabs_->addTab(channels_, tr("Channels"));
    tabs_->addTab(classes, tr("Events and classes"));
    tabs_->addTab(decisions_, tr("Decisions"));
    tabs_->setCurrentWidget(classes);
    connect(&workspace, &Workspace::studyChanged, this, [=, this, asked = false]() mutable {
        if (std::exchange(asked, workspace_.isGuessed()) != workspace_.isGuessed())
            tabs_->setCurrentWidget(workspace_.isGuessed() ? files : classes);
    });
    auto* right = new QVBoxLayout;
    right->addWidget(tabs_, 6);
    right->addWidget(problem_);
    right->addWidget(preview_, 5);
    right->addWidget(account_, 2);
    auto* layout = new QHBoxLayout(this);
    layout->setContentsMargins(4, 4, 10, 10);
    layout->addWidget(form_);
    layout->addLayout(right, 1);
    connect(&workspace, &Workspace::sourceChanged, this, &StudyPage::refresh);
    connect(events_, &QTableWidget::itemChanged, this, &StudyPage::commitClasses);
}

void StudyPage::showEvent(QShowEvent* /*event*/) { refresh(); }

void StudyPage::refresh() {
    if (!isVisible()) return;
    const FigureSource& source = workspace_.source();
    const auto show = [this](const Message& problem) {
        problem_->setText(form_->showProblem(problem) ? QString() : worded(problem));
        problem_->setVisible(!problem_->text().isEmpty());
    };
    previewer_.cancel();
    show(workspace_.problem());
    account_->setPlainText(workspace_.isLoading() ? tr("Reading the recordings…")
                           : source.files.empty()
                               ? tr("Choose recordings on the Start page, or type a pattern in Files.")
                               : QString());
    if (source.files.empty()) preview_->setFigure({});
    if (workspace_.isLoading()) return;
    if (source.files.empty()) {
        channels_->setRoles({});
        fillTable(decisions_, {});
        return showEvents({});
    }
    previewer_.start(
        [source](const Reporter&) { return previewOf(source); },
        [this, show](Preview preview) {
            const FigureSource& current = workspace_.source();
            preview.lines.prepend(formatted(tr("Files: %1 · People: %2 · Epochs: %3"), current.files.size(),
                                            partsOf(current.files, &DataFile::subject).size(),
                                            current.dataset ? current.epochs().count() : 0));
            for (const Message& warning : current.dataset ? current.dataset->warnings : Messages())
                preview.lines << worded(warning);
            account_->setPlainText(preview.lines.join('\n'));
            if (!preview.problem.isEmpty()) show(preview.problem);
            preview_->setFigure(preview.figure);
            preview_->setVisible(!preview.figure.rows.empty());
            showEvents(preview.counts);
            // After a refusal the roles stay, so that the choice which caused it can be taken back.
            if (!preview.roles.empty()) channels_->setRoles(preview.roles);
            QStringList names;
            for (const ChannelRole& role : preview.roles) names << role.name;
            form_->setChannels(names);
            QList<QStringList> decided;
            for (const Decision& own : preview.decisions) decided.append({worded(own.choice), worded(own.reason)});
            fillTable(decisions_, decided);
        });
}

void StudyPage::showEvents(const QMap<QString, int>& counts) {
    const Study& study = workspace_.study();
    QStringList labels = counts.keys();
    // Codes that only other files hold must not be lost when the table is edited.
    for (const NamedList& known : study.classes) {
        for (const QString& code : known.members) {
            if (std::ranges::none_of(labels, [&](const QString& label) { return eventMatches(label, code); }))
                labels << code;
        }
    }
    std::ranges::sort(labels, naturalLess);
    labels = labels.mid(0, 500);
    eventHint_->setText(
        study.isSpeller() ? formatted(tr("This is a speller of %1 symbols. Its flashes are the ticked events."),
                                      study.selection.items().size())
        : labels.isEmpty()
            ? tr("No events were found. If a channel holds them, give it the role Trigger on the Channels tab.")
            : tr("Tick the events to decode. Events with the same class name form one class; of two classes, the "
                 "second is the positive one."));
    const QSignalBlocker quiet(events_);
    events_->setRowCount(static_cast<int>(labels.size()));
    events_->setEnabled(!study.isSpeller());
    for (int row = 0; row < events_->rowCount(); ++row) {
        QString name;
        for (const NamedList& known : study.classes) {
            if (std::ranges::any_of(known.members,
                                    [&](const QString& code) { return eventMatches(labels[row], code); }))
                name = known.name;
        }
        if (!study.selection.itemsShownBy(labels[row]).isEmpty())
            name = study.selection.itemsShownBy(labels[row]).join(' ');
        const QStringList cells{labels[row], toText(counts[labels[row]]), name,
                                study.frequencies.contains(name) ? toText(study.frequencies[name]) : QString()};
        for (int column = 0; column < cells.size(); ++column) {
            if (events_->item(row, column) == nullptr) events_->setItem(row, column, new QTableWidgetItem);
            events_->item(row, column)->setText(cells[column]);
            events_->item(row, column)
                ->setFlags(Qt::ItemIsEnabled |
                           (column == EventColumn ? Qt::ItemIsUserCheckable
                            : column == CountColumn || (column == FrequencyColumn && study.paradigm != "ssvep")
                                ? Qt::NoItemFlags
                                : Qt::ItemIsEditable));
        }
        events_->item(row, EventColumn)->setCheckState(name.isEmpty() ? Qt::Unchecked : Qt::Checked);
        events_->item(row, EventColumn)->setData(Qt::UserRole, !name.isEmpty());
    }
}

void StudyPage::commitClasses() {
    Study study = workspace_.study();
    const QStringList order = study.classNames();
    study.classes.clear();
    study.frequencies.clear();
    for (int row = 0; row < events_->rowCount(); ++row) {
        const QTableWidgetItem* event = events_->item(row, EventColumn);
        const bool ticked = event->checkState() == Qt::Checked;
        QString name = events_->item(row, ClassColumn)->text().trimmed();
        if (!ticked && (name.isEmpty() || event->data(Qt::UserRole).toBool())) continue;
        if (name.isEmpty()) name = event->text();
        auto found = std::ranges::find(study.classes, name, &NamedList::name);
        if (found == study.classes.end()) found = study.classes.insert(found, {name, {}});
        found->members << event->text();
        if (const double hertz = events_->item(row, FrequencyColumn)->text().toDouble();
            hertz > 0 && study.paradigm == "ssvep")
            study.frequencies[name] = hertz;
    }
    // The classes keep their order, which decides the positive one, unless some were renamed.
    if (std::ranges::all_of(study.classes, [&](const NamedList& own) { return order.contains(own.name); })) {
        std::ranges::stable_sort(study.classes, {}, [&](const NamedList& own) { return order.indexOf(own.name); });
    }
    workspace_.edit(tr("Events and classes"), study);
}

} // namespace evoke
