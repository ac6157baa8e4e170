#include "widgets/drawing/figure_view.h"

#include "widgets/drawing/elements.h"

namespace evoke {
namespace {

/// Each panel is wider by its colour bar and label, so that the contents of a row are alike in size.
QList<double> widthsOf(const std::vector<Panel>& row, int pageWidth) {
    QList<double> widths;
    double shared = pageWidth - 24;
    for (const Panel& panel : row) {
        widths << (panel.colourBar ? PanelRect::colourBarRoom - PanelRect::plainRightMargin(panel) : 0) +
                      (panel.yLabel.isEmpty() ? 0 : 20);
        shared -= widths.back();
    }
    for (double& width : widths) width += std::max(20.0, shared / row.size());
    return widths;
}

} // namespace

FigureView::FigureView(QWidget* parent) : QWidget(parent), plot_(new QCustomPlot(this)) {
    auto* layout = new QVBoxLayout(this);
    layout->setContentsMargins({});
    layout->addWidget(plot_);
    plot_->setAttribute(Qt::WA_TransparentForMouseEvents);
    plot_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Ignored);
    plot_->setAutoAddPlottableToLegend(false);
    plot_->setLocale(QLocale::c());
    plot_->setPlottingHint(QCP::phFastPolylines);
    // One paint buffer, not three.
    plot_->layer("overlay")->setMode(QCPLayer::lmLogical);
    QFont font("Liberation Sans");
    font.setPixelSize(12);
    font.setHintingPreference(QFont::PreferNoHinting);
    plot_->setFont(font);
    setMinimumSize(240, 160);
    rebuild();
}

// The panels refer to the figure, so they must go first.
FigureView::~FigureView() { delete plot_; }

void FigureView::setFigure(Figure figure) {
    std::swap(figure_, figure);
    setAccessibleName(figure_.title);
    setAccessibleDescription(figure_.notes.join(' '));
    rebuild();
}

void FigureView::rebuild() {
    build(palette().window().color().lightness() < 128 ? FigureTheme::dark() : FigureTheme(), std::max(width(), 900));
    plot_->replot(QCustomPlot::rpQueuedReplot);
}

void FigureView::build(const FigureTheme& theme, int pageWidth) {
    plot_->clearPlottables();
    QCPLayoutGrid* page = plot_->plotLayout();
    page->clear();
    qDeleteAll(plot_->findChildren<QCPMarginGroup*>());
    panels_.clear();
    plot_->setBackground(theme.paper);
    page->setAutoMargins(QCP::msNone);
    page->setMargins({12, 10, 12, 8});
    page->setRowSpacing(4);
    const auto append = [&](QCPLayoutElement* element, double stretch) {
        page->addElement(page->rowCount(), 0, element);
        page->setRowStretchFactor(page->rowCount() - 1, stretch);
    };
    QFont bold = plot_->font();
    bold.setBold(true);
    bold.setPixelSize(14);
    if (!figure_.title.isEmpty()) append(new TextBlock(plot_, figure_.title, bold, theme.ink), 1e-3);
    append(new FlowLegend(plot_, figure_, theme), 1e-3);
    // Panels above one another share their side margins, so that their time axes line up.
    std::map<std::pair<std::size_t, std::size_t>, QCPMarginGroup*> columns;
    for (std::size_t r = 0; r < figure_.rows.size(); ++r) {
        auto* row = new QCPLayoutGrid;
        append(row, r < figure_.heights.size() ? figure_.heights[r] : 1);
        const std::size_t count = figure_.rows[r].size();
        for (std::size_t c = 0; c < count; ++c) {
            const Panel& panel = figure_.rows[r][c];
            PanelRect* rect = panels_.emplace_back(new PanelRect(plot_, panel, theme));
            row->addElement(0, static_cast<int>(c), rect);
            rect->setLayer("background");
            for (QCPAxis* axis : rect->axes()) {
                axis->setLayer("axes");
                axis->grid()->setLayer("grid");
            }
            if (panel.picture) continue;
            QCPMarginGroup*& group = columns[{count, c}];
            if (group == nullptr) group = new QCPMarginGroup(plot_);
            rect->setMarginGroup(QCP::msLeft | QCP::msRight, group);
        }
        row->setColumnStretchFactors(widthsOf(figure_.rows[r], pageWidth));
    }
    for (int r = 0; r + 1 < page->rowCount(); ++r) {
        auto* upper = qobject_cast<QCPLayoutGrid*>(page->element(r, 0));
        auto* lower = qobject_cast<QCPLayoutGrid*>(page->element(r + 1, 0));
        if (upper != nullptr && lower != nullptr && upper->columnCount() == lower->columnCount())
            lower->setColumnStretchFactors(upper->columnStretchFactors());
    }
    QFont small = plot_->font();
    small.setPixelSize(11);
    if (!figure_.notes.isEmpty()) append(new TextBlock(plot_, figure_.notes.join('\n'), small, theme.ink), 1e-3);
}

void FigureView::paintInto(QPaintDevice* device, QSize size, double scale) {
    build({}, size.width());
    plot_->setAntialiasedElements(QCP::aeAll);
    plot_->setPlottingHint(QCP::phFastPolylines, false);
    // The number of ticks follows the size that the pass before found.
    for (int pass = 0; pass < 2; ++pass) {
        QPicture trial;
        QCPPainter painter(&trial);
        plot_->toPainter(&painter, size.width(), size.height());
    }
    QCPPainter painter(device);
    painter.setMode(QCPPainter::pmVectorized);
    painter.setMode(QCPPainter::pmNonCosmetic);
    painter.scale(scale, scale);
    plot_->toPainter(&painter, size.width(), size.height());
}

QPoint FigureView::pixelOf(Index panel, double x, double y) const { return panels_.at(panel)->pixelOf(x, y).toPoint(); }

void FigureView::pick(QPoint pixel, std::optional<QPoint> moved) {
    if (pressedPanel_ < 0 || pressedPanel_ >= std::ssize(panels_) || panels_[pressedPanel_]->width() <= 0) return;
    const PanelRect& rect = *panels_[pressedPanel_];
    Pick found{rect.axis(QCPAxis::atBottom)->pixelToCoord(pixel.x()),
               rect.axis(QCPAxis::atLeft)->pixelToCoord(pixel.y()),
               rect.panel().cursor.has_value(),
               -1,
               moved,
               pressedPanel_};
    double nearest = 8;
    for (const Series& series : rect.panel().series) {
        for (std::size_t i = 0; i < series.trials.size(); ++i) {
            const double distance = QLineF(rect.pixelOf(series.x[i], series.y[i]), pixel).length();
            if (distance >= nearest) continue;
            nearest = distance;
            found.trial = series.trials[i];
        }
    }
    lastPixel_ = pixel;
    Q_EMIT picked(found);
}

void FigureView::changeEvent(QEvent* event) {
    if (event->type() == QEvent::PaletteChange) rebuild();
}

void FigureView::mousePressEvent(QMouseEvent* event) {
    pressedPanel_ =
        std::ranges::find_if(panels_, [&](const PanelRect* rect) { return rect->rect().contains(event->pos()); }) -
        panels_.begin();
    if (event->button() == Qt::LeftButton) pick(event->pos(), {});
}

void FigureView::mouseMoveEvent(QMouseEvent* event) {
    if (event->buttons().testFlag(Qt::LeftButton)) pick(event->pos(), event->pos() - lastPixel_);
}

void FigureView::wheelEvent(QWheelEvent* event) {
    Q_EMIT scrolled((event->angleDelta().y() + event->angleDelta().x()) / 120.0, event->modifiers());
}

} // namespace evoke
