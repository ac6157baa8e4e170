#include "widgets/pages/study_form.h"

#include "core/study/proposal.h"
#include "widgets/window/messages.h"

namespace evoke {
namespace {

Numbers exactly(std::size_t count, const QString& text, const QString& key) {
    Numbers numbers = parseNumbers(text, key);
    if (!numbers.empty() && numbers.size() != count) refuse(Text::tr("%1 takes %2 number(s), or nothing."), key, count);
    return numbers;
}

QString textOf(const QString& value) { return value; }
QString textOf(const QStringList& value) { return value.join(", "); }
QString textOf(const Numbers& value) { return numbersText(value); }
QString textOf(const std::optional<double>& value) { return value ? numbersText({*value}) : QString(); }
QString textOf(const std::optional<Interval>& value) {
    return value ? numbersText({value->from, value->to}) : QString();
}

QString textOf(const QMap<QString, QString>& value) {
    QStringList pairs;
    for (const QString& name : value.keys()) pairs << name + '=' + value[name];
    return pairs.join(", ");
}

void assign(QMap<QString, QString>& value, const QString& text, const QString& /*key*/) {
    value.clear();
    for (const QString& pair : parseNames(text))
        value[pair.section('=', 0, 0).trimmed()] = pair.section('=', 1).trimmed();
}

void assign(QString& value, const QString& text, const QString& /*key*/) { value = text.trimmed(); }
void assign(QStringList& value, const QString& text, const QString& /*key*/) { value = parseNames(text); }
void assign(Numbers& value, const QString& text, const QString& key) { value = parseNumbers(text, key); }

void assign(std::optional<double>& value, const QString& text, const QString& key) {
    const Numbers numbers = exactly(1, text, key);
    value = numbers.empty() ? std::nullopt : std::optional(numbers[0]);
}

void assign(std::optional<Interval>& value, const QString& text, const QString& key) {
    const Numbers numbers = exactly(2, text, key);
    value = numbers.empty() ? std::nullopt : std::optional(Interval{numbers[0], numbers[1]});
}

} // namespace

StudyForm::StudyForm(Workspace& workspace) : workspace_(workspace) {
    form_->setVerticalSpacing(4);
    form_->addRow(plainLabel(tr("Recordings"), "heading"));
    addDataFields();
    form_->addRow(plainLabel(tr("Preprocessing"), "heading"));
    addPreprocessingFields();
    const auto refresh = [this] {
        for (const Field& field : fields_) field.refresh();
    };
    connect(&workspace, &Workspace::studyChanged, this, refresh);
    refresh();
    showProblem({});
}

bool StudyForm::showProblem(const QString& problem) {
    const auto place = [&](const Field& field) { return static_cast<std::size_t>(problem.indexOf(field.key)); };
    const auto first = std::ranges::min_element(fields_, {}, place);
    const bool found = problem.contains(first->key);
    for (const Field& field : fields_) {
        field.problem->setText(found && &field == &*first ? translatedMessage(problem) : QString());
        form_->setRowVisible(field.problem, found && &field == &*first);
    }
    return found;
}

void StudyForm::add(const QString& key, const QString& title, QWidget* editor, std::function<void()> refresh) {
    form_->addRow(qobject_cast<QCheckBox*>(editor) != nullptr ? QString() : title, named(editor, key, title));
    QLabel* problem = plainLabel({}, "problem");
    problem->setObjectName(key + ".problem");
    form_->addRow(problem);
    fields_.push_back({key, problem, std::move(refresh)});
}

void StudyForm::commit(const QString& title, const std::function<void(Study&)>& change) {
    try {
        Study study = workspace_.study();
        change(study);
        showProblem(workspace_.problem());
        workspace_.edit(title, study);
    } catch (const InputError& error) {
        showProblem(error.what());
    }
}

void StudyForm::addText(const QString& key, const QString& title, const QString& hint, const Getter& get,
                        const Setter& set) {
    auto* edit = new QLineEdit;
    edit->setPlaceholderText(hint);
    edit->setToolTip(hint);
    connect(edit, &QLineEdit::editingFinished, this, [=, this] {
        if (edit->isModified()) commit(title, [&](Study& study) { set(study, edit->text()); });
    });
    add(key, title, edit, [=, this] {
        Study study = workspace_.study();
        edit->setText(get(study));
    });
}

template <typename Place>
void StudyForm::addField(const QString& key, const QString& title, const QString& hint, Place place) {
    addText(
        key, title, hint, [=](Study& study) { return textOf(*place(study)); },
        [=](Study& study, const QString& text) { assign(*place(study), text, key); });
}

void StudyForm::addChoice(const QString& key, const QString& title, const Choices& choices, const Getter& get,
                          const Setter& set) {
    auto* box = new QComboBox;
    connect(box, &QComboBox::currentIndexChanged, this,
            [=, this] { commit(title, [&](Study& study) { set(study, box->currentData().toString()); }); });
    add(key, title, box, [=, this] {
        Study study = workspace_.study();
        setChoices(box, choices, get(study));
    });
}

void StudyForm::addFlag(const QString& key, const QString& title, bool Preprocessing::* member) {
    auto* box = new QCheckBox(title);
    connect(box, &QCheckBox::clicked, this,
            [=, this](bool checked) { commit(title, [&](Study& study) { study.preprocess.*member = checked; }); });
    add(key, title, box, [=, this] { box->setChecked(workspace_.study().preprocess.*member); });
}

void StudyForm::addDataFields() {
    addField("study.name", tr("Name"), {}, [](Study& study) { return &study.name; });
    addChoice(
        "paradigm", tr("Paradigm"),
        {{tr("Event-related potentials"), "erp"}, {"SSVEP", "ssvep"}, {tr("Motor imagery"), "mi"}},
        [](Study& study) { return study.paradigm; },
        [](Study& study, const QString& paradigm) {
            const Preprocessing usual = usualPreprocessing(paradigm);
            study.paradigm = paradigm;
            study.preprocess.bandpass = usual.bandpass;
            study.preprocess.resample = usual.resample;
            study.preprocess.epoch = usual.epoch;
            if (paradigm != "ssvep") study.frequencies.clear();
        });
    addText(
        "data.files", tr("Files"), tr("A pattern such as S{subject}.edf"),
        [](Study& study) {
            return study.data.recordings.empty() ? textOf(study.data.files)
                                                 : formatted(tr("(%1 listed files)"), study.data.recordings.size());
        },
        [](Study& study, const QString& text) {
            study.data.files = parseNames(text);
            study.data.recordings.clear();
        });
    addField("data.subjects", tr("People"), tr("All"), [](Study& study) { return &study.data.subjects; });
    addField("data.sessions", tr("Sessions"), tr("All"), [](Study& study) { return &study.data.sessions; });
    addField("data.runs", tr("Runs"), tr("All"), [](Study& study) { return &study.data.runs; });
    addField("data.variables", tr("Variables"), tr("For arrays: signal=X, labels=y"),
             [](Study& study) { return &study.data.read.variables; });
    addField("data.axes", tr("Axes"), tr("For arrays: time, channel, trial"),
             [](Study& study) { return &study.data.read.axes; });
    addField("data.sfreq", tr("Sampling rate (Hz)"), tr("As the file says"),
             [](Study& study) { return &study.data.read.sfreq; });
    addField("data.channel_names", tr("Channel names"), tr("As the file says"),
             [](Study& study) { return &study.data.read.channelNames; });
    addField("data.channel_types", tr("Channel roles"), tr("For example X1=eog, X2=other"),
             [](Study& study) { return &study.data.read.channelTypes; });
    addField("data.trigger_channel", tr("Trigger channel"), tr("As the file says"),
             [](Study& study) { return &study.data.read.triggerChannel; });
    addField("data.unit", tr("Unit"), tr("As the file says"), [](Study& study) { return &study.data.read.unit; });
    addField("data.tmin", tr("Start of epochs (s)"), tr("As the file says"),
             [](Study& study) { return &study.data.read.tminSeconds; });
    addField("data.events", tr("Event table"), tr("For example {name}.tsv"),
             [](Study& study) { return &study.data.events; });
    addField("data.montage", tr("Electrode file"), tr("Standard positions"),
             [](Study& study) { return &study.data.montage; });
    addField("test_data", tr("Test files"), tr("Only for the train-test protocol"), [](Study& study) {
        study.testData.read = study.testData.isEmpty() ? study.data.read : study.testData.read;
        return &study.testData.files;
    });
}

void StudyForm::addPreprocessingFields() {
    const auto step = [this](const char* key, const QString& title, const QString& hint, auto member) {
        addField(QString("preprocess.") + key, title, hint,
                 [member](Study& study) { return &(study.preprocess.*member); });
    };
    const auto choice = [this](const char* key, const QString& title, const Choices& choices,
                               QString Preprocessing::* member) {
        addChoice(
            QString("preprocess.") + key, title, choices, [member](Study& study) { return study.preprocess.*member; },
            [member](Study& study, const QString& value) { study.preprocess.*member = value; });
    };
    step("channels", tr("Channels"), tr("All EEG channels"), &Preprocessing::channels);
    step("bad_channels", tr("Bad channels"), tr("None"), &Preprocessing::badChannels);
    step("reference", tr("Reference"), tr("'average', or channel names"), &Preprocessing::reference);
    step("notch", tr("Notch (Hz)"), tr("None"), &Preprocessing::notch);
    step("bandpass", tr("Band (Hz)"), tr("From, to"), &Preprocessing::bandpass);
    step("resample", tr("Resample (Hz)"), tr("None"), &Preprocessing::resample);
    step("epoch", tr("Epoch (s)"), tr("From, to"), &Preprocessing::epoch);
    step("baseline", tr("Baseline (s)"), tr("From, to"), &Preprocessing::baseline);
    step("reject_uV", tr("Reject above (µV)"), tr("None"), &Preprocessing::rejectMicrovolts);
    choice("filter", tr("Filter"), {{"Butterworth", "butterworth"}, {"FIR", "fir"}}, &Preprocessing::filter);
    choice("normalize", tr("Standardise"),
           {{tr("None"), "none"}, {tr("Each trial"), "trial"}, {tr("Running"), "running"}}, &Preprocessing::normalize);
    choice("align", tr("Align sessions"), {{tr("None"), "none"}, {tr("Euclidean"), "euclidean"}},
           &Preprocessing::align);
    addFlag("preprocess.detect_bad_channels", tr("Find bad channels"), &Preprocessing::detectBadChannels);
    addFlag("preprocess.ica", tr("Remove blinks by ICA"), &Preprocessing::ica);
    addFlag("preprocess.ica_muscle", tr("Remove muscle activity by ICA"), &Preprocessing::icaMuscle);
}

} // namespace evoke
