#pragma once

#include <deque>

#include "core/study/catalog.h"
#include "widgets/controls/controls.h"

namespace evoke {

/// The models that suit a paradigm, each with its description and a form made from its plugin's metadata.
class ModelPicker final : public QWidget {
    Q_OBJECT

public:
    explicit ModelPicker(const Study& study);
    /// The ticked models, with only the parameters that were changed.
    [[nodiscard]] std::vector<ModelSpec> chosen() const;

Q_SIGNALS:
    void changed();

private:
    void addModel(const ModelSpec& spec, bool ticked);
    void addVariant();
    void showModel();
    QWidget* editorFor(const QJsonObject& declared, ModelSpec& spec);
    /// For values among which validation decides, in place of the single one.
    QWidget* gridEditorFor(const QJsonObject& declared, ModelSpec& spec, QWidget* single);

    ModelCatalog catalog_;
    QString paradigm_;
    /// A deque, because editors refer to their model.
    std::deque<ModelSpec> specs_;
    QListWidget* list_;
    QScrollArea* details_;
};

} // namespace evoke
