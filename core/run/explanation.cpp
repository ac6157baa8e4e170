#include "core/run/explanation.h"

#include <QFileInfo>
#include <QTemporaryDir>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/base/hdf5_file.h"
#include "core/base/random.h"
#include "core/base/translation.h"

namespace evoke {
namespace {

Index peakOf(const Vector& values) { return std::ranges::max_element(values) - values.begin(); }

void writeTrialMaps(Hdf5File& file, const Explanation& explanation) {
    file.write("trials", explanation.trials);
    for (const auto& [name, maps] : {std::pair("time", &explanation.time),
                                     {"electrodes", &explanation.electrodes},
                                     {"bands", &explanation.bands}}) {
        const Signal values = maps->cast<float>();
        file.write(name, values.data(), {values.rows(), values.cols()});
    }
    file.writeMeta(explanation.facts);
}

} // namespace

QJsonObject ExplainRequest::toJson() const {
    return {{"model", label},
            {"method", method},
            {"layer", layer},
            {"confidence", confidence},
            {"window", static_cast<int>(window)}};
}

ExplainRequest ExplainRequest::fromJson(const QJsonObject& json) {
    return {json["model"].toString(), json["method"].toString(), json["layer"].toString(),
            json["confidence"].toDouble(), json["window"].toInt()};
}

QStringList explanationMethods() { return {"eigen-cam", "grad-cam", "integrated-gradients", "occlusion", "haufe"}; }

void Explanation::write(const QString& path) const {
    Hdf5File file(path, Hdf5File::Mode::Write);
    writeTrialMaps(file, *this);
    file.commit();
}

Explanation Explanation::read(const QString& path) {
    const Hdf5File file(path);
    return {file.read<Index>("trials"), file.readMatrix("time"), file.readMatrix("electrodes"),
            file.readMatrix("bands"), file.readMeta()};
}

Explanation explain(const RunFolder& run, const ExplainRequest& request, const QString& device,
                    const Reporter& reporter) {
    if (!explanationMethods().contains(request.method))
        refuse("there is no method '%1'. %2", request.method, suggestion(request.method, explanationMethods()));
    run.requireFinished(request.label);
    const QString name =
        formatted("/%1-%2.h5", request.method, hashOf(compactJson(request.toJson()) + EVOKE_VERSION).left(12));
    QString path = run.modelFolder(request.label) + name;
    const QTemporaryDir scratch;
    if (!QFileInfo::exists(path)) {
        if (!QFileInfo(run.modelFolder(request.label)).isWritable()) path = scratch.path() + name;
        runWorker({{"job", "explain"},
                   {"run", run.path()},
                   {"request", request.toJson()},
                   {"output", path},
                   {"device", device}},
                  reporter);
    }
    return Explanation::read(path);
}

ClassMap classMap(const Explanation& explanation, const Epochs& epochs, Index label, const QString& subject,
                  Index trial) {
    ClassMap map;
    std::map<QString, Indices> people;
    for (Index row = 0; row < std::ssize(explanation.trials); ++row) {
        const Index index = explanation.trials[row];
        const Trial& own = epochs.trials.at(index);
        if (own.label != label || (!subject.isEmpty() && own.subject != subject) || (trial >= 0 && index != trial))
            continue;
        people[own.subject].push_back(row);
        map.trials.push_back(index);
    }
    if (people.empty()) return map;
    const auto byPerson = [&](const Matrix& rows) {
        Matrix means = Matrix::Zero(std::ssize(people), rows.cols());
        for (Index p = 0; const auto& [name, members] : people) {
            for (const Index row : members) means.row(p) += rows.row(row) / members.size();
            ++p;
        }
        return means;
    };
    const Matrix times = byPerson(explanation.time);
    map.time = times.colwise().mean();
    map.bands = byPerson(explanation.bands).colwise().mean();
    const Vector electrodes = byPerson(explanation.electrodes).colwise().mean();
    map.electrodes =
        Eigen::Map<const Matrix>(electrodes.data(), epochs.channels.size(), electrodes.size() / epochs.channels.size());
    map.salientSample = peakOf(map.time);
    if (people.size() < 2) return map;
    Random random(1);
    Numbers peaks(1000);
    for (double& peak : peaks) {
        Vector sum = Vector::Zero(times.cols());
        for (Index i = 0; i < times.rows(); ++i) sum += times.row(random.below(times.rows()));
        peak = static_cast<double>(peakOf(sum));
    }
    map.interval = Interval{quantile(peaks, 0.025), quantile(peaks, 0.975)};
    return map;
}

Indices topElectrodes(const Explanation& explanation, const ClassMap& map) {
    const Vector values = map.electrodesAt(map.salientSample);
    // A pattern's sign is a polarity; an attribution's says whether it helps.
    return descendingOrder(toNumbers(explanation.facts["method"] == "haufe" ? values.cwiseAbs() : values));
}

std::vector<ComponentWindow> knownComponents() {
    return {{"N170", {0.13, 0.2}}, {"ERN", {0.2, 0.3}},  {"P300", {0.25, 0.5}},
            {"Pe", {0.3, 0.5}},    {"N400", {0.3, 0.5}}, {"P600", {0.5, 0.8}}};
}

std::vector<ComponentWindow> parseComponents(const QString& text) {
    std::vector<ComponentWindow> windows;
    for (const QString& entry : text.split(',', Qt::SkipEmptyParts)) {
        bool hasStart = false;
        bool hasEnd = false;
        const QString span = entry.section('=', 1);
        const Interval seconds{span.section(':', 0, 0).toDouble(&hasStart), span.section(':', 1).toDouble(&hasEnd)};
        if (!hasStart || !hasEnd || seconds.from >= seconds.to)
            refuse("'%1' is not a component window. Write it in seconds, as in P300=0.25:0.5.", entry.trimmed());
        windows.push_back({entry.section('=', 0, 0).trimmed(), seconds});
    }
    return windows;
}

QJsonObject describeExplanation(const Explanation& explanation, const Epochs& epochs, const QString& subject,
                                const std::vector<ComponentWindow>& components) {
    if (!subject.isEmpty() && !epochs.subjects().contains(subject))
        refuse("the run has no subject '%1'. %2", subject, suggestion(subject, epochs.subjects()));
    QJsonObject classes;
    for (Index k = 0; k < epochs.classes.size(); ++k) {
        const ClassMap map = classMap(explanation, epochs, k, subject);
        if (map.trials.empty()) continue;
        const double seconds = epochs.secondsAt(map.salientSample);
        QJsonArray channels;
        for (const Index c : topElectrodes(explanation, map)) channels.append(epochs.channels[c]);
        QJsonArray overlaps;
        for (const auto& [name, window] : components) {
            if (seconds >= window.from && seconds <= window.to) overlaps.append(name);
        }
        const QJsonValue checks = explanation.facts["checks"][k];
        QJsonObject entry{{"salient_time_s", seconds},
                          {"top_channels", channels},
                          {"trials", static_cast<qint64>(map.trials.size())},
                          {"prior_components", overlaps},
                          {"reliable", checks["reliable"]},
                          {"checks", checks}};
        if (map.interval)
            entry["interval_s"] = toJson({epochs.secondsAt(map.interval->from), epochs.secondsAt(map.interval->to)});
        if (map.bands.size() > 0)
            entry["top_frequency_hz"] = peakOf(map.bands) * explanation.facts["band_hz"].toDouble();
        classes[epochs.classes[k]] = entry;
    }
    QJsonObject json = explanation.facts;
    json.remove("checks");
    json["classes"] = classes;
    return json;
}

QStringList checksInWords(const QJsonObject& checks) {
    const auto number = [](const QJsonValue& value) { return QString::number(value.toDouble(), 'f', 3); };
    const auto verdict = [](const QJsonValue& check) {
        return check["passed"].toBool() ? Text::tr("passed") : Text::tr("failed");
    };
    QStringList lines{checks["reliable"].toBool()        ? Text::tr("Passes the checks")
                      : checks["time_reliable"].toBool() ? Text::tr("Electrodes unreliable")
                                                         : Text::tr("Unreliable")};
    if (!checks["above_chance"].toBool())
        lines << formatted(Text::tr("The model is not above chance (AUC %1)."), number(checks["auc"]));
    for (const auto& [key, pattern] :
         {std::pair("time", Text::tr("Masking the salient moment costs %1 AUC, a random one %2: %3.")),
          {"electrodes", Text::tr("Masking the top electrodes costs %1 AUC, random ones %2: %3.")}}) {
        lines << formatted(pattern, number(checks[key]["drop"]), number(checks[key]["random_drop"]),
                           verdict(checks[key]));
    }
    const QJsonValue random = checks["randomised"];
    lines << (random.isObject() ? formatted(Text::tr("With random weights the map correlates %1 with this one: %2."),
                                            number(random["correlation"]), verdict(random))
                                : Text::tr("The model has no weights to randomise."));
    return lines;
}

void exportExplanation(const QString& path, const Explanation& explanation, const Epochs& epochs,
                       const QString& subject) {
    const QString ending = QFileInfo(path).suffix().toLower();
    if (ending != "csv" && ending != "h5" && ending != "hdf5") refuse("%1: maps are exported as .csv or .h5.", path);
    std::optional<Hdf5File> file;
    if (ending != "csv") file.emplace(path, Hdf5File::Mode::Write);
    QByteArray table = csvLine(QStringList{"class", "time_s", "importance"} + epochs.channels);
    Numbers times;
    for (Index t = 0; t < explanation.time.cols(); ++t) times.push_back(epochs.secondsAt(t));
    for (Index k = 0; k < epochs.classes.size(); ++k) {
        const ClassMap map = classMap(explanation, epochs, k, subject);
        if (file && !map.trials.empty()) {
            file->write(formatted("class%1/time", k), toNumbers(map.time));
            file->writeMatrix(formatted("class%1/electrodes", k), map.electrodes);
        }
        for (Index t = 0; t < map.time.size(); ++t) {
            QStringList cells{epochs.classes[k], exactNumber(times[t]), exactNumber(map.time[t])};
            for (const double value : toNumbers(map.electrodesAt(t))) cells << exactNumber(value);
            table += csvLine(cells);
        }
    }
    if (!file) return writeFile(path, table);
    writeTrialMaps(*file, explanation);
    file->write("times_s", times);
    file->writeTexts("classes", epochs.classes);
    file->writeTexts("channels", epochs.channels);
    file->commit();
}

} // namespace evoke
