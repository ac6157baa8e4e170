#include "core/run/timecourse.h"

#include <set>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/base/translation.h"
#include "core/run/sliding_decoder.h"
#include "core/signal/filter.h"
#include "core/stats/electrode_neighbours.h"
#include "core/study/preprocess.h"

namespace evoke {
namespace {

/// Mu and beta, or each flicker frequency, as far as the sampling rate allows.
std::vector<Interval> bandsOf(const Study& study, const EpochLayout& layout) {
    std::vector<Interval> bands;
    for (const QString& name : layout.classes) {
        if (study.frequencies.contains(name))
            bands.push_back({std::max(0.0, study.frequencies[name] - 1), study.frequencies[name] + 1});
    }
    if (bands.empty()) bands = {{8, 13}, {13, 30}};
    std::erase_if(bands, [&](Interval band) { return study.paradigm == "erp" || band.to >= layout.sfreq / 2; });
    return bands;
}

/// Filters each row with silence before and after it, and makes up for the power that noise loses near its ends.
class BandFilter {
public:
    BandFilter(Interval band, const EpochLayout& layout)
        : sections_(butterworth(2, band, layout.sfreq)), margin_(nearestSample(layout.sfreq)), gains_(layout.length) {
        Eigen::RowVectorXf response = Eigen::RowVectorXf::Unit(2 * margin_ + 1, margin_);
        filterBothWays(sections_, std::span(response.data(), response.size()));
        for (Index t = 0; t < layout.length; ++t) {
            const Index before = std::min(t, margin_);
            const Index after = std::min(layout.length - 1 - t, margin_);
            gains_[t] = response.norm() / response.segment(margin_ - before, before + after + 1).norm();
        }
    }

    [[nodiscard]] Signal operator()(const Signal& rows) const {
        Signal padded = Signal::Zero(rows.rows(), rows.cols() + 2 * margin_);
        padded.middleCols(margin_, rows.cols()) = rows.colwise() - rows.rowwise().mean();
        filterRowsBothWays(sections_, padded);
        return padded.middleCols(margin_, rows.cols()) * gains_.asDiagonal();
    }

private:
    Biquads sections_;
    Index margin_;
    Eigen::VectorXf gains_;
};

/// The mean power in quarter seconds, 20 times a second.
Epochs bandPower(const Epochs& epochs, const std::vector<Interval>& bands) {
    const Index stride = std::max<Index>(1, nearestSample(epochs.sfreq / 20));
    const Index reach = nearestSample(epochs.sfreq / 8);
    Epochs power{EpochLayout{.classes = epochs.classes,
                             .sfreq = epochs.sfreq / stride,
                             .tminSeconds = epochs.tminSeconds,
                             .length = (epochs.length - 1) / stride + 1,
                             .unit = "dB"},
                 epochs.trials};
    for (const Interval band : bands) {
        for (const QString& name : epochs.channels)
            power.channels << formatted("%1, %2-%3 Hz", name, band.from, band.to);
        power.positions.insert(power.positions.end(), epochs.positions.begin(), epochs.positions.end());
    }
    power.samples.resize(power.count() * power.valuesPerTrial());
    const Index electrodes = epochs.channels.size();
    for (Index b = 0; b < std::ssize(bands); ++b) {
        const BandFilter filter(bands[b], epochs);
        for (Index i = 0; i < epochs.count(); ++i) {
            const Signal trial = filter(epochs.trial(i));
            for (Index step = 0; step < power.length; ++step) {
                const Index first = std::max<Index>(0, step * stride - reach);
                const Index count = std::min(epochs.length, step * stride + reach + 1) - first;
                power.trial(i).col(step).segment(b * electrodes, electrodes) =
                    10 * (trial.middleCols(first, count).rowwise().squaredNorm().array() / count + 1e-30F).log10();
            }
        }
    }
    for (const Indices& person : power.groups(sequence(power.count()), false)) {
        const Eigen::VectorXf level = power.average(person).rowwise().mean().cast<float>();
        for (const Index i : person) power.trial(i).colwise() -= level;
    }
    return power;
}

QJsonArray timesOf(const EpochLayout& layout, const Indices& samples) {
    QJsonArray times;
    for (const Index t : samples) times.append(layout.secondsAt(t));
    return times;
}

QJsonObject describe(const Cluster& cluster, const EpochLayout& layout) {
    const Interval seconds = stretchesOf(cluster, layout)[0];
    return {{"start_s", seconds.from}, {"end_s", seconds.to}, {"p", cluster.p}, {"mass", cluster.mass}};
}

QJsonArray describe(const std::vector<Cluster>& clusters, const EpochLayout& layout) {
    QJsonArray all;
    for (const Cluster& cluster : clusters) all.append(describe(cluster, layout));
    return all;
}

/// With its electrodes, the one that is in it longest first.
QJsonObject describe(const Cluster& cluster, const Course& course) {
    const Index electrodes = course.electrodes.size();
    Numbers counts(electrodes);
    for (const Index cell : cluster.cells) ++counts[cell / course.epochs.length % electrodes];
    QJsonArray channels;
    for (const Index c : descendingOrder(counts)) {
        if (counts[c] > 0) channels.append(course.electrodes[c]);
    }
    QJsonObject json = describe(cluster, course.epochs);
    json["channels"] = channels;
    if (course.bands.empty()) return json;
    const Interval band = course.bands[cluster.cells[0] / course.epochs.length / electrodes];
    json["band_hz"] = toJson({band.from, band.to});
    return json;
}

} // namespace

Course Course::of(Epochs epochs, const Study& study) {
    Course course{bandsOf(study, epochs), epochs.channels};
    course.epochs = course.bands.empty() ? std::move(epochs) : bandPower(epochs, course.bands);
    return course;
}

AverageTests::AverageTests(const Epochs& epochs, Index electrodes)
    : length_(epochs.length), classes_(epochs.classes.size()) {
    EpochLayout cap = epochs;
    cap.channels.resize(electrodes);
    const Neighbours each = electrodeNeighbours(cap);
    for (Index c = 0; c < epochs.channels.size(); ++c) {
        for (Index& other : neighbours_.emplace_back(each[c % electrodes])) other += c - c % electrodes;
    }
    Vector noise = Vector::Zero(classes_);
    for (const Indices& person : epochs.groups(sequence(epochs.count()), false)) {
        std::vector<Indices> members(epochs.classes.size());
        for (const Index trial : person) members[epochs.trials[trial].label].push_back(trial);
        if (std::ranges::any_of(members, &Indices::empty)) continue;
        Matrix& means = means_.emplace_back(epochs.classes.size(), epochs.valuesPerTrial());
        for (Index k = 0; k < classes_; ++k) {
            means.row(k) = epochs.average(members[k]).reshaped<Eigen::RowMajor>();
            noise[k] += 1.0 / members[k].size();
        }
    }
    areUnequal_ = noise.maxCoeff() > 1.25 * noise.minCoeff();
}

std::vector<Cluster> AverageTests::test(Index firstChannel, const Neighbours& neighbours) const {
    std::vector<Matrix> means;
    for (const Matrix& own : means_)
        means.emplace_back(own.middleCols(firstChannel * length_, std::ssize(neighbours) * length_));
    if (means.empty() || means[0].rows() > 2) return relabelledClusters(means, neighbours, areUnequal_);
    Matrix differences(people(), means[0].cols());
    for (Index p = 0; p < people(); ++p) differences.row(p) = means[p].row(1) - means[p].row(0);
    return signFlipClusters(differences, neighbours, Tail::Both);
}

std::vector<Cluster> AverageTests::overElectrodes() const { return test(0, neighbours_); }

std::vector<Cluster> AverageTests::at(Index channel) const { return test(channel, {{}}); }

Decodability decodability(const Epochs& epochs, const Study& study, bool generalise, const Reporter& reporter) {
    const std::vector<Fold> folds = makeFolds(epochs, study);
    const Course course = Course::of(finishEpochs(epochs, study.preprocess, epochs.durationSeconds()), study);
    const SlidingDecoder decoder(course.epochs, folds, reporter);
    if (decoder.people().isEmpty())
        refuse("no person has test trials of two classes, so they cannot be compared. Choose another protocol.");
    Decodability found{decoder.people(), decoder.auc()};
    found.clusters = decoder.clusters(found.auc);
    if (!decoder.canPass())
        found.untestable =
            formatted(Text::tr("Too few people (%1) for decoding to pass a test over people."), found.people.size());
    constexpr Index mostSamples = 128;
    for (Index t = 0; t < course.epochs.length; t += (course.epochs.length - 1) / mostSamples + 1)
        found.samples.push_back(t);
    if (generalise) found.generalisation = decoder.generalisation(found.samples);
    return found;
}

std::vector<Interval> stretchesOf(const Cluster& cluster, const EpochLayout& layout, Index channel) {
    std::set<Index> samples;
    for (const Index cell : cluster.cells) {
        if (channel < 0 || cell / layout.length == channel) samples.insert(cell % layout.length);
    }
    std::vector<Interval> stretches;
    for (const Index t : samples) {
        if (!samples.contains(t - 1)) stretches.push_back({layout.secondsAt(t)});
        stretches.back().to = layout.secondsAt(t);
    }
    return stretches;
}

QString AverageTests::untestable() const {
    // Naming the classes otherwise in everyone changes nothing, so one person's order is no choice.
    if (std::pow(areUnequal_ ? 2 : std::tgamma(classes_ + 1.0), people() - 1.0) * significance >= 1) return {};
    return formatted(Text::tr("Too few people (%1) for the averages to pass a test over people."), people());
}

QJsonObject describeTimecourse(const Epochs& epochs, const Study& study) {
    const Decodability decoded = decodability(epochs, study, true);
    const Course course = Course::of(epochs, study);
    const Epochs& layout = course.epochs;
    const AverageTests tests(layout, course.electrodes.size());
    QJsonArray clusters;
    for (const Cluster& cluster : tests.overElectrodes()) clusters.append(describe(cluster, course));
    QJsonObject byChannel;
    for (Index c = 0; c < layout.channels.size(); ++c) byChannel[layout.channels[c]] = describe(tests.at(c), layout);
    QJsonObject neighbours;
    for (Index c = 0; c < course.electrodes.size(); ++c) {
        QJsonArray names;
        for (const Index other : tests.neighbours()[c]) names.append(course.electrodes[other]);
        neighbours[course.electrodes[c]] = names;
    }
    QJsonObject people;
    for (Index p = 0; p < decoded.people.size(); ++p) people[decoded.people[p]] = toJson(toNumbers(decoded.auc.row(p)));
    QJsonArray matrix;
    for (const auto row : decoded.generalisation.rowwise()) matrix.append(toJson(toNumbers(row)));
    QStringList notes{tests.untestable(), decoded.untestable};
    notes.removeAll({});
    return {{"format", 1},
            {"signal", course.bands.empty() ? "amplitude" : "power"},
            {"times_s", timesOf(layout, sequence(layout.length))},
            {"auc", toJson(toNumbers(Vector(decoded.auc.colwise().mean())))},
            {"subjects", people},
            {"decoding_clusters", describe(decoded.clusters, layout)},
            {"average_clusters", clusters},
            {"channel_clusters", byChannel},
            {"neighbours", neighbours},
            {"generalisation", QJsonObject{{"times_s", timesOf(layout, decoded.samples)}, {"auc", matrix}}},
            {"notes", QJsonArray::fromStringList(notes)}};
}

} // namespace evoke
