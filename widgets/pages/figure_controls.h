#pragma once

#include "widgets/controls/controls.h"
#include "widgets/state/workspace.h"

namespace evoke {

/// The column of controls beside a figure. It shows those that the figure's kind names.
class FigureControls final : public QWidget {
    Q_OBJECT

public:
    explicit FigureControls(Workspace& workspace);
    /// The explanation on show gives the layers and trials to choose from; it may be null.
    void refresh(const Explanation* explanation);
    /// Moves the time slider to where a figure put its cursor.
    void showCursor(const Figure& figure);

private:
    struct Control {
        QString key;
        QWidget* row;
        /// Shows the request's value, and says whether there is anything to choose.
        std::function<bool()> refresh;
    };

    void add(const QString& key, const QString& title, QWidget* editor, std::function<bool()> refresh);
    template <typename Value>
    void addChoice(const QString& key, const QString& title, Value FigureRequest::* field,
                   const std::function<Choices()>& choices);
    void addFlag(const QString& key, const QString& title, bool FigureRequest::* field);
    void addNumber(const QString& key, const QString& title, double FigureRequest::* field, Interval range,
                   double step);
    void addDataControls();
    void addResultControls();
    void addExplanationControls();
    void addViews();
    void addPlayer();
    void addCursor();
    void rejectTrial();
    [[nodiscard]] Choices models() const;

    Workspace& workspace_;
    const Explanation* explanation_ = nullptr;
    QVBoxLayout* column_ = new QVBoxLayout(this);
    QSlider* slider_ = new QSlider(Qt::Horizontal);
    QPushButton* play_ = nullptr;
    QTimer player_;
    std::vector<Control> controls_;
};

} // namespace evoke
