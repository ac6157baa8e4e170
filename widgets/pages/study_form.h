#pragma once

#include "widgets/window/controls.h"
#include "widgets/window/workspace.h"

namespace evoke {

/// The study's data and preprocessing settings as fields, each with room for its problem.
class StudyForm final : public QWidget {
    Q_OBJECT

public:
    explicit StudyForm(Workspace& workspace);
    /// Shows a problem beside the field whose key it names. Returns whether there is such a field.
    bool showProblem(const QString& problem);

private:
    struct Field {
        QString key;
        QLabel* problem;
        std::function<void()> refresh;
    };
    using Getter = std::function<QString(Study&)>;
    using Setter = std::function<void(Study&, const QString&)>;

    void add(const QString& key, const QString& title, QWidget* editor, std::function<void()> refresh);
    void commit(const QString& title, const std::function<void(Study&)>& change);
    void addText(const QString& key, const QString& title, const QString& hint, const Getter& get, const Setter& set);
    /// `place` gives the member of a study that the field stands for.
    template <typename Place>
    void addField(const QString& key, const QString& title, const QString& hint, Place place);
    void addChoice(const QString& key, const QString& title, const Choices& choices, const Getter& get,
                   const Setter& set);
    void addFlag(const QString& key, const QString& title, bool Preprocessing::* member);
    void addDataFields();
    void addPreprocessingFields();

    Workspace& workspace_;
    QFormLayout* form_ = new QFormLayout(this);
    std::vector<Field> fields_;
};

} // namespace evoke
