#pragma once

#include "widgets/dialogs/model_picker.h"
#include "widgets/drawing/figure_view.h"
#include "widgets/state/workspace.h"

namespace evoke {

class FoldPicture;

/// Chooses models and a protocol. It edits the study and nothing else; the run is the command line that it shows.
class CompareDialog final : public QDialog {
    Q_OBJECT

public:
    /// The workspace must have epochs.
    CompareDialog(Workspace& workspace, QWidget* parent);

    [[nodiscard]] QString folder() const;
    /// The arguments of `evoke`.
    [[nodiscard]] QStringList arguments() const;
    void accept() override;

private:
    QLayout* protocolForm();
    /// Refuses what the fields do not allow.
    [[nodiscard]] Study edited() const;
    /// The study's own file if it says just this, and else a new file beside the run folder.
    [[nodiscard]] QString studyPath() const;
    [[nodiscard]] bool hasSamePeople() const;
    [[nodiscard]] bool trainsOnOthers() const;
    /// Offers the ticked models as the reference, and only the fields that the other choices leave a meaning.
    void refreshFields(const QVariant& reference);
    void refresh();
    void estimate();
    void showVerdict(const QString& text, bool isProblem);

    Workspace& workspace_;
    /// Accepting edits the study, which may then have no epochs for a while.
    std::shared_ptr<const Dataset> dataset_;
    ModelPicker* picker_;
    QComboBox* protocol_ = new QComboBox;
    QLabel* meaning_ = plainLabel({}, "hint");
    FoldPicture* picture_;
    QSpinBox* folds_ = new QSpinBox;
    QSpinBox* repeats_ = new QSpinBox;
    QLineEdit* shots_ = new QLineEdit;
    QLineEdit* windows_ = new QLineEdit;
    QComboBox* shotChoice_ = new QComboBox;
    QCheckBox* segments_ = new QCheckBox;
    QLineEdit* people_ = new QLineEdit;
    QCheckBox* samePeople_ = new QCheckBox;
    QComboBox* refit_ = new QComboBox;
    QComboBox* reference_ = new QComboBox;
    QComboBox* alternative_ = new QComboBox;
    QComboBox* device_ = new QComboBox;
    QLineEdit* folder_ = new QLineEdit;
    QLabel* verdict_ = plainLabel();
    QLineEdit* command_ = new QLineEdit;
    QPushButton* start_;
    QTimer pause_;
    QString estimatedWork_;
    Background estimator_;
};

} // namespace evoke
