#include "core/study/study_file.h"

#include <toml++/toml.h>

#include <QDir>
#include <QJsonDocument>
#include <QRegularExpression>
#include <cmath>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/study/catalog.h"
#include "core/study/flash_order.h"
#include "core/text/text.h"

namespace evoke {
namespace {

constexpr Index studyFormat = 1;

// Each table's keys are listed once; the reader and the writer both walk these lists.

void keysOf(auto& key, LabelSource& labels) {
    key("file", labels.file);
    key("column", labels.column);
    key("rows", labels.rows);
    key("events", labels.events);
}

void keysOf(auto& key, ListedRecording& listed) {
    key("file", listed.file);
    key("subject", listed.subject);
    key("session", listed.session);
    key("run", listed.run);
}

void keysOf(auto& key, DataSource& data) {
    key("files", data.files);
    key.table("recordings", data.recordings);
    key("bids", data.bids);
    key("task", data.task);
    key("subjects", data.subjects);
    key("sessions", data.sessions);
    key("runs", data.runs);
    key("variables", data.read.variables);
    key("axes", data.read.axes);
    key("sfreq", data.read.sfreq);
    key("channel_names", data.read.channelNames);
    key("channel_types", data.read.channelTypes);
    key("trigger_channel", data.read.triggerChannel);
    key("trigger_mask", data.read.triggerMask);
    key("unit", data.read.unit);
    key("gaps", data.read.gaps);
    key("bad_spans", data.read.badSpans);
    key("projectors", data.read.projectors);
    key("tmin", data.read.tminSeconds);
    key("encoding", data.read.encoding);
    key("montage", data.montage);
    key("events", data.events);
    key("event_column", data.eventColumn);
    key("onsets", data.read.onsets);
    key.table("labels", data.labels);
}

void keysOf(auto& key, Selection& selection) {
    key("targets", selection.targets);
    key("seconds_per_round", selection.secondsPerRound);
    key("seconds_between_selections", selection.secondsBetweenSelections);
    key("flashes_per_round", selection.flashesPerRound);
    key("order", selection.order);
    key("symbols", selection.symbols);
    key("text", selection.text);
    key.table("stimuli", selection.stimuli);
}

void keysOf(auto& key, MarkedSpan& span) {
    key("file", span.file);
    key("part", span.part);
    key("seconds", span.seconds);
}

void keysOf(auto& key, ComponentChoice& choice) {
    key("file", choice.file);
    key("part", choice.part);
    key("remove", choice.remove);
    key("map", choice.map);
}

void keysOf(auto& key, Preprocessing& steps) {
    key("channels", steps.channels);
    key("bad_channels", steps.badChannels);
    key("detect_bad_channels", steps.detectBadChannels);
    key("reference", steps.reference);
    key("notch", steps.notch);
    key("bandpass", steps.bandpass);
    key("filter", steps.filter);
    key("filter_order", steps.filterOrder);
    key("resample", steps.resample);
    key("ica", steps.ica);
    key("ica_muscle", steps.icaMuscle);
    key("epoch", steps.epoch);
    key("window_step", steps.windowStep);
    key("baseline", steps.baseline);
    key("reject_uV", steps.rejectMicrovolts);
    key("exclude", steps.exclude);
    key("normalize", steps.normalize);
    key("align", steps.align);
    key.table("marked_spans", steps.markedSpans);
    key.table("ica_choices", steps.icaChoices);
}

void keysOf(auto& key, Evaluation& plan) {
    key("protocol", plan.protocol);
    key("folds", plan.folds);
    key("test_sessions", plan.testSessions);
    key("shots", plan.shots);
    key("repeats", plan.repeats);
    key("windows", plan.windows);
    key("seconds_between_trials", plan.secondsBetweenTrials);
    key("refit", plan.refit);
    key("segments", plan.segments);
    key("shot_choice", plan.shotChoice);
    key("training_people", plan.trainingPeople);
    key("same_people", plan.samePeople);
    key("reference", plan.reference);
    key("alternative", plan.alternative);
    key("correction", plan.correction);
}

void keysOf(auto& key, SlurmSettings& slurm) {
    key("partition", slurm.partition);
    key("account", slurm.account);
    key("gpus", slurm.gpus);
    key("memory", slurm.memory);
    key("time", slurm.time);
}

struct SsvepTable {
    QMap<QString, double>* frequencies;
};

void keysOf(auto& key, SsvepTable& ssvep) { key("frequencies", *ssvep.frequencies); }

void keysOf(auto& key, Study& study) {
    Index format = studyFormat;
    key("format", format);
    requireFormat(format, studyFormat);
    key("name", study.name);
    key("paradigm", study.paradigm);
    key("task_kind", study.taskKind);
    key("seed", study.seed);
    key("simulated", study.simulated);
    key.table("data", study.data);
    key.table("test_data", study.testData);
    key.table("classes", study.classes);
    key.table("selection", study.selection);
    SsvepTable ssvep{&study.frequencies};
    key.table("ssvep", ssvep);
    key.table("preprocess", study.preprocess);
    key.table("evaluation", study.evaluation);
    key.table("slurm", study.slurm);
    key.table("model", study.models);
}

QString nameOf(const toml::key& key) { return toText(std::string(key.str())); }

[[noreturn]] void refuseValue(const toml::node& node, const QString& key, const Message& expected) {
    refuse("line %1: %2 must be %3.", node.source().begin.line, key, expected);
}

void load(const toml::node& node, const QString& key, double& value) {
    value = node.is_number() ? node.value<double>().value_or(NAN) : NAN;
    if (std::isnan(value)) refuseValue(node, key, "a number, without quotes");
}

void load(const toml::node& node, const QString& key, Index& value) {
    const auto number = node.is_number() ? node.value<Index>() : std::nullopt;
    if (!number) refuseValue(node, key, "a whole number");
    value = *number;
}

void load(const toml::node& node, const QString& key, bool& value) {
    if (!node.is_boolean()) refuseValue(node, key, "true or false");
    value = node.value_or(false);
}

void load(const toml::node& node, const QString& key, QString& value) {
    if (!node.is_string() && !node.is_number()) refuseValue(node, key, "text in quotes");
    value = node.is_number() ? exactNumber(node.value_or(0.0)) : toText(node.value_or(std::string()));
}

void load(const toml::node& node, const QString& key, QJsonValue& value) {
    if (node.is_boolean()) {
        value = node.value_or(false);
    } else if (node.is_number()) {
        value = node.value_or(0.0);
    } else if (const auto* array = node.as_array()) {
        QJsonArray items;
        for (const toml::node& item : *array) {
            load(item, key, value);
            items.append(value);
        }
        value = items;
    } else {
        if (!node.is_string()) refuseValue(node, key, "a number, text, true or false");
        value = toText(node.value_or(std::string()));
    }
}

/// A single value is a list of one.
template <typename List>
    requires requires(List list) { list.emplace_back(); }
void load(const toml::node& node, const QString& key, List& list) {
    list.clear();
    if (const auto* array = node.as_array()) {
        for (const toml::node& item : *array) load(item, key, list.emplace_back());
    } else {
        load(node, key, list.emplace_back());
    }
}

void load(const toml::node& node, const QString& key, Interval& value) {
    Numbers edges;
    load(node, key, edges);
    if (edges.size() != 2 || edges[0] >= edges[1]) refuseValue(node, key, "two rising numbers, as in [1, 20]");
    value = {edges[0], edges[1]};
}

template <typename Value>
void load(const toml::node& node, const QString& key, std::optional<Value>& value) {
    load(node, key, value.emplace());
}

const toml::table& asTable(const toml::node& node, const QString& key) {
    if (!node.is_table()) refuseValue(node, key, Message("a table, as in [%1]", key));
    return *node.as_table();
}

template <typename Value>
void load(const toml::node& node, const QString& key, QMap<QString, Value>& map) {
    for (const auto& [name, item] : asTable(node, key)) load(item, key + '.' + nameOf(name), map[nameOf(name)]);
}

/// toml++ sorts keys, but the order of classes matters.
void loadTable(const toml::node& node, const QString& key, std::vector<NamedList>& lists) {
    std::map<toml::source_position, NamedList> ordered;
    for (const auto& [name, item] : asTable(node, key)) {
        NamedList& list = ordered[item.source().begin];
        list.name = nameOf(name);
        load(item, key + '.' + list.name, list.members);
    }
    for (const auto& [position, list] : ordered) lists.push_back(list);
}

/// The model once for each combination of the values, which its label then names.
std::vector<ModelSpec> sweptModels(const ModelSpec& spec, const QJsonObject& sweep) {
    for (const QString& name : sweep.keys()) {
        if (sweep[name].toArray().isEmpty()) refuse("sweep.%1 must list the values to compare.", name);
    }
    ModelSpec swept = spec;
    swept.grid = sweep;
    std::vector<ModelSpec> models = gridPoints(swept);
    for (ModelSpec& model : models) {
        model.grid = spec.grid;
        for (const QString& name : sweep.keys())
            model.label += formatted(", %1 = %2", name, model.parameters.value(name).toVariant().toString());
    }
    return models;
}

void loadTable(const toml::node& node, const QString& key, std::vector<ModelSpec>& models) {
    if (!node.is_array()) refuseValue(node, key, "written [[model]], with double brackets");
    for (const toml::node& entry : *node.as_array()) {
        ModelSpec spec;
        QJsonObject sweep;
        for (const auto& [name, item] : asTable(entry, key)) {
            const QString field = nameOf(name);
            QMap<QString, QJsonValue> values;
            if (field == "name" || field == "label" || field == "network") {
                load(item, "model." + field,
                     field == "name"    ? spec.name
                     : field == "label" ? spec.label
                                        : spec.network);
            } else if (field == "grid" || (field == "sweep" && item.is_table())) {
                load(item, "model." + field, values);
                for (const QString& parameter : values.keys())
                    (field == "grid" ? spec.grid : sweep)[parameter] = values[parameter];
            } else {
                load(item, "model." + field, values[field]);
                spec.parameters[field] = values[field];
            }
        }
        if (spec.name.isEmpty())
            refuse("line %1: this [[model]] needs a name. 'evoke models' lists them.", entry.source().begin.line);
        if (spec.label.isEmpty()) spec.label = spec.name;
        std::ranges::copy(sweptModels(spec, sweep), std::back_inserter(models));
    }
}

template <typename Row>
concept AboutAFile = requires(Row row) { row.file; };

template <typename Settings>
void loadTable(const toml::node& node, const QString& key, Settings& settings);

template <AboutAFile Row>
void loadTable(const toml::node& node, const QString& key, std::vector<Row>& rows) {
    if (!node.is_array_of_tables()) refuseValue(node, key, R"(a list, as in [{ file = "a.edf", ... }])");
    for (const toml::node& entry : *node.as_array()) loadTable(entry, key, rows.emplace_back());
}

struct TableReader {
    const toml::table* source;
    QString prefix;
    QStringList known;

    void operator()(const char* key, auto& value) {
        known << key;
        if (const toml::node* node = source->get(key)) load(*node, prefix + key, value);
    }
    void table(const char* key, auto& value) {
        known << key;
        if (const toml::node* node = source->get(key)) loadTable(*node, prefix + key, value);
    }
};

template <typename Settings>
void loadTable(const toml::node& node, const QString& key, Settings& settings) {
    TableReader reader{&asTable(node, key), key.isEmpty() ? key : key + '.'};
    keysOf(reader, settings);
    for (const auto& [name, item] : *reader.source) {
        if (reader.known.contains(nameOf(name))) continue;
        refuse("line %1: the key '%2' is not known. %3", name.source().begin.line, reader.prefix + nameOf(name),
               didYouMean(nameOf(name), reader.known));
    }
}

// An empty text leaves a key out.
QString written(double value) { return exactNumber(value); }
QString written(Index value) { return toText(value); }
QString written(bool value) { return value ? "true" : "false"; }
QString written(const Interval& value) { return formatted("[%1, %2]", written(value.from), written(value.to)); }

QString inQuotes(const QString& text) {
    const QString array = QJsonDocument(QJsonArray{text}).toJson(QJsonDocument::Compact);
    return array.sliced(1).chopped(1).replace('\x7f', "\\u007f");
}

QString written(const QString& text) { return text.isEmpty() ? text : inQuotes(text); }

QString written(const QJsonValue& value) {
    if (value.isBool()) return written(value.toBool());
    if (value.isDouble()) return written(value.toDouble());
    if (!value.isArray()) return inQuotes(value.toString());
    QStringList items;
    for (const QJsonValue item : value.toArray()) items << written(item);
    return '[' + items.join(", ") + ']';
}

template <typename List>
    requires requires(List list) { list.emplace_back(); }
QString written(const List& list) {
    QStringList items;
    for (const auto& item : list) items << (written(item).isEmpty() ? "\"\"" : written(item));
    return items.isEmpty() ? QString() : '[' + items.join(", ") + ']';
}

template <typename Value>
QString written(const std::optional<Value>& value) {
    return value ? written(*value) : QString();
}

QString assignment(const QString& key, const QString& value) {
    static const QRegularExpression bare(R"(\A[A-Za-z0-9_-]+\z)");
    return (key.contains(bare) ? key : inQuotes(key)) + " = " + value;
}

template <typename Map>
    requires requires(Map map) { map.keys(); }
QString written(const Map& map) {
    QStringList entries;
    for (const QString& key : map.keys()) entries << assignment(key, written(map.value(key)));
    return entries.isEmpty() ? QString() : "{ " + entries.join(", ") + " }";
}

struct TableWriter {
    QString prefix;
    QString text;

    void operator()(const QString& key, const auto& value) {
        if (!written(value).isEmpty()) text += assignment(key, written(value)) + '\n';
    }
    template <typename Settings>
    void table(const QString& key, Settings& settings) {
        TableWriter inner{prefix + key + '.'};
        if constexpr (std::is_same_v<Settings, std::vector<NamedList>>) {
            for (const NamedList& list : settings) inner(list.name, list.members);
        } else {
            keysOf(inner, settings);
        }
        if (!inner.text.isEmpty()) text += "\n[" + prefix + key + "]\n" + inner.text;
    }
    template <AboutAFile Row>
    void table(const QString& key, std::vector<Row>& entries) {
        QString rows;
        for (Row& listed : entries) {
            TableWriter fields;
            keysOf(fields, listed);
            rows += "    { " + fields.text.trimmed().replace('\n', ", ") + " },\n";
        }
        if (!rows.isEmpty()) text += key + " = [\n" + rows + "]\n";
    }
    void table(const QString& key, std::vector<ModelSpec>& models) {
        for (const ModelSpec& spec : models) {
            text += "\n[[" + key + "]]\n";
            (*this)("name", spec.name);
            (*this)("label", spec.label);
            (*this)("network", spec.network);
            for (const QString& parameter : spec.parameters.keys())
                (*this)(parameter, spec.parameters.value(parameter));
            (*this)("grid", spec.grid);
        }
    }
};

} // namespace

Study parseStudy(const QByteArray& toml, const QString& folder) {
    Study study{.folder = folder};
    try {
        loadTable(toml::parse(std::string_view(toml.constData(), toml.size())), {}, study);
    } catch (const toml::parse_error& error) {
        refuse("line %1 is not valid TOML: %2.", error.source().begin.line, std::string(error.description()));
    }
    if (study.preprocess.reference == QStringList{"none"}) study.preprocess.reference.clear();
    std::ranges::sort(study.evaluation.shots);
    std::ranges::sort(study.evaluation.trainingPeople);
    if (!study.selection.order.isEmpty() && !study.isSpeller()) study.selection.stimuli = readFlashOrder(study);
    validate(study);
    return study;
}

Study readStudy(const QString& path) {
    return about(path, [&] {
        Study study = parseStudy(readText(path), QFileInfo(path).absolutePath());
        if (study.name.isEmpty()) study.name = QFileInfo(path).completeBaseName();
        return study;
    });
}

QByteArray studyToToml(const Study& study) {
    TableWriter writer;
    Study copy = study;
    keysOf(writer, copy);
    return writer.text.toUtf8();
}

QStringList templateNames() { return QDir(":/templates").entryList({"*.toml"}).replaceInStrings(".toml", ""); }

QByteArray templateText(const QString& name) {
    if (!templateNames().contains(name))
        refuse("there is no template '%1'. %2", name, didYouMean(name, templateNames()));
    return readFile(":/templates/" + name + ".toml");
}

} // namespace evoke
