#pragma once

#include "widgets/controls/controls.h"
#include "widgets/state/workspace.h"

namespace evoke {

/// The study's data and preprocessing settings as fields. A problem shows below them, so that none of them moves.
class StudyForm final : public QWidget {
    Q_OBJECT

public:
    explicit StudyForm(Workspace& workspace);
    /// Marks the field that a problem concerns, and scrolls to it. Returns whether there is such a field.
    bool showProblem(const Message& problem);
    /// Takes what is being typed into the study. Refuses while a field holds what it could not take.
    void finishTyping();
    /// The recording's channels, so that a name with a space is not taken for two.
    void setChannels(const QStringList& names) { channels_ = names; }

private:
    struct Field {
        QString key;
        QWidget* editor;
        std::function<void()> refresh;
    };
    using Getter = std::function<QString(Study&)>;
    using Setter = std::function<void(Study&, const QString&)>;

    void add(const QString& key, QWidget* editor, std::function<void()> refresh);
    void commit(const QString& key, const std::function<void(Study&)>& change);
    QLineEdit* addText(const QString& key, const QString& hint, const Getter& get, const Setter& set);
    /// `place` gives the member of a study that the field stands for.
    template <typename Place>
    QLineEdit* addField(const QString& key, const QString& hint, Place place);
    /// For a file that goes with each recording.
    template <typename Place>
    void addSideFile(const QString& key, const QString& hint, Place place);
    template <typename Place>
    void addChoice(const QString& key, const Choices& choices, Place place);
    void addChoice(const QString& key, const Choices& choices, const Getter& get, const Setter& set);
    template <typename Place>
    void addFlag(const QString& key, Place place);
    void addRecordingFields();
    void addPreprocessingFields();
    void addReadingFields();
    void addSideFileFields();
    void addClusterFields();
    template <typename Value>
    void read(Value& value, const QString& text, const QString& key) const;
    void read(QStringList& names, const QString& text, const QString& key) const;
    [[nodiscard]] QStringList knownNames() const;

    Workspace& workspace_;
    QFormLayout* form_ = new QFormLayout;
    QScrollArea* area_ = scrolling(form_);
    QLabel* problem_ = plainLabel({}, "problem");
    std::vector<Field> fields_;
    QStringList channels_;
    /// What the user typed and the field refused. It stays on show until the study changes.
    Message refused_;
};

} // namespace evoke
