#include "widgets/dialogs/compare_dialog.h"

#include "core/base/files.h"
#include "core/run/progress.h"
#include "core/run/runner.h"
#include "core/study/people.h"
#include "core/study/segments.h"
#include "core/study/study_file.h"
#include "widgets/state/wording.h"

namespace evoke {

/// One line a fold, with the trials from left to right in the colour of their role.
class FoldPicture final : public QWidget {
public:
    FoldPicture() { setMinimumHeight(90); }

    void setFolds(const std::vector<Fold>& folds, Index trials) {
        constexpr int width = 600;
        const FigureTheme theme;
        roles_ = QImage(width, static_cast<int>(std::min<std::size_t>(folds.size(), 16)), QImage::Format_ARGB32);
        roles_.fill(Qt::transparent);
        for (int row = 0; row < roles_.height(); ++row) {
            std::vector<QRgb> colours(trials);
            for (const auto& [members, colour] : roles(folds[row])) {
                for (const Index trial : *members) colours[trial] = theme.colour(colour).rgb();
            }
            for (int x = 0; x < width; ++x) roles_.setPixel(x, row, colours[x * trials / width]);
        }
        update();
    }

private:
    static std::array<std::pair<const Indices*, Index>, 4> roles(const Fold& fold) {
        return {{{&fold.train, 5}, {&fold.validation, 0}, {&fold.test, 1}, {&fold.calibration, 2}}};
    }

    void paintEvent(QPaintEvent* /*event*/) override {
        QPainter painter(this);
        const int legend = 2 * fontMetrics().height() + 4;
        const double each = 1.0 * (height() - legend) / std::max(1, roles_.height());
        for (int row = 0; row < roles_.height(); ++row)
            painter.drawImage(QRectF(0, row * each, width(), each * 0.8), roles_, QRectF(0, row, roles_.width(), 1));
        const QStringList names{Text::tr("Training"), Text::tr("Validation"), Text::tr("Test"),
                                Text::tr("Calibration")};
        for (int i = 0; i < 4; ++i) {
            const QPoint corner(i % 2 * width() / 2, height() - legend + i / 2 * legend / 2 + 4);
            painter.fillRect(QRect(corner, QSize(10, 10)), FigureTheme().colour(roles({})[i].second));
            painter.drawText(corner + QPoint(16, 10), names[i]);
        }
    }

    QImage roles_;
};

CompareDialog::CompareDialog(Workspace& workspace, QWidget* parent)
    : QDialog(parent),
      workspace_(workspace),
      dataset_(workspace.source().dataset),
      picker_(new ModelPicker(workspace.study())),
      picture_(new FoldPicture),
      start_(button(tr("Start"), "start", this, [this] { accept(); }, true)) {
    setWindowTitle(tr("Compare models"));
    // A folder that is new, so that changed settings never collide with an earlier run.
    const QString base = workspace.path().isEmpty() && !workspace.runFolder().isEmpty()
                             ? QFileInfo(workspace.runFolder()).path()
                         : workspace.path().isEmpty() ? workspace.study().folder
                                                      : QFileInfo(workspace.path()).absolutePath();
    const QDir home(QFileInfo(base).isWritable() ? base : QDir::homePath());
    for (int number = 1;
         number == 1 || QFileInfo::exists(folder_->text()) || QFileInfo::exists(folder_->text() + ".toml"); ++number)
        folder_->setText(home.filePath(formatted("run-%1", number)));
    command_->setReadOnly(true);
    verdict_->setObjectName("verdict");
    auto* browse = button(tr("Choose…"), "chooseRunFolder", this, [this] {
        const QString chosen = QFileDialog::getExistingDirectory(this, tr("An empty folder, or a run to add to"),
                                                                 QFileInfo(folder()).path());
        if (!chosen.isEmpty()) folder_->setText(chosen);
    });
    auto* top = new QHBoxLayout;
    top->addWidget(picker_, 1);
    auto* side = new QWidget;
    side->setLayout(protocolForm());
    side->setFixedWidth(360);
    top->addWidget(side);
    auto* bottom = new QFormLayout;
    bottom->addRow(tr("Run folder"), inLine({named(folder_, "runFolder", tr("Run folder")), browse}));
    bottom->addRow(tr("Command line"), named(command_, "command", tr("Command line")));
    auto* buttons = inLine({button(tr("Cancel"), "cancel", this, [this] { reject(); }), start_});
    buttons->insertWidget(0, verdict_, 1);
    auto* layout = new QVBoxLayout(this);
    layout->addLayout(top, 1);
    layout->addLayout(bottom);
    layout->addLayout(buttons);
    resize(1160, 700);

    pause_.setSingleShot(true);
    connect(&pause_, &QTimer::timeout, this, &CompareDialog::estimate);
    connect(&estimator_, &Background::failed, this,
            [this](const Message& message) { showVerdict(worded(message), true); });
    connect(picker_, &ModelPicker::changed, this, &CompareDialog::refresh);
    for (QComboBox* box : {protocol_, device_, shotChoice_, refit_, reference_, alternative_})
        connect(box, &QComboBox::currentIndexChanged, this, &CompareDialog::refresh);
    for (QSpinBox* box : {folds_, repeats_}) connect(box, &QSpinBox::valueChanged, this, &CompareDialog::refresh);
    for (QLineEdit* edit : {shots_, windows_, people_, folder_})
        connect(edit, &QLineEdit::textChanged, this, &CompareDialog::refresh);
    for (QCheckBox* box : {segments_, samePeople_}) connect(box, &QCheckBox::toggled, this, &CompareDialog::refresh);
    refreshFields(workspace.study().evaluation.reference);
    refresh();
}

QLayout* CompareDialog::protocolForm() {
    const Evaluation& plan = workspace_.study().evaluation;
    setChoices(protocol_,
               {{tr("Leave one subject out"), "leave-one-subject-out"},
                {tr("Groups of subjects"), "subject-k-fold"},
                {tr("Within each subject"), "within-subject"},
                {tr("Across sessions"), "cross-session"},
                {tr("Separate test files"), "train-test"}},
               plan.protocol);
    setChoices(device_, {{tr("Automatic"), "auto"}, {"CPU", "cpu"}, {"CUDA", "cuda"}, {tr("Slurm cluster"), "slurm"}},
               "auto");
    folds_->setRange(2, 1000);
    folds_->setValue(static_cast<int>(plan.folds));
    repeats_->setRange(1, 1000);
    repeats_->setValue(static_cast<int>(plan.repeats));
    shots_->setText(numbersText({plan.shots.begin(), plan.shots.end()}));
    shots_->setToolTip(tr("Calibration trials of each class"));
    windows_->setText(numbersText(plan.windows));
    windows_->setPlaceholderText(tr("The whole epoch"));
    setChoices(shotChoice_, {{tr("Earliest"), "earliest"}, {tr("Random"), "random"}}, plan.shotChoice);
    segments_->setText(tr("Segments"));
    segments_->setToolTip(tr("Cut each trial into as many whole windows as fit"));
    segments_->setChecked(plan.segments);
    people_->setText(numbersText({plan.trainingPeople.begin(), plan.trainingPeople.end()}));
    people_->setPlaceholderText(tr("All"));
    samePeople_->setText(tr("A name in both sets of files is one person"));
    samePeople_->setChecked(hasSamePeople());
    setChoices(refit_,
               {{tr("Then train all models"), "true"},
                {tr("Train no model"), "false"},
                {tr("Train only classical models"), ""}},
               plan.refit ? (*plan.refit ? "true" : "false") : "");
    refit_->setToolTip(tr(
        "Validation trials decide checkpoints and grids. Models are comparable if all or none learn from them too."));
    setChoices(alternative_, {{tr("Differs"), "two-sided"}, {tr("Is better"), "greater"}, {tr("Is worse"), "less"}},
               plan.alternative);
    reference_->setSizeAdjustPolicy(QComboBox::AdjustToMinimumContentsLengthWithIcon);
    reference_->setMinimumContentsLength(8);
    auto* form = new QFormLayout;
    form->addRow(plainLabel(tr("Protocol"), "heading"));
    form->addRow(named(protocol_, "protocol", tr("Protocol")));
    form->addRow(meaning_);
    form->addRow(named(picture_, "foldPicture", tr("Folds")));
    form->addRow(tr("Folds"), named(folds_, "folds", tr("Folds")));
    form->addRow(tr("Seeds"), named(repeats_, "repeats", tr("Seeds")));
    form->addRow(named(samePeople_, "samePeople", samePeople_->text()));
    form->addRow(tr("Validation trials"), named(refit_, "refit", tr("Validation trials")));
    form->addRow(tr("Shots"), inLine({named(shots_, "shots", tr("Shots")),
                                      named(shotChoice_, "shotChoice", tr("Choice of shots"))}));
    form->addRow(tr("Windows (s)"),
                 inLine({named(windows_, "windows", tr("Windows (s)")), named(segments_, "segments", tr("Segments"))}));
    form->addRow(tr("Training people"), named(people_, "trainingPeople", tr("Training people")));
    form->addRow(tr("Test whether"), inLine({named(reference_, "reference", tr("Reference model")),
                                             named(alternative_, "alternative", tr("Test whether"))}));
    form->addRow(tr("Device"), named(device_, "device", tr("Device")));
    return form;
}

Study CompareDialog::edited() const {
    Study study = workspace_.study();
    study.models = picker_->chosen();
    Evaluation& plan = study.evaluation;
    plan.protocol = protocol_->currentData().toString();
    plan.folds = folds_->value();
    plan.repeats = repeats_->value();
    plan.windows = parseNumbers(windows_->text(), tr("Windows (s)"));
    plan.shots = parseCounts(shots_->text(), tr("Shots"));
    if (plan.shots.empty()) plan.shots = {0};
    plan.shotChoice = shotChoice_->currentData().toString();
    plan.segments = segments_->isChecked() && !plan.windows.empty();
    plan.trainingPeople = parseCounts(trainsOnOthers() ? people_->text() : QString(), tr("Training people"));
    if (plan.protocol != "cross-session") plan.testSessions.clear();
    std::ranges::sort(plan.trainingPeople);
    if (samePeople_->isChecked() != hasSamePeople()) plan.samePeople = samePeople_->isChecked();
    const QString refit = refit_->currentData().toString();
    plan.refit = refit.isEmpty() ? std::nullopt : std::optional(refit == "true");
    plan.reference = reference_->currentData().toString();
    plan.alternative = alternative_->currentData().toString();
    if (study.models.empty()) refuse(tr("Tick at least one model."));
    if (folder_->text().trimmed().isEmpty()) refuse(tr("Name a run folder."));
    std::ranges::sort(plan.shots);
    validate(study);
    return study;
}

QString CompareDialog::folder() const {
    return QDir::cleanPath(QDir(workspace_.study().folder).absoluteFilePath(folder_->text().trimmed()));
}

QString CompareDialog::studyPath() const {
    const Study study = edited();
    if (!workspace_.path().isEmpty() && workspace_.history().isClean() &&
        studyToToml(study) == studyToToml(workspace_.study()))
        return workspace_.path();
    QString path = folder() + ".toml";
    for (int number = 2; QFileInfo::exists(path) && readFile(path) != studyToToml(study.withAbsolutePaths()); ++number)
        path = formatted("%1-%2.toml", folder(), number);
    return path;
}

QStringList CompareDialog::arguments() const {
    const QString device = device_->currentData().toString();
    return {"run", studyPath(), "--out", folder(), device == "slurm" ? "--executor" : "--device", device};
}

void CompareDialog::showVerdict(const QString& text, bool isProblem) {
    verdict_->setText(text);
    verdict_->setProperty("role", isProblem ? "problem" : "hint");
    style()->polish(verdict_);
    start_->setEnabled(!isProblem);
}

bool CompareDialog::hasSamePeople() const {
    return workspace_.study().evaluation.samePeople.value_or(sharesPeople(dataset_->epochs));
}

bool CompareDialog::trainsOnOthers() const { return protocol_->currentIndex() != 2 && protocol_->currentIndex() != 3; }

void CompareDialog::refreshFields(const QVariant& reference) {
    Choices references{{tr("Any pair"), ""}};
    for (const ModelSpec& spec : picker_->chosen()) references.append({spec.label, spec.label});
    setChoices(reference_, references, reference);
    if (reference_->currentIndex() == 0) {
        const QSignalBlocker quiet(alternative_);
        alternative_->setCurrentIndex(0);
    }
    alternative_->setEnabled(reference_->currentIndex() > 0);
    folds_->setEnabled(protocol_->currentIndex() == 1 || protocol_->currentIndex() == 2);
    people_->setEnabled(trainsOnOthers());
    segments_->setEnabled(!windows_->text().trimmed().isEmpty());
    samePeople_->setVisible(!workspace_.study().testData.isEmpty());
}

void CompareDialog::refresh() {
    const QStringList meanings{tr("Each person is tested by a model that never saw them."),
                               tr("People are split into groups, and each group is tested by a model of the others."),
                               tr("Each person has their own model, tested on runs or blocks that it never saw."),
                               tr("Each session is tested by a model of the same person's other sessions."),
                               tr("One model is trained on the files and tested on the study's test files.")};
    meaning_->setText(meanings[protocol_->currentIndex()]);
    refreshFields(reference_->currentData());
    try {
        command_->setText(commandLine(arguments()));
        command_->setCursorPosition(0);
        // The folder's name has no bearing on the time.
        const QString work = studyToToml(edited()) + device_->currentText();
        if (std::exchange(estimatedWork_, work) == work) return;
        estimator_.cancel();
        showVerdict(tr("Estimating the time…"), false);
        pause_.start(250);
    } catch (const InputError& error) {
        estimatedWork_.clear();
        estimator_.cancel();
        pause_.stop();
        command_->clear();
        showVerdict(worded(error), true);
    }
}

void CompareDialog::estimate() {
    const auto dataset = dataset_;
    estimator_.start(
        [study = edited(), dataset](const Reporter&) {
            for (const double window : study.evaluation.windows)
                std::ignore = segmentsPerTrial(dataset->epochs, study, window);
            return std::pair(ModelCatalog().resolve(study), makeFolds(dataset->epochs, study));
        },
        [this, dataset](const std::pair<Study, std::vector<Fold>>& plan) {
            const Study& study = plan.first;
            picture_->setFolds(plan.second, dataset->epochs.count());
            double trials = 0;
            for (const Fold& fold : plan.second) trials += fold.train.size();
            const Index tasks = std::ssize(plan.second) * study.evaluation.repeats *
                                std::max<Index>(1, std::ssize(study.evaluation.windows)) *
                                std::max<Index>(1, std::ssize(study.evaluation.trainingPeople));
            // Times are measured on the shortest window. A refit trains once more, on a quarter more trials.
            const Numbers& windows = study.evaluation.windows;
            const double trialsEach =
                trials / plan.second.size() * (study.evaluation.refit.value_or(false) ? 2.25 : 1) *
                (windows.empty() ? 1 : segmentsPerTrial(dataset->epochs, study, std::ranges::min(windows)));
            estimator_.start(
                [study, dataset, device = device_->currentData().toString()](const Reporter& reporter) {
                    return checkModels(study, dataset->epochs, device == "slurm" ? "cpu" : device, true, reporter);
                },
                [=, this](const QJsonObject& report) {
                    constexpr double startSeconds = 2;
                    double seconds = 0;
                    for (const QJsonValue perTrial : report["seconds"].toObject())
                        seconds += tasks * (startSeconds + perTrial.toDouble() * trialsEach);
                    const int cores = QThread::idealThreadCount();
                    const QString devices = report["gpus"].toInt() > 0
                                                ? formatted(tr("GPUs: %1"), report["gpus"].toInt())
                                                : formatted(tr("CPU cores: %1"), cores);
                    showVerdict(formatted(tr("Tasks: %1 · %2 · Without early stopping, about %3 on the CPU."),
                                          tasks * study.models.size(), devices, roughDuration(seconds / cores)),
                                false);
                });
        });
}

void CompareDialog::accept() {
    const bool ready = attempt(this, [this] {
        const Study study = edited();
        const QString path = studyPath();
        makeFolder(QFileInfo(folder()).path());
        if (path != workspace_.path()) writeFile(path, studyToToml(study.withAbsolutePaths()));
        workspace_.edit(tr("Compare models"), study);
    });
    if (!ready) return;
    pause_.stop();
    estimator_.cancel();
    QDialog::accept();
}

} // namespace evoke
