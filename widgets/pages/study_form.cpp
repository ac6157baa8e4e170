#include "widgets/pages/study_form.h"

#include "core/study/proposal.h"
#include "core/study/study_file.h"
#include "widgets/pages/field_text.h"
#include "widgets/state/setting_titles.h"

namespace evoke {
namespace {

/// The pattern that finds, for each recording, a file like the one that was picked for one of them.
QString sideFilePattern(const QString& picked, const FigureSource& source) {
    QString relative = QDir(source.study.folder).relativeFilePath(picked);
    for (const auto& captures : {QStringList{"{name}"},
                                 {"{subject}"},
                                 {"{subject}", "{session}"},
                                 {"{subject}", "{run}"},
                                 {"{subject}", "{session}", "{run}"}}) {
        for (const DataFile& file : source.files) {
            QString pattern = relative;
            for (const QString& capture : captures) pattern.replace(file.fill(capture), capture);
            QSet<QString> found;
            for (const DataFile& other : source.files) {
                if (QFileInfo::exists(source.study.resolve(other.fill(pattern)))) found << other.fill(pattern);
            }
            if (found.size() == std::ssize(source.files)) return pattern;
        }
    }
    return relative;
}

/// The test files are read as the others are, and their presence decides the protocol.
void setTestFiles(Study& study, DataSource files) {
    if (study.testData.isEmpty()) study.testData = study.data;
    DataSource& test = study.testData;
    std::tie(test.files, test.recordings, test.bids) = std::tie(files.files, files.recordings, files.bids);
    std::tie(test.subjects, test.sessions, test.runs) = std::tie(files.subjects, files.sessions, files.runs);
    if (!test.isEmpty()) {
        study.evaluation.protocol = "train-test";
        study.evaluation.testSessions.clear();
    } else {
        test = {};
        if (study.evaluation.protocol == "train-test") study.evaluation.protocol = Evaluation().protocol;
    }
}

/// Names picked test files as the study's own patterns would in their folder, or else together with its files.
DataSource testFilesAmong(const QStringList& paths, const FigureSource& source) {
    Study probe{.folder = QFileInfo(paths[0]).path(), .data = {.read = source.study.data.read}};
    for (const QString& pattern : source.study.data.files)
        probe.data.files << source.study.resolve(pattern) << pattern.section('/', -1);
    const auto listed = [&](const std::vector<DataFile>& files) {
        DataSource data;
        for (const QString& path : paths) {
            const auto own = std::ranges::find(files, QDir::cleanPath(path), &DataFile::path);
            if (own == files.end()) return DataSource();
            // A file that holds several recordings names them itself.
            data.recordings.push_back(std::ranges::count(files, own->path, &DataFile::path) > 1
                                          ? ListedRecording{path}
                                          : ListedRecording{path, own->subject, own->session, own->run});
        }
        return data;
    };
    for (const QString& pattern : std::exchange(probe.data.files, {})) {
        probe.data.files = {pattern};
        try {
            if (DataSource data = listed(findDataFiles(probe)); !data.isEmpty()) return data;
        } catch (const InputError&) {
            continue;
        }
    }
    return listed(propose(partsOf(source.files, &DataFile::path) + paths).recordings);
}

/// Roles that were given under the channels' former names follow them to the new ones.
void keepRoles(const QStringList& listedBefore, const QStringList& names, ReadOptions& read) {
    if (read.channelNames == listedBefore || read.channelNames.size() != names.size()) return;
    const auto renamed = [&](const QString& name) { return read.channelNames.value(names.indexOf(name), name); };
    for (const auto& [name, role] : std::exchange(read.channelTypes, {}).toStdMap())
        read.channelTypes[renamed(name)] = role;
    read.triggerChannel = renamed(read.triggerChannel);
}

QString filesText(const DataSource& data) {
    if (!data.bids.isEmpty()) return formatted(Text::tr("(BIDS: %1)"), data.bids);
    return data.recordings.empty() ? fieldText(data.files)
                                   : formatted(Text::tr("(a list of %1)"), data.recordings.size());
}

} // namespace

StudyForm::StudyForm(Workspace& workspace) : workspace_(workspace) {
    form_->setVerticalSpacing(4);
    for (const auto& [heading, addFields] :
         {std::pair(tr("Recordings"), &StudyForm::addRecordingFields),
          {tr("Preprocessing"), &StudyForm::addPreprocessingFields},
          {tr("What the files do not say, or say wrongly"), &StudyForm::addReadingFields},
          {tr("Events, labels and positions from other files"), &StudyForm::addSideFileFields},
          {tr("Slurm cluster"), &StudyForm::addClusterFields}}) {
        form_->addRow(plainLabel(heading, "heading"));
        (this->*addFields)();
    }
    problem_->setObjectName("fieldProblem");
    problem_->setMargin(8);
    auto* layout = new QVBoxLayout(this);
    layout->setContentsMargins({});
    layout->addWidget(named(area_, "settings", tr("Settings")), 1);
    layout->addWidget(problem_);
    const auto refresh = [this] {
        refused_ = {};
        for (const Field& field : fields_) field.refresh();
    };
    connect(&workspace, &Workspace::studyChanged, this, refresh);
    refresh();
    showProblem({});
}

bool StudyForm::showProblem(const Message& problem) {
    const auto editorOf = [&](const Message& message) -> QWidget* {
        for (const QString& key : message.studyKeys()) {
            const auto found =
                std::ranges::find_if(fields_, [&](const Field& own) { return (key + '.').startsWith(own.key + '.'); });
            if (found != fields_.end()) return found->editor;
        }
        return nullptr;
    };
    const Message& shown = refused_.isEmpty() ? problem : refused_;
    QWidget* wrong = editorOf(shown);
    for (const Field& field : fields_) {
        if (field.editor->property("wrong").toBool() == (field.editor == wrong)) continue;
        field.editor->setProperty("wrong", field.editor == wrong);
        style()->polish(field.editor);
        if (field.editor == wrong)
            QTimer::singleShot(0, this, [this, wrong] { area_->ensureWidgetVisible(wrong, 0, 8); });
    }
    problem_->setText(wrong != nullptr ? worded(shown) : QString());
    problem_->setVisible(wrong != nullptr);
    return refused_.isEmpty() && wrong != nullptr;
}

void StudyForm::finishTyping() {
    if (auto* edit = qobject_cast<QLineEdit*>(focusWidget()); edit != nullptr && edit->isModified())
        Q_EMIT edit->editingFinished();
    if (!refused_.isEmpty()) throw Worded<InputError>(refused_);
}

void StudyForm::add(const QString& key, QWidget* editor, std::function<void()> refresh) {
    named(editor, key, settingTitle(key));
    qobject_cast<QCheckBox*>(editor) != nullptr ? form_->addRow(editor) : form_->addRow(settingTitle(key), editor);
    fields_.push_back({key, editor, std::move(refresh)});
}

void StudyForm::commit(const QString& key, const std::function<void(Study&)>& change) {
    refused_ = {};
    try {
        Study study = workspace_.study();
        const auto readingOf = [](const DataSource& data) { return studyToToml({.data = {.read = data.read}}); };
        const bool areReadAlike = !study.testData.isEmpty() && readingOf(study.data) == readingOf(study.testData);
        change(study);
        keepRoles(workspace_.study().data.read.channelNames, channels_, study.data.read);
        if (areReadAlike && !study.testData.isEmpty()) study.testData.read = study.data.read;
        workspace_.edit(settingTitle(key), study);
    } catch (const InputError& error) {
        refused_ = messageOf(error);
    }
    showProblem(workspace_.problem());
}

QLineEdit* StudyForm::addText(const QString& key, const QString& hint, const Getter& get, const Setter& set) {
    auto* edit = new QLineEdit;
    edit->setPlaceholderText(hint);
    edit->setToolTip(hint);
    connect(edit, &QLineEdit::editingFinished, this, [=, this] {
        if (edit->isModified()) commit(key, [&](Study& study) { set(study, edit->text()); });
    });
    add(key, edit, [=, this] {
        Study study = workspace_.study();
        edit->setText(get(study));
        edit->setCursorPosition(0);
    });
    return edit;
}

template <typename Place>
QLineEdit* StudyForm::addField(const QString& key, const QString& hint, Place place) {
    return addText(
        key, hint, [=](Study& study) { return fieldText(*place(study)); },
        [=, this](Study& study, const QString& text) { this->read(*place(study), text, key); });
}

template <typename Place>
void StudyForm::addSideFile(const QString& key, const QString& hint, Place place) {
    addFileChooser(addField(key, hint, place), [=, this](const QStringList& paths) {
        FigureSource own = workspace_.source();
        std::erase_if(own.files, [&](const DataFile& file) { return file.heldOut != key.startsWith("test_data"); });
        commit(key, [&](Study& study) { *place(study) = sideFilePattern(paths[0], own); });
    });
}

template <typename Value>
void StudyForm::read(Value& value, const QString& text, const QString& key) const {
    readField(value, text, key);
}

void StudyForm::read(QStringList& names, const QString& text, const QString& key) const {
    // Events and new names may hold spaces; names that must exist can be told from a list of them.
    const bool mayHoldSpaces =
        key == "data.labels.events" || (key == "data.channel_names" && parseNames(text).size() > 1);
    names = mayHoldSpaces ? parseNames(text) : parseList(text, knownNames());
}

QStringList StudyForm::knownNames() const {
    const FigureSource& source = workspace_.source();
    QStringList names = channels_ + workspace_.study().preprocess.channels;
    for (const auto part : {&DataFile::subject, &DataFile::session, &DataFile::run})
        names << partsOf(source.files, part);
    names.removeDuplicates();
    return names;
}

void StudyForm::addChoice(const QString& key, const Choices& choices, const Getter& get, const Setter& set) {
    auto* box = new QComboBox;
    box->setSizeAdjustPolicy(QComboBox::AdjustToMinimumContentsLengthWithIcon);
    connect(box, &QComboBox::currentIndexChanged, this,
            [=, this] { commit(key, [&](Study& study) { set(study, box->currentData().toString()); }); });
    add(key, box, [=, this] {
        Study study = workspace_.study();
        setChoices(box, choices, get(study));
    });
}

template <typename Place>
void StudyForm::addChoice(const QString& key, const Choices& choices, Place place) {
    addChoice(
        key, choices, [=](Study& study) { return *place(study); },
        [=](Study& study, const QString& value) { *place(study) = value; });
}

template <typename Place>
void StudyForm::addFlag(const QString& key, Place place) {
    auto* box = new QCheckBox(settingTitle(key));
    connect(box, &QCheckBox::clicked, this,
            [=, this](bool checked) { commit(key, [&](Study& study) { *place(study) = checked; }); });
    add(key, box, [=, this] {
        Study study = workspace_.study();
        // A flag that may be left unset is on by default.
        box->setChecked(std::optional<bool>(*place(study)).value_or(true));
    });
}

void StudyForm::addRecordingFields() {
    addField("name", {}, [](Study& study) { return &study.name; });
    addChoice(
        "paradigm", {{tr("Event-related potentials"), "erp"}, {"SSVEP", "ssvep"}, {tr("Motor imagery"), "mi"}},
        [](Study& study) { return study.paradigm; },
        [](Study& study, const QString& paradigm) {
            // What the user has set stays, and what was only the former paradigm's custom changes.
            const Preprocessing former = usualPreprocessing(std::exchange(study.paradigm, paradigm));
            const Preprocessing usual = usualPreprocessing(paradigm);
            const auto follow = [&](auto member) {
                if (fieldText(study.preprocess.*member) == fieldText(former.*member))
                    study.preprocess.*member = usual.*member;
            };
            follow(&Preprocessing::bandpass);
            follow(&Preprocessing::resample);
            follow(&Preprocessing::epoch);
            if (paradigm != "ssvep") study.frequencies.clear();
        });
    addText(
        "data.files", tr("A pattern such as S{subject}.edf"), [](Study& study) { return filesText(study.data); },
        [](Study& study, const QString& text) {
            study.data.files = parseNames(text);
            study.data.recordings.clear();
            study.data.bids.clear();
        });
    addField("data.subjects", tr("All"), [](Study& study) { return &study.data.subjects; });
    addField("data.sessions", tr("All"), [](Study& study) { return &study.data.sessions; });
    addField("data.runs", tr("All"), [](Study& study) { return &study.data.runs; });
    QLineEdit* test = addText(
        "test_data.files", tr("A separate set, if there is one"),
        [](Study& study) { return filesText(study.testData); },
        [](Study& study, const QString& text) { setTestFiles(study, {.files = parseNames(text)}); });
    const auto take = [this](const QStringList& paths) {
        const DataSource files = testFilesAmong(paths, workspace_.source());
        commit("test_data.files", [&](Study& study) { setTestFiles(study, files); });
        workspace_.setGuessed(true);
    };
    addFileChooser(test, take, true);
}

void StudyForm::addPreprocessingFields() {
    const auto step = [](auto member) { return [member](Study& study) { return &(study.preprocess.*member); }; };
    addField("preprocess.channels", tr("All EEG channels"), step(&Preprocessing::channels));
    addField("preprocess.bad_channels", tr("None"), step(&Preprocessing::badChannels));
    addField("preprocess.reference", tr("'average', or channel names"), step(&Preprocessing::reference));
    addField("preprocess.notch", tr("None"), step(&Preprocessing::notch));
    addField("preprocess.bandpass", tr("From, to"), step(&Preprocessing::bandpass));
    addField("preprocess.resample", tr("None"), step(&Preprocessing::resample));
    addField("preprocess.epoch", tr("From, to"), step(&Preprocessing::epoch));
    addField("preprocess.baseline", tr("From, to"), step(&Preprocessing::baseline));
    addField("preprocess.reject_uV", tr("None"), step(&Preprocessing::rejectMicrovolts));
    addFlag("preprocess.detect_bad_channels", step(&Preprocessing::detectBadChannels));
    addFlag("preprocess.ica", step(&Preprocessing::ica));
    addFlag("preprocess.ica_muscle", step(&Preprocessing::icaMuscle));
    addChoice("preprocess.normalize", {{tr("None"), "none"}, {tr("Each trial"), "trial"}, {tr("Running"), "running"}},
              step(&Preprocessing::normalize));
    addChoice("preprocess.align", {{tr("None"), "none"}, {tr("Euclidean"), "euclidean"}}, step(&Preprocessing::align));
    addChoice("preprocess.filter", {{"Butterworth", "butterworth"}, {"FIR", "fir"}}, step(&Preprocessing::filter));
    addField("preprocess.filter_order", {}, step(&Preprocessing::filterOrder));
    addField("preprocess.window_step", tr("Around events"), step(&Preprocessing::windowStep));
    addField("preprocess.exclude", tr("None"), step(&Preprocessing::exclude));
}

void StudyForm::addReadingFields() {
    const auto option = [](auto member) { return [member](Study& study) { return &(study.data.read.*member); }; };
    const QString stated = tr("As the file says");
    addField("data.variables", tr("For arrays: signal=X, labels=y"), option(&ReadOptions::variables));
    addField("data.axes", tr("For arrays: time, channel, trial"), option(&ReadOptions::axes));
    addField("data.sfreq", stated, option(&ReadOptions::sfreq));
    addField("data.channel_names", stated, option(&ReadOptions::channelNames));
    addField("data.channel_types", tr("For example X1=eog, X2=other"), option(&ReadOptions::channelTypes));
    addField("data.trigger_channel", stated, option(&ReadOptions::triggerChannel));
    addField("data.trigger_mask", tr("For example 255"), option(&ReadOptions::triggerMask));
    addField("data.unit", stated, option(&ReadOptions::unit));
    addField("data.tmin", stated, option(&ReadOptions::tminSeconds));
    addField("data.encoding", stated, option(&ReadOptions::encoding));
    addField("data.task", {}, [](Study& study) { return &study.data.task; });
    addFlag("data.gaps", option(&ReadOptions::gaps));
    addFlag("data.bad_spans", option(&ReadOptions::badSpans));
    addFlag("data.projectors", option(&ReadOptions::projectors));
}

void StudyForm::addSideFileFields() {
    addSideFile("data.events", tr("For example {name}.tsv"), [](Study& study) { return &study.data.events; });
    addField("data.event_column", tr("Found by its name"), [](Study& study) { return &study.data.eventColumn; });
    addChoice("data.onsets",
              {{tr("Whatever fits"), ""},
               {tr("The first stored sample"), "recording"},
               {tr("The start of the acquisition"), "acquisition"},
               {tr("The time stamps' zero"), "stamps"}},
              [](Study& study) { return &study.data.read.onsets; });
    addSideFile("data.labels.file", tr("For example {name}.tsv"), [](Study& study) { return &study.data.labels.file; });
    addField("data.labels.column", tr("The only one"), [](Study& study) { return &study.data.labels.column; });
    addField("data.labels.rows", tr("All"), [](Study& study) { return &study.data.labels.rows; });
    addField("data.labels.events", tr("All"), [](Study& study) { return &study.data.labels.events; });
    addSideFile("test_data.labels.file", tr("For example {name}.tsv"),
                [](Study& study) { return &study.testData.labels.file; });
    addSideFile("data.montage", tr("Standard positions"), [](Study& study) { return &study.data.montage; });
}

void StudyForm::addClusterFields() {
    const auto setting = [](auto member) { return [member](Study& study) { return &(study.slurm.*member); }; };
    addField("slurm.partition", tr("The cluster's default"), setting(&SlurmSettings::partition));
    addField("slurm.account", tr("The cluster's default"), setting(&SlurmSettings::account));
    addField("slurm.memory", tr("For example 4G"), setting(&SlurmSettings::memory));
    addField("slurm.time", tr("For example 2:00:00"), setting(&SlurmSettings::time));
    addField("slurm.gpus", {}, setting(&SlurmSettings::gpus));
}

} // namespace evoke
