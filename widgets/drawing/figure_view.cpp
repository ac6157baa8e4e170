#include "widgets/drawing/figure_view.h"

#include "widgets/drawing/panel_rect.h"

namespace evoke {

FigureView::FigureView(QWidget* parent) : QWidget(parent), plot_(new QCustomPlot(this)) {
    auto* layout = new QVBoxLayout(this);
    layout->setContentsMargins({});
    layout->addWidget(plot_);
    plot_->setAttribute(Qt::WA_TransparentForMouseEvents);
    plot_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Ignored);
    plot_->setAutoAddPlottableToLegend(false);
    plot_->setPlottingHint(QCP::phFastPolylines);
    plot_->plotLayout()->clear();
    // One paint buffer, not three.
    plot_->layer("overlay")->setMode(QCPLayer::lmLogical);
    setMinimumSize(240, 160);
    rest_.setSingleShot(true);
    connect(&rest_, &QTimer::timeout, this, [this] { rebuild(true); });
}

// The elements refer to the layout, so they must go first.
FigureView::~FigureView() {
    plot_->clearPlottables();
    qDeleteAll(elements_);
    delete plot_;
}

void FigureView::setFigure(Figure figure) {
    figure_ = std::move(figure);
    setAccessibleName(figure_.title);
    setAccessibleDescription(notesOf(figure_).join(' '));
    rebuild();
}

void FigureView::rebuild(bool atRest) {
    build(layOut(figure_, size().expandedTo(minimumSize()), Fonts(usualFontFamily, 7), true),
          palette().window().color().lightness() < 128 ? FigureTheme::dark() : FigureTheme(), atRest ? 2 : 0);
    plot_->replot(QCustomPlot::rpQueuedReplot);
    const auto gains = [&](const PanelLayout& own) {
        return own.panel.solid || (own.panel.image && devicePixelRatioF() > 1);
    };
    if (!atRest && std::ranges::any_of(layout_.panels, gains)) rest_.start(300);
}

void FigureView::build(FigureLayout layout, const FigureTheme& theme, double detail) {
    plot_->clearPlottables();
    qDeleteAll(std::exchange(elements_, {}));
    layout_ = std::move(layout);
    plot_->setBackground(theme.paper);
    for (const PanelLayout& own : layout_.panels) elements_ << new PanelRect(plot_, own, theme, detail);
    elements_ << new Annotations(plot_, layout_, theme);
}

void FigureView::paintInto(QPaintDevice* device, FigureLayout layout, double scale, double detail) {
    build(std::move(layout), {}, detail);
    plot_->setAntialiasedElements(QCP::aeAll);
    plot_->setPlottingHint(QCP::phFastPolylines, false);
    QCPPainter painter(device);
    painter.setMode(QCPPainter::pmVectorized);
    painter.setMode(QCPPainter::pmNonCosmetic);
    painter.setRenderHint(QPainter::LosslessImageRendering);
    painter.scale(scale, scale);
    plot_->toPainter(&painter, layout_.size.width(), layout_.size.height());
}

QPoint FigureView::pixelOf(Index panel, double x, double y) const {
    return layout_.panels.at(panel).pixelOf(x, y).toPoint();
}

void FigureView::pick(QPoint pixel, std::optional<QPoint> moved) {
    if (pressedPanel_ < 0 || pressedPanel_ >= std::ssize(layout_.panels)) return;
    const PanelLayout& own = layout_.panels[pressedPanel_];
    Pick found{std::lerp(own.x.from, own.x.to, (pixel.x() - own.content.left()) / own.content.width()),
               std::lerp(own.y.from, own.y.to, (own.content.bottom() - pixel.y()) / own.content.height()),
               own.panel.cursor.has_value(),
               -1,
               moved,
               pressedPanel_,
               own.panel.solid.has_value()};
    double nearest = 8;
    const auto isNearer = [&](double x, double y) {
        const double distance = QLineF(own.pixelOf(x, y), pixel).length();
        return distance < std::exchange(nearest, std::min(nearest, distance));
    };
    for (const Series& series : own.panel.series) {
        for (std::size_t i = 0; i < series.trials.size(); ++i) {
            if (isNearer(series.x[i], series.y[i])) found.trial = series.trials[i];
        }
    }
    for (const Label& label : own.panel.labels) {
        if (label.channel >= 0 && isNearer(label.x, label.y)) found.channel = label.channel;
    }
    lastPixel_ = pixel;
    Q_EMIT picked(found);
}

void FigureView::changeEvent(QEvent* event) {
    if (event->type() == QEvent::PaletteChange) rebuild();
}

void FigureView::resizeEvent(QResizeEvent* /*event*/) { rebuild(); }

void FigureView::mousePressEvent(QMouseEvent* event) {
    const auto holds = [&](const PanelLayout& own) { return own.content.contains(event->position()); };
    pressedPanel_ = std::ranges::find_if(layout_.panels, holds) - layout_.panels.begin();
    if (event->button() == Qt::LeftButton) pick(event->pos(), {});
}

void FigureView::mouseMoveEvent(QMouseEvent* event) {
    if (event->buttons().testFlag(Qt::LeftButton)) pick(event->pos(), event->pos() - lastPixel_);
}

void FigureView::wheelEvent(QWheelEvent* event) {
    Q_EMIT scrolled((event->angleDelta().y() + event->angleDelta().x()) / 120.0, event->modifiers());
}

} // namespace evoke
