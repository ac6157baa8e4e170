#include "widgets/pages/figure_controls.h"

#include "core/base/files.h"
#include "core/run/tables.h"
#include "widgets/figures/cleaning_figures.h"
#include "widgets/figures/kinds.h"

namespace evoke {
namespace {

Choices numbered(const QStringList& texts) {
    Choices choices;
    for (const QString& text : texts) choices.append({text, static_cast<qint64>(choices.size())});
    return choices;
}

template <typename Values>
Choices numberedValues(const Values& values) {
    QStringList texts;
    for (const auto& value : values)
        texts << QString::number(static_cast<double>(value), 'g',
                                 std::is_integral_v<typename Values::value_type> ? 9 : 3);
    return numbered(texts);
}

Choices withDefault(const QString& text, const QStringList& others) {
    return Choices{{text, QString()}} + choicesOf(others);
}

} // namespace

FigureControls::FigureControls(Workspace& workspace) : workspace_(workspace) {
    column_->setSpacing(6);
    addResultControls();
    addDataControls();
    addExplanationControls();
    addViews();
    addCursor();
    column_->addStretch();
}

void FigureControls::refresh(const Explanation* explanation) {
    explanation_ = explanation;
    QStringList wanted = figureKind(workspace_.request().kind).controls.split(' ');
    // What the study or the run leaves no choice in is hidden. What hangs on another control keeps its place.
    const QStringList steady{"layer", "explained", "time", "reject", "trial", "subject", "class", "channel"};
    for (const Control& control : controls_) {
        const bool offers = wanted.contains(control.key) && control.refresh();
        control.row->setVisible(offers || (wanted.contains(control.key) && steady.contains(control.key)));
        // Contrast-CAM takes every test trial.
        control.row->setEnabled(offers &&
                                (control.key != "confidence" || workspace_.request().method != "contrast-cam"));
    }
    explanation_ = nullptr;
}

void FigureControls::add(const QString& key, const QString& title, QWidget* editor, std::function<bool()> refresh) {
    auto* row = new QWidget;
    auto* layout = new QVBoxLayout(row);
    layout->setContentsMargins({});
    layout->setSpacing(1);
    if (qobject_cast<QAbstractButton*>(editor) == nullptr) layout->addWidget(plainLabel(title, "hint"));
    layout->addWidget(named(editor, key, title));
    column_->addWidget(row);
    controls_.push_back({key, row, std::move(refresh)});
}

template <typename Value>
void FigureControls::addChoice(const QString& key, const QString& title, Value FigureRequest::* field,
                               const std::function<Choices()>& choices) {
    using Stored = std::conditional_t<std::is_same_v<Value, Index>, qint64, Value>;
    auto* box = new QComboBox;
    box->setSizeAdjustPolicy(QComboBox::AdjustToMinimumContentsLengthWithIcon);
    connect(box, &QComboBox::currentIndexChanged, this, [=, this] {
        workspace_.choose([&](FigureRequest& request) {
            // Another model has other layers, and explains other trials.
            if (key == "model" || key == "second" || key == "method") request.layer.clear();
            if (key == "task") request.components.reset();
            if (key != "explained") request.trial = -1;
            request.*field = box->currentData().value<Stored>();
        });
    });
    add(key, title, box, [=, this] {
        const FigureRequest& request = workspace_.request();
        const bool ran = workspace_.results().run && !workspace_.results().run->models.empty();
        setChoices(box, choices(),
                   key == "model" && ran ? QVariant(workspace_.results().preferredModel(request))
                                         : QVariant(Stored(request.*field)));
        return box->count() > 1;
    });
}

void FigureControls::addFlag(const QString& key, const QString& title, bool FigureRequest::* field) {
    auto* box = new QCheckBox(title);
    connect(box, &QCheckBox::clicked, this,
            [=, this](bool checked) { workspace_.choose([&](FigureRequest& request) { request.*field = checked; }); });
    add(key, title, box, [=, this] {
        box->setChecked(workspace_.request().*field);
        return true;
    });
}

void FigureControls::addNumber(const QString& key, const QString& title, double FigureRequest::* field, Interval range,
                               double step) {
    auto* box = new QDoubleSpinBox;
    box->setRange(range.from, range.to);
    box->setSingleStep(step);
    box->setKeyboardTracking(false);
    connect(box, &QDoubleSpinBox::valueChanged, this,
            [=, this](double value) { workspace_.choose([&](FigureRequest& request) { request.*field = value; }); });
    add(key, title, box, [=, this] {
        const QSignalBlocker quiet(box);
        if (box->value() != workspace_.request().*field) box->setValue(workspace_.request().*field);
        return true;
    });
}

Choices FigureControls::models() const {
    QStringList labels;
    if (const auto& run = workspace_.results().run) {
        for (const ModelResult& result : run->models) labels << result.label;
    }
    labels.removeDuplicates();
    return choicesOf(labels);
}

void FigureControls::addDataControls() {
    const FigureSource& source = workspace_.source();
    const auto listed = [this](const QString& first, QStringList (*names)(const Epochs&)) {
        return [this, first, names] {
            const FigureSource& source = workspace_.shown();
            return withDefault(first, source.dataset ? names(source.epochs()) : QStringList());
        };
    };
    addChoice("file", tr("File"), &FigureRequest::file, [&source] {
        QStringList names;
        for (const DataFile& file : source.files)
            names << QStringList{file.subject, file.session, QFileInfo(file.path).fileName()}.join(" · ");
        return numbered(names);
    });
    addChoice("subject", tr("Person"), &FigureRequest::subject,
              listed(tr("Everyone"), [](const Epochs& epochs) { return epochs.subjects(); }));
    addChoice("channel", tr("Channel"), &FigureRequest::channel,
              listed(tr("Largest difference"), [](const Epochs& epochs) { return epochs.channels; }));
    addChoice("class", tr("Class"), &FigureRequest::className,
              listed(tr("All"), [](const Epochs& epochs) { return epochs.classes; }));
    auto* trial = new QSpinBox;
    connect(trial, &QSpinBox::valueChanged, this,
            [this](int value) { workspace_.choose([&](FigureRequest& request) { request.trial = value - 1; }); });
    add("trial", tr("Epoch"), trial, [=, this, &source] {
        const QSignalBlocker quiet(trial);
        if (!source.dataset) return false;
        trial->setRange(1, static_cast<int>(source.epochs().count()));
        trial->setValue(static_cast<int>(workspace_.request().trial) + 1);
        return true;
    });
    addNumber("span", tr("Seconds shown"), &FigureRequest::spanSeconds, {0.2, 120}, 1);
    addNumber("gain", tr("Gain"), &FigureRequest::gain, {0.05, 50}, 0.25);
    addFlag("filtered", tr("Filter for display"), &FigureRequest::filtered);
    addChoice("rhythm", tr("Band"), &FigureRequest::rhythm, [] {
        Choices choices;
        for (const Rhythm& rhythm : rhythms()) choices.append({rhythm.title(), rhythm.name});
        return choices;
    });
    addFlag("onHead", tr("On the 3-D head"), &FigureRequest::onHead);
    addFlag("importance", tr("Show the explanation"), &FigureRequest::importance);
    add("reject", tr("Reject this epoch"), button(tr("Reject this epoch"), "", this, [this] { rejectTrial(); }),
        [&source] { return source.dataset != nullptr; });
}

void FigureControls::rejectTrial() {
    const Epochs& epochs = workspace_.shown().epochs();
    const Trial& trial = epochs.trials[std::clamp<Index>(workspace_.request().trial, 0, epochs.count() - 1)];
    Study study = workspace_.study();
    const std::vector<DataFile>& files = workspace_.shown().files;
    if (trial.file >= std::ssize(files))
        return showProblem(this, Message(tr("The recordings cannot be found, so the epochs cannot be made again.")));
    study.preprocess.exclude << trialAddress(files[trial.file], files, trial.onsetSeconds);
    workspace_.edit(tr("Reject this epoch"), study);
}

void FigureControls::addResultControls() {
    const auto current = [this] { return workspace_.results().run; };
    addChoice("model", tr("Model"), &FigureRequest::model, [this] { return models(); });
    addChoice("second", tr("Beside it"), &FigureRequest::secondModel,
              [this] { return withDefault(tr("Nothing"), {}) + models(); });
    addChoice("method", tr("Method"), &FigureRequest::method, [] {
        Choices choices;
        for (const QString& method : explanationMethods()) choices.append({methodTitle(method), method});
        return choices;
    });
    addChoice("layer", tr("Layer"), &FigureRequest::layer, [this] {
        return withDefault(tr("Default"),
                           explanation_ != nullptr ? toStrings(explanation_->facts["layers"]) : QStringList());
    });
    addChoice("score", tr("Score"), &FigureRequest::score, [current] {
        const auto run = current();
        Choices choices{{tr("Main score"), QString()}};
        for (const QString& score : run ? run->summary["models"][0]["mean"].toObject().keys() : QStringList())
            choices.append({scoreTitle(score), score});
        return choices;
    });
    addChoice("shots", tr("Shots"), &FigureRequest::shots, [current] {
        const auto run = current();
        return run ? numberedValues(run->folder.study().evaluation.shots) : Choices();
    });
    addChoice("window", tr("Window (s)"), &FigureRequest::window, [current] {
        const auto run = current();
        return run ? numberedValues(run->folder.windows()) : Choices();
    });
    addChoice("fold", tr("Fold"), &FigureRequest::fold, [current] {
        const auto run = current();
        Indices folds = sequence(run ? std::ssize(run->folder.folds()) : 0);
        for (Index& fold : folds) ++fold;
        return numberedValues(folds);
    });
    addChoice("colour", tr("Colour by"), &FigureRequest::colourBy, [] {
        return Choices{{tr("Class"), "class"}, {tr("Person"), "subject"}, {tr("Correctness"), "correctness"}};
    });
    addChoice("trials", tr("Trials"), &FigureRequest::trials, [] {
        return Choices{
            {tr("Test"), "test"}, {tr("Test and training"), "training"}, {tr("Test and mirrored"), "mirror"}};
    });
    addChoice("space", tr("Features"), &FigureRequest::space, [current] {
        const auto run = current();
        return run ? Choices{{tr("What decides"), "decision"}, {tr("All"), "all"}} : Choices();
    });
    addFlag("raw", tr("Raw epochs"), &FigureRequest::raw);
    addFlag("recall", tr("Colour by share"), &FigureRequest::recall);
}

void FigureControls::addExplanationControls() {
    addNumber("confidence", tr("Least confidence"), &FigureRequest::confidence, {0, 1}, 0.05);
    addChoice("explained", tr("Trial"), &FigureRequest::trial, [this] {
        Choices choices{{tr("All"), qint64{-1}}};
        const QString& subject = workspace_.request().subject;
        for (const Index index : explanation_ != nullptr ? explanation_->trials : Indices()) {
            const Epochs& epochs = workspace_.shown().epochs();
            const Trial& trial = epochs.trials[index];
            if (subject.isEmpty() || trial.subject == subject)
                choices.append({formatted("%1 · %2 · %3", trial.subject, trial.number, epochs.classes[trial.label]),
                                static_cast<qint64>(index)});
        }
        return choices;
    });
    addChoice("task", tr("Kind of task"), &FigureRequest::taskKind, [this] {
        if (workspace_.study().paradigm != "erp") return Choices();
        return Choices{{tr("As the study says"), QString()},
                       {tr("Oddball or speller"), "oddball"},
                       {tr("Error feedback"), "feedback"},
                       {tr("Response errors"), "response"},
                       {tr("Language"), "language"},
                       {tr("Faces"), "faces"},
                       {tr("Other"), "other"}};
    });
    const auto editComponents = [this] {
        QStringList lines;
        for (const auto& [name, window] : workspace_.request().componentsIn(workspace_.study()))
            lines << formatted("%1=%2:%3", name, window.from, window.to);
        bool accepted = false;
        QString text = QInputDialog::getMultiLineText(this, tr("Component windows"), tr("One a line, in seconds:"),
                                                      lines.join('\n'), &accepted);
        if (accepted)
            attempt(this, [&] {
                workspace_.choose(
                    [&](FigureRequest& request) { request.components = parseComponents(text.replace('\n', ',')); });
            });
    };
    add("components", tr("Component windows"), button(tr("Components…"), "", this, editComponents),
        [this] { return workspace_.study().paradigm == "erp"; });
}

void FigureControls::showCursor(const Figure& figure) {
    const QSignalBlocker quiet(slider_);
    for (const auto& row : figure.rows) {
        const double seconds = row.back().cursor.value_or(NAN);
        if (!std::isnan(seconds) && !slider_->isSliderDown() && !player_.isActive())
            slider_->setValue(static_cast<int>(workspace_.shown().epochs().sampleAt(seconds)));
    }
}

void FigureControls::addViews() {
    auto* box = new QComboBox;
    const Choices views{{tr("Oblique"), "oblique"},  {tr("From above"), "top"},     {tr("From the front"), "front"},
                        {tr("From behind"), "back"}, {tr("From the left"), "left"}, {tr("From the right"), "right"}};
    setChoices(box, views, {});
    box->setPlaceholderText(tr("Turned by hand"));
    connect(box, &QComboBox::currentIndexChanged, this, [=, this] {
        const QPointF angles = standardViews().value(box->currentData().toString());
        workspace_.choose(
            [&](FigureRequest& request) { std::tie(request.turn, request.tilt) = std::pair(angles.x(), angles.y()); });
    });
    add("view", tr("View"), box, [=, this] {
        const QSignalBlocker quiet(box);
        box->setCurrentIndex(
            box->findData(standardViews().key({workspace_.request().turn, workspace_.request().tilt})));
        return true;
    });
}

void FigureControls::addPlayer() {
    play_ = button(tr("Play"), "play", this, [] {});
    play_->setCheckable(true);
    connect(play_, &QPushButton::toggled, this, [this](bool playing) {
        play_->setText(playing ? tr("Pause") : tr("Play"));
        playing ? player_.start(33) : player_.stop();
    });
    connect(&player_, &QTimer::timeout, this, [this] {
        if (!play_->isVisible()) return play_->setChecked(false);
        // Any epoch passes in a few seconds.
        const int next = slider_->value() + slider_->maximum() / 200 + 1;
        slider_->setValue(next > slider_->maximum() ? 0 : next);
    });
    add("time", tr("Play"), play_, [this] { return workspace_.shown().dataset != nullptr; });
    play_->setObjectName("play");
}

void FigureControls::addCursor() {
    connect(slider_, &QSlider::valueChanged, this, [this](int sample) {
        workspace_.choose(
            [&](FigureRequest& request) { request.seconds = workspace_.shown().epochs().secondsAt(sample); });
    });
    add("time", tr("Time cursor"), slider_, [this] {
        const QSignalBlocker quiet(slider_);
        if (!workspace_.shown().dataset) return false;
        slider_->setMaximum(static_cast<int>(workspace_.shown().epochs().length) - 1);
        return true;
    });
    addPlayer();
    auto* reset = button(tr("Back to the peak"), "", this,
                         [this] { workspace_.choose([](FigureRequest& request) { request.seconds.reset(); }); });
    add("time", tr("Back to the peak"), reset, [this] { return workspace_.request().seconds.has_value(); });
    reset->setObjectName("peak");
}

} // namespace evoke
