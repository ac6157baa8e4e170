#include "widgets/dialogs/export_dialog.h"

#include "widgets/drawing/publication.h"
#include "widgets/figures/kinds.h"
#include "widgets/state/wording.h"

namespace evoke {
namespace {

QListWidgetItem* addTickable(QListWidget* list, const QString& text, bool ticked) {
    auto* item = new QListWidgetItem(text, list);
    item->setCheckState(ticked ? Qt::Checked : Qt::Unchecked);
    return item;
}

QString rangeText(const std::optional<Interval>& range) {
    return range ? formatted("%1:%2", range->from, range->to) : QString();
}

/// Ends the writing of an animation that the user has cancelled.
struct AnimationCancelled : std::exception {};

} // namespace

ExportSettings ExportDialog::remembered() {
    const QSettings stored;
    const ExportSettings usual;
    return {stored.value("export/width", usual.widthMillimetres).toDouble(), 0,
            stored.value("export/font", usual.fontPoints).toDouble(), stored.value("export/dpi", usual.dpi).toInt()};
}

ExportDialog::ExportDialog(Figure figure, QString kind, FigureSource source, FigureRequest request, QWidget* parent)
    : QDialog(parent),
      figure_(std::move(figure)),
      kind_(std::move(kind)),
      source_(std::move(source)),
      request_(std::move(request)) {
    setWindowTitle(tr("Export the figure"));
    changed_.setSingleShot(true);
    connect(&changed_, &QTimer::timeout, this, &ExportDialog::preview);
    connect(&maker_, &Background::failed, this, [this](const Message& message) { preview_->setText(worded(message)); });
    Choices formats{
        {"PDF", "pdf"}, {"SVG", "svg"}, {"PNG", "png"}, {"TIFF", "tif"}, {tr("The numbers, as CSV"), "csv"}};
    if (isView() && figureKind(kind_).controls.split(' ').contains("time"))
        formats.append({tr("Animation over time, as PNG"), "animation"});
    setChoices(format_, formats, "pdf");
    auto* form = new QFormLayout;
    form->setVerticalSpacing(4);
    form->addRow(tr("Format"), named(format_, "format", tr("Format")));
    addSizeFields(form);
    addContentFields(form);
    preview_->setFixedSize(680, 500);
    preview_->setAlignment(Qt::AlignCenter);
    preview_->setTextFormat(Qt::PlainText);
    preview_->setWordWrap(true);
    named(preview_, "preview", tr("Preview"))->setStyleSheet("background: #6b727d; color: white");
    named(caption_, "caption", tr("Caption"))->setReadOnly(true);
    caption_->setFixedHeight(96);
    save_ = button(tr("Save…"), "save", this, [this] { accept(); }, true);
    auto* layout = new QGridLayout(this);
    layout->addWidget(preview_, 0, 0);
    layout->addWidget(caption_, 1, 0, 2, 1);
    layout->addLayout(form, 0, 1, 2, 1);
    layout->addLayout(inLine({nullptr, button(tr("Cancel"), "cancel", this, [this] { reject(); }), save_}), 2, 1,
                      Qt::AlignBottom);
    showStyle({.size = remembered()});
    attempt(parent, [this] {
        if (keptStyles(source_).contains(kind_)) showStyle(keptStyle(source_, kind_));
    });
    preview();
}

void ExportDialog::addSizeFields(QFormLayout* form) {
    const auto addNumber = [&](auto* box, const char* key, const QString& title, int lowest, int highest) {
        box->setRange(lowest, highest);
        box->setKeyboardTracking(false);
        form->addRow(title, named(box, key, title));
        connect(box, &std::remove_pointer_t<decltype(box)>::valueChanged, this, [this] { changed_.start(0); });
    };
    addNumber(width_, "width", tr("Width (mm)"), 40, 1000);
    form->addRow(inLine({button(tr("One column"), "oneColumn", this, [this] { width_->setValue(85); }),
                         button(tr("Two columns"), "twoColumns", this, [this] { width_->setValue(180); })}));
    addNumber(height_, "height", tr("Height (mm)"), 29, 1000);
    addNumber(dpi_, "dpi", tr("Resolution (dpi)"), 50, 2400);
    addNumber(points_, "fontSize", tr("Text (pt)"), 4, 36);
    points_->setDecimals(1);
    family_->addItems(QFontDatabase::families());
    family_->setSizeAdjustPolicy(QComboBox::AdjustToMinimumContentsLengthWithIcon);
    form->addRow(tr("Font"), named(family_, "font", tr("Font")));
    connect(family_, &QComboBox::currentTextChanged, this, [this] { changed_.start(0); });
    addNumber(columns_, "columns", tr("Views in a row"), 0, 8);
    for (QSpinBox* box : {height_, columns_}) box->setSpecialValueText(tr("Automatic"));
}

void ExportDialog::addContentFields(QFormLayout* form) {
    for (const auto& [edit, key, title, hint] : {std::tuple(title_, "title", tr("Title"), tr("None")),
                                                 {xRange_, "xRange", tr("Horizontal range"), tr("As in 0:0.6")},
                                                 {yRange_, "yRange", tr("Vertical range"), tr("As in -5:5")}}) {
        edit->setPlaceholderText(hint);
        form->addRow(title, named(edit, key, title));
        connect(edit, &QLineEdit::textChanged, this, [this] { changed_.start(400); });
    }
    form->addRow(named(prose_, "prose", prose_->text()));
    connect(prose_, &QCheckBox::toggled, this, [this] { changed_.start(0); });
    form->addRow(tr("Show"), named(series_, "series", tr("Show")));
    connect(series_, &QListWidget::itemChanged, this, [this] { changed_.start(0); });
    series_->setMinimumHeight(70);
    form->setRowVisible(columns_, isView());
    if (!isView()) return;
    auto* views = named(new QListWidget, "views", tr("Add views"));
    for (const FigureKind& kind : figureKinds()) {
        if (kind.name != kind_) addTickable(views, kind.title, false)->setData(Qt::UserRole, kind.name);
    }
    form->addRow(tr("Add views"), views);
    connect(views, &QListWidget::itemChanged, this, [this](const QListWidgetItem* item) {
        added_.removeAll(item->data(Qt::UserRole).toString());
        if (item->checkState() == Qt::Checked) added_ << item->data(Qt::UserRole).toString();
        compose();
    });
}

void ExportDialog::showStyle(const FigureStyle& style) {
    width_->setValue(qRound(style.size.widthMillimetres));
    height_->setValue(qRound(style.size.heightMillimetres));
    points_->setValue(style.size.fontPoints);
    dpi_->setValue(style.size.dpi);
    if (family_->findText(style.size.fontFamily) < 0) family_->addItem(style.size.fontFamily);
    family_->setCurrentText(style.size.fontFamily);
    prose_->setChecked(style.size.prose);
    columns_->setValue(static_cast<int>(style.columns));
    title_->setText(style.title);
    xRange_->setText(rangeText(style.x));
    yRange_->setText(rangeText(style.y));
    listSeries(style.hidden);
}

void ExportDialog::listSeries(const QStringList& hidden) {
    series_->clear();
    for (const QString& text : seriesNames(figure_)) addTickable(series_, text, !hidden.contains(text));
}

FigureStyle ExportDialog::chosen() const {
    QStringList hidden;
    for (int row = 0; row < series_->count(); ++row) {
        if (series_->item(row)->checkState() != Qt::Checked) hidden << series_->item(row)->text();
    }
    return {title_->text().trimmed(),
            parseRange(xRange_->text()),
            parseRange(yRange_->text()),
            hidden,
            columns_->value(),
            {1.0 * width_->value(), height_->value() == height_->minimum() ? 0.0 : height_->value(), points_->value(),
             dpi_->value(), family_->currentText(), prose_->isChecked()}};
}

void ExportDialog::compose() {
    figure_ = {};
    save_->setEnabled(false);
    preview_->setText(tr("Working…"));
    maker_.cancel();
    maker_.start(
        [source = source_, wanted = name(), request = request_](const Reporter& reporter) {
            FigureRequest own = request;
            own.reporter = reporter;
            return namedFigure(source, wanted, own);
        },
        [this](Figure made) {
            figure_ = std::move(made);
            attempt(this, [this] {
                keptStyles(source_).contains(name()) ? showStyle(keptStyle(source_, name()))
                                                     : listSeries(chosen().hidden);
            });
            preview();
        });
}

void ExportDialog::preview() {
    if (figure_.rows.empty() && figure_.parts.empty()) return;
    try {
        FigureStyle style = chosen();
        const Figure figure = styled(figure_, style);
        style.size.dpi = qRound(25.4 * 1100 / std::max(style.size.widthMillimetres, style.size.heightMillimetres));
        preview_->setPixmap(QPixmap::fromImage(
            figureImage(figure, style.size)
                .scaled(preview_->size() - QSize(16, 16), Qt::KeepAspectRatio, Qt::SmoothTransformation)));
        caption_->setPlainText(captionOf(figure));
        save_->setEnabled(true);
    } catch (const InputError& reason) {
        preview_->setText(worded(reason));
        save_->setEnabled(false);
    }
}

void ExportDialog::write(const QString& path) {
    const FigureStyle style = chosen();
    if (format_->currentData() != "animation") return writeFigure(path, styled(figure_, style), style.size);
    const Numbers times = animationTimes(source_, name());
    QProgressDialog progress(tr("Drawing the frames…"), tr("Cancel"), 0, static_cast<int>(times.size()), this);
    progress.setWindowModality(Qt::WindowModal);
    int done = 0;
    FigureRequest request = request_;
    const auto figureAt = [&](double seconds) {
        progress.setValue(done++);
        if (progress.wasCanceled()) throw AnimationCancelled();
        request.seconds = seconds;
        return styled(namedFigure(source_, name(), request), style);
    };
    writeAnimation(path, times, figureAt, style.size);
}

void ExportDialog::accept() {
    const QString ending = format_->currentData().toString().replace("animation", "png");
    const QString path = askSavePath(this, windowTitle(), name() + '.' + ending,
                                     {formatted("%1 (*.%2)", format_->currentText(), ending)});
    bool written = false;
    attempt(this, [&] {
        try {
            if (!path.isEmpty()) write(path);
            written = !path.isEmpty();
        } catch (const AnimationCancelled&) {
            return;
        }
        if (written && isView() && source_.run && QFileInfo(source_.run->folder.path()).isWritable())
            keepStyle(source_, name(), chosen());
    });
    if (!written) return;
    QSettings stored;
    stored.setValue("export/width", width_->value());
    stored.setValue("export/font", points_->value());
    stored.setValue("export/dpi", dpi_->value());
    QDialog::accept();
}

} // namespace evoke
