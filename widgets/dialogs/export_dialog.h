#pragma once

#include "widgets/controls/controls.h"
#include "widgets/drawing/export.h"

namespace evoke {

/// Sizes a figure for a journal, with a preview, and writes it to a file.
class ExportDialog final : public QDialog {
    Q_OBJECT

public:
    ExportDialog(Figure figure, QString proposal, QWidget* parent);
    /// As last used.
    [[nodiscard]] static ExportSettings remembered();
    void accept() override;

private:
    [[nodiscard]] ExportSettings settings() const;
    [[nodiscard]] Figure shown() const;
    void preview();

    Figure figure_;
    QString proposal_;
    QComboBox* format_ = new QComboBox;
    QSpinBox* width_ = new QSpinBox;
    QSpinBox* height_ = new QSpinBox;
    QSpinBox* font_ = new QSpinBox;
    QSpinBox* dpi_ = new QSpinBox;
    QCheckBox* captions_ = new QCheckBox(tr("Title and notes"));
    QLabel* preview_ = new QLabel;
};

} // namespace evoke
