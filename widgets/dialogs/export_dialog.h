#pragma once

#include "widgets/controls/controls.h"
#include "widgets/drawing/style.h"
#include "widgets/state/background.h"

namespace evoke {

/// Styles a figure for a journal, alone or with other views, shows a preview, and writes it to a file.
class ExportDialog final : public QDialog {
    Q_OBJECT

public:
    /// `kind` names the file. If it is the request's, the figure can be composed, animated and its style kept.
    ExportDialog(Figure figure, QString kind, FigureSource source, FigureRequest request, QWidget* parent);
    /// As last used.
    [[nodiscard]] static ExportSettings remembered();
    void accept() override;

private:
    [[nodiscard]] bool isView() const { return kind_ == request_.kind; }
    [[nodiscard]] QString name() const { return (QStringList{kind_} + added_).join('+'); }
    [[nodiscard]] FigureStyle chosen() const;
    void addSizeFields(QFormLayout* form);
    void addContentFields(QFormLayout* form);
    void showStyle(const FigureStyle& style);
    void listSeries(const QStringList& hidden);
    void compose();
    void preview();
    void write(const QString& path);

    Figure figure_;
    QString kind_;
    FigureSource source_;
    FigureRequest request_;
    /// The further views, in the order in which they were ticked.
    QStringList added_;
    QComboBox* format_ = new QComboBox;
    QSpinBox* width_ = new QSpinBox;
    QSpinBox* height_ = new QSpinBox;
    QDoubleSpinBox* points_ = new QDoubleSpinBox;
    QSpinBox* dpi_ = new QSpinBox;
    QSpinBox* columns_ = new QSpinBox;
    QComboBox* family_ = new QComboBox;
    QLineEdit* title_ = new QLineEdit;
    QLineEdit* xRange_ = new QLineEdit;
    QLineEdit* yRange_ = new QLineEdit;
    QListWidget* series_ = new QListWidget;
    QCheckBox* prose_ = new QCheckBox(tr("Title and caption in the picture"));
    QLabel* preview_ = new QLabel;
    QPlainTextEdit* caption_ = new QPlainTextEdit;
    QPushButton* save_ = nullptr;
    QTimer changed_;
    Background maker_;
};

} // namespace evoke
