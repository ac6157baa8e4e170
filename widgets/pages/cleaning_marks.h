#pragma once

#include <QRubberBand>

#include "widgets/drawing/figure_view.h"
#include "widgets/figures/cleaning_figures.h"
#include "widgets/state/workspace.h"

namespace evoke {

/// The recording that a figure shows; without samples if it shows none.
struct ShownRecording {
    DataFile file;
    std::shared_ptr<const Recording> samples;
    /// Set where its rows are components and not channels.
    std::shared_ptr<const ReviewedComponents> components;
    Index firstRow = 0;

    [[nodiscard]] Index rowCount() const {
        return components ? std::ssize(components->review.components) : samples->samples.rows();
    }
};

/// Turns clicks and drags on a recording into edits of the study: bad channels, bad spans and choices of components.
class CleaningMarks final : public QObject {
    Q_OBJECT

public:
    CleaningMarks(Workspace& workspace, FigureView* view);
    void setShown(ShownRecording shown) { shown_ = std::move(shown); }

private:
    void follow(const Pick& pick);
    bool eventFilter(QObject* watched, QEvent* event) override;
    void markSpan(Interval seconds);
    bool clearSpanAt(double seconds);
    void toggleChannel(Index channel);
    void toggleComponent(Index component);

    Workspace& workspace_;
    FigureView* view_;
    QRubberBand* band_;
    ShownRecording shown_;
    std::optional<Pick> pressed_;
    double draggedTo_ = 0;
};

} // namespace evoke
