#include "widgets/dialogs/export_dialog.h"

#include "core/base/files.h"

namespace evoke {

ExportSettings ExportDialog::remembered() {
    const QSettings stored;
    const ExportSettings usual;
    return {stored.value("export/width", usual.widthMillimetres).toDouble(), 0,
            stored.value("export/font", usual.fontPoints).toDouble(), stored.value("export/dpi", usual.dpi).toInt()};
}

ExportDialog::ExportDialog(Figure figure, QString proposal, QWidget* parent)
    : QDialog(parent), figure_(std::move(figure)), proposal_(std::move(proposal)) {
    setWindowTitle(tr("Export the figure"));
    setChoices(format_,
               {{"PDF", "pdf"}, {"SVG", "svg"}, {"PNG", "png"}, {"TIFF", "tif"}, {tr("The numbers, as CSV"), "csv"}},
               "pdf");
    auto* form = new QFormLayout;
    form->addRow(tr("Format"), named(format_, "format", tr("Format")));
    const auto addNumber = [&](QSpinBox* box, const char* name, const QString& title, int lowest, int highest,
                               double value) {
        box->setRange(lowest, highest);
        box->setValue(qRound(value));
        box->setKeyboardTracking(false);
        form->addRow(title, named(box, name, title));
        connect(box, &QSpinBox::valueChanged, this, &ExportDialog::preview);
    };
    const ExportSettings last = remembered();
    addNumber(width_, "width", tr("Width (mm)"), 40, 1000, last.widthMillimetres);
    form->addRow(inLine({button(tr("One column"), "oneColumn", this, [this] { width_->setValue(89); }),
                         button(tr("Two columns"), "twoColumns", this, [this] { width_->setValue(183); })}));
    addNumber(height_, "height", tr("Height (mm)"), 29, 1000, 29);
    height_->setSpecialValueText(tr("Automatic"));
    addNumber(font_, "fontSize", tr("Text (pt)"), 4, 36, last.fontPoints);
    addNumber(dpi_, "dpi", tr("Resolution (dpi)"), 50, 2400, last.dpi);
    captions_->setChecked(true);
    connect(captions_, &QCheckBox::toggled, this, &ExportDialog::preview);
    form->addRow(captions_);
    preview_->setFixedSize(720, 520);
    preview_->setAlignment(Qt::AlignCenter);
    preview_->setAccessibleName(tr("Preview"));
    preview_->setStyleSheet("background: #868d98");
    auto* layout = new QGridLayout(this);
    layout->addWidget(preview_, 0, 0, 2, 1);
    layout->addLayout(form, 0, 1);
    layout->addLayout(inLine({nullptr, button(tr("Cancel"), "cancel", this, [this] { reject(); }),
                              button(
                                  tr("Save…"), "save", this, [this] { accept(); }, true)}),
                      1, 1, Qt::AlignBottom);
    preview();
}

ExportSettings ExportDialog::settings() const {
    return {1.0 * width_->value(), height_->value() == height_->minimum() ? 0.0 : height_->value(),
            1.0 * font_->value(), dpi_->value()};
}

Figure ExportDialog::shown() const {
    if (captions_->isChecked()) return figure_;
    // The mark of simulated data stays.
    const QString mark = formatted(Text::tr("%1 (simulated data)"), "").trimmed();
    return {.title = figure_.title.endsWith(mark) ? mark : QString(),
            .rows = figure_.rows,
            .heights = figure_.heights,
            .shareHeight = figure_.shareHeight};
}

void ExportDialog::preview() {
    ExportSettings small = settings();
    small.dpi = qRound(25.4 * 1000 / std::max(small.widthMillimetres, small.heightMillimetres));
    preview_->setPixmap(QPixmap::fromImage(
        figureImage(shown(), small)
            .scaled(preview_->size() - QSize(16, 16), Qt::KeepAspectRatio, Qt::SmoothTransformation)));
}

void ExportDialog::accept() {
    const QString ending = format_->currentData().toString();
    const QString path = askSavePath(this, windowTitle(), proposal_ + '.' + ending,
                                     {formatted("%1 (*.%2)", format_->currentText(), ending)});
    if (path.isEmpty() ||
        !attempt(this, [&] { writeFile(path, figureBytes(shown(), figureFormat(path), settings())); }))
        return;
    QSettings stored;
    stored.setValue("export/width", width_->value());
    stored.setValue("export/font", font_->value());
    stored.setValue("export/dpi", dpi_->value());
    QDialog::accept();
}

} // namespace evoke
