#include "widgets/pages/figure_page.h"

#include "core/stats/scores.h"
#include "widgets/figures/kinds.h"

namespace evoke {
namespace {

struct Made {
    Figure figure;
    std::shared_ptr<const Explanation> explanation;
    ShownRecording recording;
};

/// More would be too thin to judge.
constexpr Index channelsShown = 32;
constexpr Index componentsShown = 5;

} // namespace

FigurePage::FigurePage(Workspace& workspace)
    : workspace_(workspace),
      controls_(new FigureControls(workspace)),
      cancel_(button(tr("Cancel"), "cancelFigure", this,
                     [this] {
                         maker_.cancel();
                         say(tr("Cancelled."));
                     })),
      position_(named(new QScrollBar(Qt::Horizontal), "position", tr("Position in the recording"))),
      rows_(named(new QScrollBar(Qt::Vertical), "rows", tr("Channels or components"))),
      marks_(new CleaningMarks(workspace, view_)) {
    message_->setObjectName("message");
    message_->setAlignment(Qt::AlignCenter);
    progress_->setFixedSize(260, 8);
    progress_->setTextVisible(false);
    position_->setFocusPolicy(Qt::StrongFocus);
    auto* waiting = new QWidget;
    auto* centre = new QVBoxLayout(waiting);
    centre->addStretch();
    centre->addWidget(message_);
    centre->addLayout(inLine({nullptr, progress_, cancel_, nullptr}));
    centre->addStretch();
    stack_->addWidget(waiting);
    stack_->addWidget(view_);
    auto* side = new QVBoxLayout;
    side->setContentsMargins({});
    side->addWidget(controls_, 1);
    side->addWidget(hint_);
    hint_->setMargin(9);
    QScrollArea* sidePanel = scrolling(side);
    sidePanel->setFixedWidth(196);
    auto* layout = new QGridLayout(this);
    layout->setContentsMargins({});
    layout->setSpacing(0);
    layout->addWidget(stack_, 0, 0);
    layout->addWidget(position_, 1, 0);
    layout->addWidget(rows_, 0, 1);
    layout->addWidget(sidePanel, 0, 2, 2, 1);

    // Quick figures replace each other without a flicker.
    patience_.setSingleShot(true);
    connect(&patience_, &QTimer::timeout, this, [this] {
        if (maker_.isBusy()) say(tr("Working…"), true);
    });
    connect(&workspace, &Workspace::requestChanged, this, &FigurePage::refresh);
    connect(&workspace, &Workspace::sourceChanged, this, [this] {
        explanation_.reset();
        refresh();
    });
    connect(&maker_, &Background::failed, this, [this](const Message& message) { say(worded(message)); });
    const auto showProgress = [this](double fraction) {
        progress_->setMaximum(100);
        progress_->setValue(qRound(100 * fraction));
    };
    connect(&maker_, &Background::progressed, this, showProgress);
    connect(&workspace, &Workspace::loadingProgressed, this, showProgress);
    connect(view_, &FigureView::picked, this, &FigurePage::respond);
    connect(view_, &FigureView::scrolled, this, &FigurePage::scroll);
    connect(position_, &QScrollBar::valueChanged, this,
            [this](int ms) { workspace_.choose([&](FigureRequest& request) { request.startSeconds = ms / 1000.0; }); });
    connect(rows_, &QScrollBar::valueChanged, this,
            [this](int row) { workspace_.choose([&](FigureRequest& request) { request.firstRow = row; }); });
}

void FigurePage::showEvent(QShowEvent* /*event*/) { refresh(); }

void FigurePage::say(const QString& message, bool busy) {
    patience_.stop();
    message_->setText(message);
    progress_->setMaximum(0);
    progress_->setVisible(busy);
    cancel_->setVisible(busy && !workspace_.isLoading());
    stack_->setCurrentIndex(0);
}

void FigurePage::refresh() {
    const FigureRequest& request = workspace_.request();
    if (!isVisible() || request.kind.isEmpty()) return;
    const bool needsEpochs = !figureKind(request.kind).controls.contains("file") && !workspace_.showsEarlier();
    const bool waits =
        workspace_.isLoading() && !workspace_.showsEarlier() && (needsEpochs || workspace_.source().files.empty());
    if (std::exchange(shownKind_, request.kind) != request.kind || waits) {
        maker_.cancel();
        say({});
    }
    controls_->refresh(explanation_.get());
    const bool pages = request.kind == "recording" || request.kind == "ica";
    position_->setVisible(pages);
    if (!pages) rows_->hide();
    const QMap<QString, QString> hints{
        {"recording", tr("Scroll to move, with Ctrl to zoom, with Shift for more channels. Click a trace to mark its "
                         "channel as bad for this person. Drag to mark a bad span, and click it to clear it.")},
        {"ica", tr("Click a map to remove or keep its component. Scroll with Shift for more components.")},
        {"epoch", tr("Scroll to page through the epochs.")},
        {"head", tr("Drag the head to turn it. Click an electrode to see its averages.")},
        {"confusion", tr("Click a cell to list its trials.")},
        {"tsne", tr("Click a point to open its trial.")},
        {"pca", tr("Click a point to open its trial.")}};
    hint_->setText(hints.value(request.kind, figureKind(request.kind).controls.contains("time")
                                                 ? tr("Drag along a time axis to move the cursor in every view.")
                                                 : QString()));
    if (waits) return say(tr("Reading the recordings…"), true);
    if (!workspace_.problem().isEmpty() && needsEpochs) return say(worded(workspace_.problem()));
    if (!patience_.isActive()) patience_.start(400);
    maker_.start(
        [source = workspace_.shown(), request](const Reporter& reporter) {
            FigureRequest own = request;
            own.reporter = reporter;
            own.mostRows = own.kind == "ica" ? componentsShown : channelsShown;
            Made made{makeFigure(source, own)};
            if (own.kind == "eigen-cam") made.explanation = explanationOf(source, own, source.preferredModel(own));
            if (own.kind == "recording") made.recording = {source.files[own.file], recordingOf(source, own.file)};
            if (own.kind == "ica")
                made.recording = {source.files[own.file], recordingOf(source, own.file),
                                  componentsOf(source, own.file)};
            return made;
        },
        [this, firstRow = request.firstRow](Made made) {
            patience_.stop();
            if (std::exchange(explanation_, made.explanation) != made.explanation)
                controls_->refresh(explanation_.get());
            if (const auto& recording = made.recording.samples) {
                const int span = qRound(1000 * workspace_.request().spanSeconds);
                position_->setRange(0, std::max(0, qRound(1000 * recording->samples.cols() / recording->sfreq) - span));
                position_->setPageStep(span);
                position_->setSingleStep(span / 10);
                const Index shown = made.recording.components ? componentsShown : channelsShown;
                const QSignalBlocker quiet(rows_);
                rows_->setRange(0, static_cast<int>(std::max<Index>(0, made.recording.rowCount() - shown)));
                rows_->setPageStep(static_cast<int>(shown));
                if (!rows_->isSliderDown()) rows_->setValue(static_cast<int>(workspace_.request().firstRow));
                rows_->setVisible(rows_->maximum() > 0);
                made.recording.firstRow = std::min<Index>(firstRow, rows_->maximum());
            }
            marks_->setShown(made.recording);
            controls_->showCursor(made.figure);
            view_->setFigure(std::move(made.figure));
            stack_->setCurrentWidget(view_);
            Q_EMIT figureShown();
        });
}

void FigurePage::respond(const Pick& pick) {
    const QString kind = workspace_.request().kind;
    if (pick.onTimeAxis) {
        workspace_.choose([&](FigureRequest& request) { request.seconds = pick.x; });
    } else if (pick.moved) {
        if (!pick.onHead) return;
        workspace_.choose([moved = *pick.moved](FigureRequest& request) {
            request.turn += moved.x() / 150.0;
            request.tilt = std::clamp(request.tilt + moved.y() / 150.0, -0.3, pi / 2);
        });
    } else if (pick.channel >= 0 && figureKind(kind).controls.split(' ').contains("channel")) {
        workspace_.choose([&](FigureRequest& request) {
            request.channel = workspace_.shown().epochs().channels.value(pick.channel);
        });
    } else if (pick.trial >= 0) {
        openTrial(pick.trial);
    } else if (kind == "confusion") {
        attempt(this, [&] { listTrials(std::llround(-pick.y), std::llround(pick.x)); });
    }
}

void FigurePage::scroll(double steps, Qt::KeyboardModifiers modifiers) {
    if (position_->isVisible() && modifiers.testFlag(Qt::ShiftModifier)) {
        rows_->setValue(rows_->value() - qRound(steps * rows_->pageStep() / 4));
    } else if (position_->isVisible() && modifiers.testFlag(Qt::ControlModifier)) {
        workspace_.choose([&](FigureRequest& request) {
            request.spanSeconds = std::clamp(request.spanSeconds * std::pow(0.8, steps), 0.2, 120.0);
        });
    } else if (position_->isVisible()) {
        position_->setValue(position_->value() - qRound(steps * position_->singleStep()));
    } else if (shownKind_ == "epoch" && workspace_.shown().dataset) {
        const Index last = workspace_.shown().epochs().count() - 1;
        workspace_.choose([&](FigureRequest& request) {
            request.trial = std::clamp<Index>(std::max<Index>(0, request.trial) + (steps > 0 ? -1 : 1), 0, last);
        });
    }
}

void FigurePage::openTrial(Index trial) {
    Q_EMIT kindWanted("epoch");
    workspace_.choose([&](FigureRequest& request) { request.trial = trial; });
}

void FigurePage::listTrials(Index truth, Index guess) {
    const FigureSource& source = workspace_.shown();
    const FigureRequest& request = workspace_.request();
    const Epochs& epochs = source.epochs();
    const Predictions rows =
        source.model(source.preferredModel(request), request).predictions.of(epochs, request.subject);
    const Indices predicted = predictedClasses(rows.probabilities);
    auto* dialog = new QDialog(this);
    dialog->setAttribute(Qt::WA_DeleteOnClose);
    dialog->setWindowTitle(
        formatted(tr("%1, predicted as %2"), epochs.classes.value(truth), epochs.classes.value(guess)));
    auto* list = named(new QListWidget, "cellTrials", tr("Trials"));
    for (Index row = 0; row < std::ssize(predicted); ++row) {
        if (rows.labels[row] != truth || predicted[row] != guess) continue;
        const Trial& trial = epochs.trials[rows.trials[row]];
        auto* item =
            new QListWidgetItem(formatted(tr("Subject %1, trial %2: probability %3"), trial.subject, trial.number,
                                          QString::number(rows.probabilities(row, guess), 'f', 2)),
                                list);
        item->setData(Qt::UserRole, static_cast<qint64>(rows.trials[row]));
    }
    connect(list, &QListWidget::currentItemChanged, this,
            [this](const QListWidgetItem* item, const QListWidgetItem* before) {
                if (item != nullptr && before != nullptr) openTrial(item->data(Qt::UserRole).toLongLong());
            });
    connect(list, &QListWidget::itemClicked, this,
            [this](const QListWidgetItem* item) { openTrial(item->data(Qt::UserRole).toLongLong()); });
    auto* layout = new QVBoxLayout(dialog);
    layout->addWidget(plainLabel(tr("Click a trial to see its epoch."), "hint"));
    layout->addWidget(list);
    dialog->resize(400, 420);
    dialog->show();
}

} // namespace evoke
