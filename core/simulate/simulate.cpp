#include "core/simulate/simulate.h"

#include <QDir>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/io/edf.h"
#include "core/simulate/head.h"
#include "core/study/study_file.h"

namespace evoke {
namespace {

struct Component {
    QString name;
    /// The event that evokes it; empty for all.
    QString event;
    QString electrode;
    double seconds;
    double deviationSeconds;
    double microvolts;
};

struct Design {
    Study study;
    QStringList channels = QString(
                               "Fp1 Fp2 F7 F3 Fz F4 F8 FC5 FC1 FCz FC2 FC6 T7 C3 Cz C4 T8 CP5 CP1 CPz CP2 CP6 P7 P3 Pz "
                               "P4 P8 PO7 PO8 O1 Oz O2")
                               .split(' ');
    double sfreq = 256;
    Index trials = 240;
    double secondsApart = 1.6;
    /// Trials come in shuffled copies of this list.
    QStringList block;
    std::vector<Component> components;
};

constexpr Index spellerRounds = 5;
const char* const spellerItems = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";

void designSpeller(Design& design) {
    design.study.name = "Simulated row-column speller";
    design.channels = QString("Fz FCz C3 Cz C4 CPz P7 P3 Pz P4 P8 PO7 POz PO8 O1 O2").split(' ');
    design.trials = 720;
    design.secondsApart = 0.25;
    design.study.selection = {.targets = "targets.tsv", .secondsPerRound = 12 * design.secondsApart};
    for (int line = 0; line < 12; ++line) {
        NamedList& stimulus = design.study.selection.stimuli.emplace_back(
            NamedList{formatted(line < 6 ? "row %1" : "column %1", line % 6 + 1), {}});
        for (int i = 0; i < 6; ++i) stimulus.members << QChar(spellerItems[line < 6 ? 6 * line + i : 6 * i + line - 6]);
        design.block << stimulus.name;
    }
    design.components = {{"N1", "", "POz", 0.15, 0.025, -2},
                         {"N2", "target", "PO7", 0.22, 0.03, -3},
                         {"P300", "target", "Pz", 0.36, 0.06, 6}};
}

void designSsvep(Design& design) {
    design.study.name = "Simulated phase-locked SSVEP";
    design.study.paradigm = "ssvep";
    design.channels = QString("PO7 PO3 POz PO4 PO8 O1 Oz O2").split(' ');
    design.trials = 360;
    design.secondsApart = 2;
    for (int target = 0; target < 12; ++target) {
        design.block << formatted("%1 Hz", 9.25 + 0.5 * target);
        design.study.frequencies[design.block.last()] = 9.25 + 0.5 * target;
    }
    design.study.preprocess = {.bandpass = Interval{8, 90}, .epoch = Interval{0.14, 1.14}, .normalize = "trial"};
    design.study.evaluation.protocol = "within-subject";
    design.study.models = {{"fbcca"}, {"etrca"}, {"tdca"}, {"mcrbm-cnn"}};
}

Design designOf(const SimulationSettings& settings) {
    Design design;
    Study& study = design.study;
    study.preprocess = {.bandpass = Interval{1, 30}, .resample = 128, .epoch = Interval{0, 0.8}};
    study.models = {{"lda"}, {"eegnet"}, {"mvcldg"}};
    if (settings.kind == "errp") {
        study.name = "Simulated error feedback";
        study.taskKind = "feedback";
        design.block = {"correct", "correct", "error"};
        design.components = {{"N1", "", "Oz", 0.15, 0.025, -4},
                             {"P2", "", "Cz", 0.2, 0.03, 3},
                             {"ERN", "error", "FCz", 0.27, 0.035, -6},
                             {"Pe", "error", "CPz", 0.4, 0.06, 6}};
    } else if (settings.kind == "language") {
        study.name = "Simulated sentence reading";
        study.taskKind = "language";
        design.block = {"correct", "semantic", "syntactic"};
        design.components = {{"N170", "", "P8", 0.17, 0.025, -4},
                             {"N400", "semantic", "Cz", 0.4, 0.06, -8},
                             {"P600", "syntactic", "Pz", 0.6, 0.08, 8}};
        study.preprocess.epoch = Interval{0, 1};
    } else if (settings.kind == "planted") {
        study.name = "Simulated planted deflection";
        design.block = {"absent", "present"};
        design.components = {{"planted", "present", settings.plantedChannel, settings.plantedSeconds, 0.035, 14}};
        if (!design.channels.contains(settings.plantedChannel))
            refuse("the simulated cap has no '%1'. %2", settings.plantedChannel,
                   didYouMean(settings.plantedChannel, design.channels));
    } else if (settings.kind == "speller") {
        designSpeller(design);
        study.models = {{"lda"}, {"eegnet"}, {"oadann"}};
    } else if (settings.kind == "ssvep") {
        designSsvep(design);
    } else if (settings.kind == "mi") {
        study.name = "Simulated hand imagery";
        study.paradigm = "mi";
        design.channels = QString("FC3 FCz FC4 C5 C3 Cz C4 C6 CP3 CPz CP4").split(' ');
        design.trials = 120;
        design.secondsApart = 4;
        design.block = {"left", "right"};
        study.preprocess = {.bandpass = Interval{8, 30}, .resample = 128, .epoch = Interval{0.5, 2.5}};
        study.models = {{"csp-lda"}, {"shallow-convnet"}, {"mcl-swt"}};
    } else {
        refuse("there is no simulation '%1'. %2", settings.kind, didYouMean(settings.kind, simulationKinds()));
    }
    QStringList classes = study.isSpeller() ? QStringList() : design.block;
    classes.removeDuplicates();
    for (const QString& name : classes) study.classes.push_back({name, {name}});
    if (settings.trials > 0) design.trials = settings.trials;
    const Index unit = design.block.size() * (study.isSpeller() ? spellerRounds : 1);
    design.trials = (design.trials + unit - 1) / unit * unit;
    study.simulated = true;
    study.evaluation.refit = false;
    study.data.files = {"S{subject}.edf"};
    return design;
}

QJsonArray addComponents(SimulatedHead& head, const Design& design, const QStringList& conditions,
                         const SimulationSettings& settings) {
    QJsonArray truth;
    const bool exact = settings.kind == "planted";
    const double delay = head.random.normal(0, exact ? 0.005 : 0.02);
    for (const Component& component : design.components) {
        const Position centre = head.near(component.electrode, exact ? 0.02 : 0.12);
        const double microvolts =
            component.microvolts * head.random.uniform(0.7, 1.3) * (component.event.isEmpty() ? 1 : settings.effect);
        for (Index i = 0; i < conditions.size(); ++i) {
            if (!component.event.isEmpty() && component.event != conditions[i]) continue;
            const double at = head.recording.events[i].sample / design.sfreq + component.seconds + delay +
                              head.random.normal(0, 0.015);
            head.addPeak(centre, exact ? 0.3 : 0.5, at, component.deviationSeconds,
                         microvolts * head.random.normal(1, 0.25));
        }
        truth.append(QJsonObject{{"component", component.name},
                                 {"class", component.event.isEmpty() ? "all" : component.event},
                                 {"electrode", component.electrode},
                                 {"position", toJson(toNumbers(centre))},
                                 {"time_s", component.seconds + delay},
                                 {"amplitude_uV", microvolts}});
    }
    return truth;
}

QJsonArray addFlicker(SimulatedHead& head, const Design& design, double effect) {
    QJsonArray truth;
    const double latency = head.random.normal(0.13, 0.01);
    for (int harmonic = 1; harmonic <= 3; ++harmonic) {
        const Position centre = head.near("Oz", 0.15);
        const double microvolts = effect * head.random.uniform(5.5, 7) / harmonic;
        for (const Event& event : head.recording.events) {
            const double frequency = design.study.frequencies[event.label];
            const double phase = design.block.indexOf(event.label) * pi / 2;
            Numbers wave(nearestSample(1.5 * design.sfreq));
            for (Index t = 0; t < std::ssize(wave); ++t)
                wave[t] = microvolts * std::sin(harmonic * (2 * pi * frequency * t / design.sfreq + phase));
            head.addSource(centre, 0.45, event.sample + nearestSample(latency * design.sfreq), wave);
        }
        truth.append(QJsonObject{{"harmonic", harmonic},
                                 {"latency_s", latency},
                                 {"amplitude_uV", microvolts},
                                 {"position", toJson(toNumbers(centre))}});
    }
    return truth;
}

QJsonArray addDesynchronisation(SimulatedHead& head, const Design& design, double effect) {
    QJsonArray truth;
    const double mu = head.random.uniform(9.5, 12.5);
    const double drop = std::min(1.0, effect * head.random.uniform(0.2, 0.4));
    for (const auto& [electrode, hand] : {std::pair("C3", "right"), std::pair("C4", "left")}) {
        Vector wave = 6 * toVector(head.rhythm(mu));
        wave += 3 * toVector(head.rhythm(2 * mu));
        for (const Event& event : head.recording.events) {
            if (event.label == hand)
                wave.segment(event.sample + nearestSample(0.4 * design.sfreq), nearestSample(2.4 * design.sfreq)) *=
                    1 - drop;
        }
        head.addSource(head.near(electrode, 0.08), 0.35, 0, toNumbers(wave));
        truth.append(QJsonObject{
            {"class", hand}, {"electrode", electrode}, {"mu_hz", mu}, {"beta_hz", 2 * mu}, {"amplitude_drop", drop}});
    }
    return truth;
}

} // namespace

QStringList simulationKinds() { return {"errp", "language", "speller", "ssvep", "mi", "planted"}; }

QString simulate(const SimulationSettings& settings, const QString& folder) {
    const Design design = designOf(settings);
    const QDir out(folder);
    if (!out.entryList({"S*.edf", "study.toml", "targets.tsv"}).isEmpty()) {
        const bool ours =
            out.exists("truth.json") && readJson(out.filePath("truth.json")).value("kind") == settings.kind;
        if (!ours || out.entryList({"S*.edf"}).size() > settings.subjects)
            refuse("%1: already holds another study. Choose an empty folder.", folder);
    }
    makeFolder(folder);
    QJsonObject truth{{"simulated", true},
                      {"kind", settings.kind},
                      {"seed", static_cast<qint64>(settings.seed)},
                      {"effect", settings.effect}};
    writeJson(out.filePath("truth.json"), truth);
    QJsonObject people;
    QByteArray targets = "subject\ttarget\n";
    for (Index person = 1; person <= settings.subjects; ++person) {
        SimulatedHead head(design.channels, design.sfreq,
                           static_cast<Index>(design.trials * design.secondsApart * 1.1) + 8,
                           derivedSeed(settings.seed, person));
        QStringList conditions;
        QStringList block = design.block;
        QString target;
        double seconds = 2;
        for (Index i = 0; i < design.trials; ++i) {
            if (i % block.size() == 0) head.random.shuffle(block);
            if (design.study.isSpeller() && i % (block.size() * spellerRounds) == 0) {
                target = QChar(spellerItems[head.random.below(36)]);
                targets += formatted("%1\t%2\n", person, target).toUtf8();
            }
            const QString& event = block[i % block.size()];
            conditions << (design.study.selection.itemsShownBy(event).contains(target) ? "target" : event);
            head.recording.events.push_back({nearestSample(seconds * design.sfreq), event});
            seconds += design.secondsApart * head.random.uniform(1, design.study.isSpeller() ? 1 : 1.1);
        }
        people[toText(person)] = settings.kind == "ssvep" ? addFlicker(head, design, settings.effect)
                                 : settings.kind == "mi"  ? addDesynchronisation(head, design, settings.effect)
                                                          : addComponents(head, design, conditions, settings);
        writeEdf(out.filePath(formatted("S%1.edf", person)), head.recording, "Simulated_by_Evoke");
    }
    if (design.study.isSpeller()) writeFile(out.filePath("targets.tsv"), targets);
    truth["subjects"] = people;
    writeJson(out.filePath("truth.json"), truth);
    writeFile(out.filePath("study.toml"), studyToToml(design.study));
    return out.filePath("study.toml");
}

} // namespace evoke
