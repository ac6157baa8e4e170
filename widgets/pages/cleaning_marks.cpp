#include "widgets/pages/cleaning_marks.h"

#include <QApplication>

namespace evoke {

CleaningMarks::CleaningMarks(Workspace& workspace, FigureView* view)
    : QObject(view), workspace_(workspace), view_(view), band_(new QRubberBand(QRubberBand::Rectangle, view)) {
    connect(view, &FigureView::picked, this, &CleaningMarks::follow);
    view->installEventFilter(this);
    band_->hide();
}

void CleaningMarks::follow(const Pick& pick) {
    if (!shown_.samples) return;
    if (!pick.moved) pressed_ = pick;
    if (!pressed_ || shown_.components) return;
    const Panel& panel = view_->figure().rows[0][0];
    const Interval seconds = panel.x.value_or(Interval());
    const Interval rows = panel.y.value_or(Interval());
    draggedTo_ = std::clamp(pick.x, seconds.from, seconds.to);
    const QRect area =
        QRect(view_->pixelOf(0, pressed_->x, rows.to), view_->pixelOf(0, draggedTo_, rows.from)).normalized();
    band_->setGeometry(area);
    band_->setVisible(area.width() >= QApplication::startDragDistance());
}

bool CleaningMarks::eventFilter(QObject* /*watched*/, QEvent* event) {
    if (event->type() != QEvent::MouseButtonRelease || !pressed_) return false;
    const Pick pressed = *pressed_;
    pressed_.reset();
    const bool dragged = band_->isVisible();
    band_->hide();
    // While other files are being found, the figure still shows a former one.
    if (!shown_.samples || workspace_.source().files.empty()) return false;
    const Index shownRows =
        shown_.components ? std::ssize(view_->figure().rows[0]) : view_->figure().rows[0][0].yTicks.size();
    const Index row = shown_.components ? pressed.panel : std::llround(-pressed.y);
    if (dragged) {
        markSpan({std::min(pressed.x, draggedTo_), std::max(pressed.x, draggedTo_)});
    } else if ((shown_.components || !clearSpanAt(pressed.x)) && row >= 0 && row < shownRows) {
        shown_.components ? toggleComponent(shown_.firstRow + row) : toggleChannel(shown_.firstRow + row);
    }
    return false;
}

void CleaningMarks::markSpan(Interval seconds) {
    Study study = workspace_.study();
    const auto [file, part] = markAddress(shown_.file, workspace_.source().files);
    study.preprocess.markedSpans.push_back(
        {file, part, Interval{std::floor(seconds.from * 1000) / 1000, std::ceil(seconds.to * 1000) / 1000}});
    workspace_.edit(tr("Mark a bad span"), study);
}

bool CleaningMarks::clearSpanAt(double seconds) {
    Study study = workspace_.study();
    const auto cleared = std::erase_if(study.preprocess.markedSpans, [&](const MarkedSpan& span) {
        return concerns(span, shown_.file) && span.seconds && span.seconds->from <= seconds &&
               seconds <= span.seconds->to;
    });
    workspace_.edit(tr("Clear a bad span"), study);
    return cleared > 0;
}

void CleaningMarks::toggleChannel(Index channel) {
    Study study = workspace_.study();
    QStringList& bad = study.preprocess.badChannels;
    // A channel that is marked for everyone is shown as bad here too, so a click must clear that mark.
    const QStringList marks = badChannelEntries(study.preprocess, shown_.file, *shown_.samples, channel);
    bad.removeIf([&](const QString& entry) { return marks.contains(entry); });
    if (marks.isEmpty()) bad << shown_.file.subject + '/' + shown_.samples->channels[channel].name;
    workspace_.edit(tr("Mark a bad channel"), study);
}

void CleaningMarks::toggleComponent(Index component) {
    Study study = workspace_.study();
    // The figure may be a click behind the study.
    const ComponentReview review = reviewComponents(shown_.components->review, study.preprocess, shown_.file);
    auto& choices = study.preprocess.icaChoices;
    if (review.choices[component] >= 0) {
        choices.erase(choices.begin() + review.choices[component]);
    } else {
        const auto [file, part] = markAddress(shown_.file, workspace_.source().files);
        const Vector map = (review.patterns.row(component) * 100 / review.patterns.row(component).cwiseAbs().maxCoeff())
                               .array()
                               .round();
        choices.push_back({file, part, std::ranges::count(review.removed, component) == 0, toNumbers(map)});
    }
    workspace_.edit(tr("Remove or keep a component"), study);
}

} // namespace evoke
