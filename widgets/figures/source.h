#pragma once

#include <any>
#include <mutex>

#include "core/run/explanation.h"
#include "core/run/results.h"
#include "widgets/figures/figure.h"

namespace evoke {

/// What the user has chosen to look at. Each kind of figure reads the fields that concern it.
struct FigureRequest {
    QString kind;
    /// Empty takes the first that suits.
    QString model;
    /// Shown beside the first.
    QString secondModel;
    /// Empty takes everyone.
    QString subject;
    /// Empty takes the one on which the classes differ most.
    QString channel;
    /// Empty takes all, as far as they fit.
    QString className;
    /// Empty takes the study's main score.
    QString score;
    /// None takes the most telling moment.
    std::optional<double> seconds;
    /// -1 takes all, or the first.
    Index trial = -1;
    Index fold = 0;
    /// Indices into the study's shots and windows.
    Index shots = 0;
    Index window = 0;
    /// Whether a confusion matrix is coloured by the share of each true class, and not by counts.
    bool recall = true;
    QString method = "contrast-cam";
    QString layer;
    double confidence = 0.6;
    /// Empty takes the study's.
    QString taskKind;
    /// The user's own windows, in place of those of the kind of task.
    std::optional<std::vector<ComponentWindow>> components;
    /// "class", "subject" or "correctness".
    QString colourBy = "class";
    /// "test", "training" or "mirror": what an embedding shows beside the test trials.
    QString trials = "test";
    /// "decision" or "all": which part of a model's features is embedded.
    QString space = "decision";
    /// Embed the epochs themselves, not a model's features.
    bool raw = false;
    /// The 3-D head's turn and tilt in radians, and whether it shows an explanation.
    double turn = 0.6;
    double tilt = 0.7;
    bool importance = false;
    // The stretch of a recording.
    Index file = 0;
    double startSeconds = 0;
    double spanSeconds = 10;
    double gain = 1;
    bool filtered = true;
    /// The page of channels or components: its first, and how many it holds; 0 for all.
    Index firstRow = 0;
    Index mostRows = 0;
    /// For maps of band power: a rhythm's name, and whether they are drawn on the 3-D head.
    QString rhythm = "alpha";
    bool onHead = false;
    QString device = "auto";
    /// Hears of slow work's progress, and may throw to cancel it.
    Reporter reporter = [](const QJsonObject&) {};

    [[nodiscard]] std::vector<ComponentWindow> componentsIn(const Study& study) const {
        return components.value_or(componentsOf(study, taskKind));
    }
};

/// Keeps the latest few results of slow work, for any thread.
class FigureCache {
public:
    template <typename Make>
    auto get(const QString& group, const QString& key, const Make& make, std::size_t kept = 8) {
        using Value = std::shared_ptr<const decltype(make())>;
        if (const std::any known = find(group, key); known.has_value()) return std::any_cast<Value>(known);
        Value value = std::make_shared<const decltype(make())>(make());
        store(group, key, value, kept);
        return value;
    }

private:
    std::any find(const QString& group, const QString& key);
    void store(const QString& group, const QString& key, std::any value, std::size_t kept);

    std::mutex mutex_;
    std::map<QString, std::vector<std::pair<QString, std::any>>> groups_;
};

struct RunResults {
    RunFolder folder;
    std::vector<ModelResult> models;
    /// As results.json.
    QJsonObject summary;

    explicit RunResults(const QString& path)
        : folder(path), models(collectResults(folder)), summary(summarise(folder, models)) {}
};

/// What figures are made from. It is cheap to copy, and what it points to never changes.
struct FigureSource {
    Study study;
    std::vector<DataFile> files;
    std::shared_ptr<const Dataset> dataset;
    std::shared_ptr<const RunResults> run;
    std::shared_ptr<FigureCache> cache = std::make_shared<FigureCache>();
    /// For what depends on the recordings alone, and so outlasts the epochs.
    std::shared_ptr<FigureCache> fileCache = std::make_shared<FigureCache>();

    /// A run folder, or a study file.
    [[nodiscard]] static FigureSource open(const QString& path);

    // Each refuses, saying what to do, if there is none.
    [[nodiscard]] const Epochs& epochs() const;
    [[nodiscard]] const RunResults& results() const;
    /// The results of this label, or of the first model, at the request's shots and window.
    [[nodiscard]] const ModelResult& model(const QString& label, const FigureRequest& request) const;
    /// The request's model; by default the last network, if there is one.
    [[nodiscard]] QString preferredModel(const FigureRequest& request) const;

    /// The trials of a class, or of all if it is -1, of the request's subject.
    [[nodiscard]] Indices trialsOf(const FigureRequest& request, Index label = -1) const;
    /// The classes that the request asks for, at most `most`.
    [[nodiscard]] Indices classesOf(const FigureRequest& request, Index most, Figure& figure) const;
    [[nodiscard]] Numbers times() const;
};

} // namespace evoke
