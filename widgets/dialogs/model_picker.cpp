#include "widgets/dialogs/model_picker.h"

#include "core/base/error.h"
#include "core/base/files.h"
#include "widgets/state/wording.h"

namespace evoke {

namespace {

/// A plugin's text, in the window's language if the plugin has it.
QString localText(const QJsonValue& entry, const QString& key) {
    return entry[key + '_' + qApp->property("language").toString()].toString(entry[key].toString());
}

} // namespace

ModelPicker::ModelPicker(const Study& study)
    : paradigm_(study.paradigm),
      list_(named(new QListWidget, "models", tr("Models"))),
      details_(scrolling(new QVBoxLayout)) {
    for (const ModelSpec& spec : study.models) addModel(spec, true);
    QStringList names = catalog_.names("decoder") + catalog_.names("network") + catalog_.names("method");
    if (names.removeOne("auto")) names.prepend("auto");
    for (const QString& name : names) {
        if (catalog_.model(name).suits(paradigm_) && !study.modelLabels().contains(name))
            addModel({name, name}, name == "auto" && study.models.empty());
    }
    list_->setFixedWidth(190);
    auto* layout = new QGridLayout(this);
    layout->setContentsMargins({});
    layout->addWidget(list_, 0, 0);
    layout->addWidget(button(tr("Add a variant"), "addVariant", this, [this] { addVariant(); }), 1, 0);
    layout->addWidget(details_, 0, 1, 2, 1);
    connect(list_, &QListWidget::currentRowChanged, this, &ModelPicker::showModel);
    connect(list_, &QListWidget::itemChanged, this, &ModelPicker::changed);
    list_->setCurrentRow(0);
}

void ModelPicker::addModel(const ModelSpec& spec, bool ticked) {
    specs_.push_back(spec);
    auto* item = new QListWidgetItem(spec.label.isEmpty() ? spec.name : spec.label);
    item->setCheckState(ticked ? Qt::Checked : Qt::Unchecked);
    list_->addItem(item);
}

void ModelPicker::addVariant() {
    if (list_->currentRow() < 0) return;
    ModelSpec variant = specs_[list_->currentRow()];
    for (int number = 2; number == 2 || !list_->findItems(variant.label, Qt::MatchExactly).isEmpty(); ++number)
        variant.label = formatted("%1-%2", variant.name, number);
    addModel(variant, true);
    list_->setCurrentRow(list_->count() - 1);
    Q_EMIT changed();
}

std::vector<ModelSpec> ModelPicker::chosen() const {
    std::vector<ModelSpec> ticked;
    for (int row = 0; row < list_->count(); ++row) {
        if (list_->item(row)->checkState() == Qt::Checked) ticked.push_back(specs_[row]);
    }
    return ticked;
}

QWidget* ModelPicker::editorFor(const QJsonObject& declared, ModelSpec& spec) {
    const QString name = declared["name"].toString();
    const QJsonValue value = spec.parameters.contains(name) ? spec.parameters.value(name) : declared["default"];
    const auto set = [this, &spec, name](const QJsonValue& chosen) {
        spec.parameters[name] = chosen;
        Q_EMIT changed();
    };
    if (declared["type"] == "bool") {
        auto* box = new QCheckBox;
        box->setChecked(value.toBool());
        connect(box, &QCheckBox::toggled, this, set);
        return box;
    }
    if (declared["type"] == "choice") {
        auto* box = new QComboBox;
        setChoices(box, choicesOf(toStrings(declared["choices"])), value.toString());
        connect(box, &QComboBox::currentTextChanged, this, set);
        return box;
    }
    if (declared["type"] == "int") {
        auto* box = new QSpinBox;
        box->setRange(declared["min"].toInt(INT_MIN), declared["max"].toInt(INT_MAX));
        box->setValue(value.toInt());
        connect(box, &QSpinBox::valueChanged, this, set);
        return box;
    }
    // Rates span many decades, which a spin box shows badly. What is no number is refused with the study.
    auto* edit = new QLineEdit(exactNumber(value.toDouble()));
    connect(edit, &QLineEdit::textEdited, this, [set](const QString& text) {
        bool isNumber = false;
        const double number = text.toDouble(&isNumber);
        set(isNumber ? QJsonValue(number) : QJsonValue(text));
    });
    return edit;
}

QWidget* ModelPicker::gridEditorFor(const QJsonObject& declared, ModelSpec& spec, QWidget* single) {
    const QString name = declared["name"].toString();
    QStringList words;
    for (const QJsonValue value : spec.grid.value(name).toArray()) words << value.toVariant().toString();
    auto* edit = named(new QLineEdit(words.join(", ")), "grid." + name, tr("Values to try"));
    edit->setPlaceholderText(tr("or several"));
    edit->setToolTip(tr("List several values, and the validation trials choose among them."));
    edit->setFixedWidth(96);
    single->setEnabled(words.isEmpty());
    connect(edit, &QLineEdit::textEdited, this, [=, this, &spec](const QString& text) {
        QJsonArray values;
        for (const QString& word : parseList(text, {})) {
            bool isNumber = false;
            const double number = word.toDouble(&isNumber);
            const bool isFlag = declared["type"] == "bool" && (word == "true" || word == "false");
            values.append(isFlag                                     ? QJsonValue(word == "true")
                          : isNumber && declared["type"] != "choice" ? QJsonValue(number)
                                                                     : QJsonValue(word));
        }
        spec.grid.remove(name);
        if (!values.isEmpty()) spec.grid[name] = values;
        single->setEnabled(values.isEmpty());
        Q_EMIT changed();
    });
    return edit;
}

void ModelPicker::showModel() {
    ModelSpec& spec = specs_[list_->currentRow()];
    auto* page = new QWidget;
    auto* form = new QFormLayout(page);
    form->setVerticalSpacing(3);
    form->addRow(plainLabel(list_->currentItem()->text(), "heading"));
    try {
        const ModelInfo& info = catalog_.model(spec.name);
        form->addRow(plainLabel(localText(info.json, "summary")));
        form->addRow(plainLabel(info.json["citation"].toString(), "hint"));
        if (info.kind() == "method") {
            auto* networks = named(new QComboBox, "network", tr("Network"));
            setChoices(networks, choicesOf(catalog_.names("network")),
                       spec.network.isEmpty() ? info.json["network"].toString("eegnet") : spec.network);
            connect(networks, &QComboBox::currentTextChanged, this, [this, &spec](const QString& network) {
                spec = {spec.name, spec.label, network};
                QMetaObject::invokeMethod(this, &ModelPicker::showModel, Qt::QueuedConnection);
                Q_EMIT changed();
            });
            form->addRow(tr("Network"), networks);
        }
        for (const QJsonValue declared : catalog_.parameters(spec, paradigm_)) {
            const QString name = declared["name"].toString();
            const QString title = name.left(1).toUpper() + name.mid(1).replace('_', ' ');
            QWidget* editor = named(editorFor(declared.toObject(), spec), name, title);
            editor->setAccessibleDescription(localText(declared, "help"));
            editor->setFixedWidth(96);
            auto* line = inLine({editor});
            line->addWidget(gridEditorFor(declared.toObject(), spec, editor));
            line->addSpacing(8);
            line->addWidget(plainLabel(localText(declared, "help"), "hint"), 1);
            form->addRow(title, line);
        }
    } catch (const InputError& error) {
        form->addRow(plainLabel(worded(error), "problem"));
    }
    details_->setWidget(page);
}

} // namespace evoke
