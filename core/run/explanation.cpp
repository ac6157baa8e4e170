#include "core/run/explanation.h"

#include <QFileInfo>
#include <QTemporaryDir>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/base/hdf5_file.h"
#include "core/base/random.h"
#include "core/run/worker.h"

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
    explanation.contrast.write(file);
    file.writeMeta(explanation.facts);
}

void addContrast(ClassMap& map, const ContrastMaps& maps, Index label, const Indices& people) {
    const Matrix reliance = maps.meanOf(maps.reliance, label, people);
    map.electrodes = Matrix::Zero(maps.electrodes, map.time.size());
    for (Index t = 0; t < map.time.size(); ++t) {
        map.electrodes.col(t) =
            Vector(reliance.col(maps.stepAt(t))).reshaped(maps.electrodes, maps.bands()).rowwise().sum();
    }
    const Index step = maps.stepAt(map.salientSample);
    map.salientSample = std::llround(maps.samples[step]);
    const std::vector<Moment> moments = findMoments(maps);
    map.pattern = patternAt(maps, label, step, momentAt(moments, step), people);
}

QJsonArray namesOf(const Indices& channels, const EpochLayout& layout) {
    QJsonArray names;
    for (const Index c : channels) names.append(layout.channels[c]);
    return names;
}

void describePattern(QJsonObject& entry, const Pattern& pattern, const ContrastMaps& maps, const EpochLayout& layout) {
    entry["top_channels"] = namesOf(pattern.topElectrodes(), layout);
    entry["signal_channels"] = namesOf(descendingOrder(toNumbers(Vector(pattern.signal.cwiseAbs()))), layout);
    entry["model_channels"] = namesOf(descendingOrder(toNumbers(pattern.reliance)), layout);
    if (!maps.hertz.empty()) entry["top_frequency_hz"] = maps.hertz[pattern.band];
}

QJsonArray describeMoments(const ContrastMaps& maps, const EpochLayout& layout,
                           const std::vector<ComponentWindow>& components) {
    QJsonArray all;
    const std::vector<Moment> moments = findMoments(maps);
    const std::vector<QStringList> names = nameMoments(moments, maps, layout, components);
    for (const Moment& moment : moments) {
        const Interval seconds = moment.seconds(maps, layout);
        const double peak = layout.secondsAt(std::round(maps.samples[moment.peak]));
        QJsonObject entry{{"start_s", seconds.from},
                          {"end_s", seconds.to},
                          {"peak_s", peak},
                          {"p", moment.p},
                          {"share", moment.share},
                          {"class", layout.classes[moment.label]},
                          {"prior_components", QJsonArray::fromStringList(names[all.size()])}};
        describePattern(entry, moment.pattern, maps, layout);
        if (const auto& interval = moment.peakInterval) {
            entry["interval_s"] = toJson({layout.secondsAt(interval->from), layout.secondsAt(interval->to)});
            entry["top_channel_support"] = moment.electrodeSupport;
        }
        all.append(entry);
    }
    return all;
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

QStringList explanationMethods() {
    return {"eigen-cam", "contrast-cam", "grad-cam", "integrated-gradients", "occlusion", "haufe"};
}

void Explanation::write(const QString& path) const {
    Hdf5File file(path, Hdf5File::Mode::Write);
    writeTrialMaps(file, *this);
    file.commit();
}

Explanation Explanation::read(const QString& path) {
    const Hdf5File file(path);
    return {file.read<Index>("trials"), file.readMatrix("time"), file.readMatrix("electrodes"),
            file.readMatrix("bands"),   file.readMeta(),         ContrastMaps::read(file)};
}

Explanation explain(const RunFolder& run, const ExplainRequest& request, const QString& device,
                    const Reporter& reporter) {
    if (!explanationMethods().contains(request.method))
        refuse("there is no method '%1'. %2", request.method, didYouMean(request.method, explanationMethods()));
    run.requireFinished(request.label);
    // Explanations that were stored under other rules are computed again.
    constexpr const char* rules = "2";
    const ExplainRequest decisive = request.method == "contrast-cam"
                                        ? ExplainRequest{request.label, request.method, {}, 0, request.window}
                                        : request;
    const QString name =
        formatted("/%1-%2.h5", request.method, hashOf(compactJson(decisive.toJson()) + EVOKE_VERSION + rules).left(12));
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
    Explanation found = Explanation::read(path);
    found.facts["window_s"] = run.windows().at(request.window);
    return found;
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
    map.salientSample = peakOf(map.time);
    if (const ContrastMaps& maps = explanation.contrast; !maps.isEmpty()) {
        addContrast(map, maps, label,
                    people.size() > 1 ? Indices() : Indices{maps.people.indexOf(people.begin()->first)});
    } else {
        map.bands = byPerson(explanation.bands).colwise().mean();
        const Vector electrodes = byPerson(explanation.electrodes).colwise().mean();
        const Index count = epochs.channels.size();
        map.electrodes = Eigen::Map<const Matrix>(electrodes.data(), count, electrodes.size() / count);
    }
    const ContrastMaps& contrast = explanation.contrast;
    if (people.size() < 2 || (!contrast.isEmpty() && contrast.steps() == 1)) return map;
    Random random(1);
    Numbers peaks(1000);
    for (double& peak : peaks) {
        Vector sum = Vector::Zero(times.cols());
        for (Index i = 0; i < times.rows(); ++i) sum += times.row(random.below(times.rows()));
        peak = contrast.isEmpty() ? peakOf(sum) : std::round(contrast.samples[contrast.stepAt(peakOf(sum))]);
    }
    map.interval = Interval{quantile(peaks, 0.025), quantile(peaks, 0.975)};
    return map;
}

Indices topElectrodes(const Explanation& explanation, const ClassMap& map) {
    if (map.pattern) return map.pattern->topElectrodes();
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

std::vector<QStringList> nameMoments(const std::vector<Moment>& moments, const ContrastMaps& maps,
                                     const EpochLayout& layout, std::vector<ComponentWindow> components) {
    std::vector<QStringList> names;
    for (const Moment& moment : moments) {
        names.push_back(componentsAt(components, layout.secondsAt(maps.samples[moment.peak])));
        std::erase_if(components, [&](const ComponentWindow& window) { return names.back().contains(window.name); });
    }
    return names;
}

QJsonObject describeExplanation(const Explanation& explanation, const Epochs& epochs, const QString& subject,
                                const std::vector<ComponentWindow>& components) {
    if (!subject.isEmpty() && !epochs.subjects().contains(subject))
        refuse("the run has no subject '%1'. %2", subject, didYouMean(subject, epochs.subjects()));
    QJsonObject classes;
    for (Index k = 0; k < epochs.classes.size(); ++k) {
        const ClassMap map = classMap(explanation, epochs, k, subject);
        if (map.trials.empty()) continue;
        const double seconds = epochs.secondsAt(map.salientSample);
        const QJsonValue checks = explanation.facts["checks"][k];
        QJsonObject entry{{"salient_time_s", seconds},
                          {"top_channels", namesOf(topElectrodes(explanation, map), epochs)},
                          {"trials", static_cast<qint64>(map.trials.size())},
                          {"prior_components", QJsonArray::fromStringList(componentsAt(components, seconds))},
                          {"reliable", checks["reliable"]},
                          {"checks", checks}};
        if (map.interval)
            entry["interval_s"] = toJson({epochs.secondsAt(map.interval->from), epochs.secondsAt(map.interval->to)});
        if (map.bands.size() > 0)
            entry["top_frequency_hz"] = peakOf(map.bands) * explanation.facts["band_hz"].toDouble();
        if (map.pattern) describePattern(entry, *map.pattern, explanation.contrast, epochs);
        classes[epochs.classes[k]] = entry;
    }
    QJsonObject json = explanation.facts;
    json.remove("checks");
    json["classes"] = classes;
    if (!explanation.contrast.isEmpty()) json["moments"] = describeMoments(explanation.contrast, epochs, components);
    return json;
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
