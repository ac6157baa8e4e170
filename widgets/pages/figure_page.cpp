#include "widgets/pages/figure_page.h"

#include "core/stats/scores.h"
#include "widgets/figures/kinds.h"
#include "widgets/window/messages.h"

namespace evoke {
namespace {

struct Made {
    Figure figure;
    std::shared_ptr<const Explanation> explanation;
    std::shared_ptr<const Recording> recording;
};

} // namespace

FigurePage::FigurePage(Workspace& workspace)
    : workspace_(workspace),
      controls_(new FigureControls(workspace)),
      cancel_(button(tr("Cancel"), "cancelFigure", this,
                     [this] {
                         maker_.cancel();
                         say(tr("Cancelled."));
                     })),
      position_(named(new QScrollBar(Qt::Horizontal), "position", tr("Position in the recording"))) {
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
    layout->addWidget(sidePanel, 0, 1, 2, 1);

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
    connect(&maker_, &Background::failed, this, [this](const QString& message) { say(message); });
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
}

void FigurePage::showEvent(QShowEvent* /*event*/) { refresh(); }

void FigurePage::say(const QString& message, bool busy) {
    patience_.stop();
    message_->setText(translatedMessage(message));
    progress_->setMaximum(0);
    progress_->setVisible(busy);
    cancel_->setVisible(busy && !workspace_.isLoading());
    stack_->setCurrentIndex(0);
}

void FigurePage::refresh() {
    const FigureRequest& request = workspace_.request();
    if (!isVisible() || request.kind.isEmpty()) return;
    if (std::exchange(shownKind_, request.kind) != request.kind || workspace_.isLoading()) {
        maker_.cancel();
        say({});
    }
    controls_->refresh(explanation_.get());
    position_->setVisible(request.kind == "recording");
    const QMap<QString, QString> hints{
        {"recording", tr("Scroll to move, Ctrl and scroll to zoom. Click a trace to mark its channel as bad.")},
        {"epoch", tr("Scroll to page through the epochs.")},
        {"head", tr("Drag the head to turn it. Click an electrode to see its averages.")},
        {"confusion", tr("Click a cell to list its trials.")},
        {"tsne", tr("Click a point to open its trial.")},
        {"pca", tr("Click a point to open its trial.")}};
    hint_->setText(hints.value(request.kind, figureKind(request.kind).controls.contains("time")
                                                 ? tr("Drag along a time axis to move the cursor in every view.")
                                                 : QString()));
    if (workspace_.isLoading()) return say(tr("Reading the recordings…"), true);
    if (!workspace_.problem().isEmpty() && request.kind != "recording") return say(workspace_.problem());
    if (!patience_.isActive()) patience_.start(400);
    maker_.start(
        [source = workspace_.source(), request](const Reporter& reporter) {
            FigureRequest own = request;
            own.reporter = reporter;
            Made made{makeFigure(source, own)};
            if (own.kind == "eigen-cam") made.explanation = explanationOf(source, own, source.preferredModel(own));
            if (own.kind == "recording") made.recording = recordingOf(source, own.file);
            return made;
        },
        [this](Made made) {
            patience_.stop();
            recording_ = made.recording;
            if (std::exchange(explanation_, made.explanation) != made.explanation)
                controls_->refresh(explanation_.get());
            if (recording_) {
                const int span = qRound(1000 * workspace_.request().spanSeconds);
                position_->setRange(0,
                                    std::max(0, qRound(1000 * recording_->samples.cols() / recording_->sfreq) - span));
                position_->setPageStep(span);
                position_->setSingleStep(span / 10);
            }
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
            request.channel = workspace_.source().epochs().channels.value(pick.channel);
        });
    } else if (pick.trial >= 0) {
        openTrial(pick.trial);
    } else if (kind == "recording") {
        toggleBadChannel(std::llround(-pick.y));
    } else if (kind == "confusion") {
        attempt(this, [&] { listTrials(std::llround(-pick.y), std::llround(pick.x)); });
    }
}

void FigurePage::scroll(double steps, Qt::KeyboardModifiers modifiers) {
    if (shownKind_ == "recording" && modifiers.testFlag(Qt::ControlModifier)) {
        workspace_.choose([&](FigureRequest& request) {
            request.spanSeconds = std::clamp(request.spanSeconds * std::pow(0.8, steps), 0.2, 120.0);
        });
    } else if (shownKind_ == "recording") {
        position_->setValue(position_->value() - qRound(steps * position_->singleStep()));
    } else if (shownKind_ == "epoch" && workspace_.source().dataset) {
        const Index last = workspace_.source().epochs().count() - 1;
        workspace_.choose([&](FigureRequest& request) {
            request.trial = std::clamp<Index>(std::max<Index>(0, request.trial) + (steps > 0 ? -1 : 1), 0, last);
        });
    }
}

void FigurePage::toggleBadChannel(Index channel) {
    if (!recording_ || channel < 0 || channel >= std::ssize(recording_->channels)) return;
    Study study = workspace_.study();
    const QString entry =
        workspace_.source().files.at(workspace_.request().file).subject + '/' + recording_->channels[channel].name;
    if (!study.preprocess.badChannels.removeOne(entry)) study.preprocess.badChannels << entry;
    workspace_.edit(tr("Mark a bad channel"), study);
}

void FigurePage::openTrial(Index trial) {
    Q_EMIT kindWanted("epoch");
    workspace_.choose([&](FigureRequest& request) { request.trial = trial; });
}

void FigurePage::listTrials(Index truth, Index guess) {
    const FigureSource& source = workspace_.source();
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
