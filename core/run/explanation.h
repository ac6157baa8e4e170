#pragma once

#include "core/run/moments.h"
#include "core/run/process.h"
#include "core/run/run_folder.h"
#include "core/study/task_kinds.h"

namespace evoke {

struct ExplainRequest {
    QString label;
    QString method = "eigen-cam";
    /// Empty takes the spatial convolution.
    QString layer;
    /// Only trials that were classified rightly with at least this probability are explained.
    double confidence = 0.6;
    /// Index into RunFolder::windows.
    Index window = 0;

    [[nodiscard]] QJsonObject toJson() const;
    [[nodiscard]] static ExplainRequest fromJson(const QJsonObject& json);
};

[[nodiscard]] QStringList explanationMethods();

/// Maps of single trials, one row each.
struct Explanation {
    Indices trials;
    /// Importance of each sample.
    Matrix time;
    /// Importance of each electrode at each sample or, if there is a column an electrode, over the whole epoch.
    Matrix electrodes;
    /// Importance of each frequency band, for occlusion.
    Matrix bands;
    /// `method`, `layer`, `layers`, `band_hz` (the bands' width), `notes`, and each class's `checks`.
    QJsonObject facts;
    /// For `contrast-cam`, which keeps electrodes and bands by person, not by trial.
    ContrastMaps contrast;

    void write(const QString& path) const;
    [[nodiscard]] static Explanation read(const QString& path);
};

/// Takes the explanation from the run folder, or has a worker compute it there first.
[[nodiscard]] Explanation explain(const RunFolder& run, const ExplainRequest& request, const QString& device = "auto",
                                  const Reporter& reporter = {});

/// One class's maps: the mean over people of each one's mean over trials.
struct ClassMap {
    /// Empty if no trial was explained, and then nothing else is set.
    Indices trials;
    Vector time;
    /// Electrodes x samples, or one column.
    Matrix electrodes;
    Vector bands;
    Index salientSample = 0;
    /// The 95% bootstrap interval of the salient sample over people; none with one person.
    std::optional<Interval> interval;
    /// For `contrast-cam`: the signal and the reliance at the salient moment.
    std::optional<Pattern> pattern;

    [[nodiscard]] Vector electrodesAt(Index sample) const {
        return electrodes.col(std::min(sample, electrodes.cols() - 1));
    }
};

/// Of one subject or, if the name is empty, of all; of one trial or, if it is -1, of all.
[[nodiscard]] ClassMap classMap(const Explanation& explanation, const Epochs& epochs, Index label,
                                const QString& subject = {}, Index trial = -1);
/// The electrodes at the salient moment, most important first.
[[nodiscard]] Indices topElectrodes(const Explanation& explanation, const ClassMap& map);

/// Those of all kinds of task together; `componentsOf` gives a study's own.
[[nodiscard]] std::vector<ComponentWindow> knownComponents();
/// From text such as "ERN=0.2:0.3, Pe=0.3:0.5".
[[nodiscard]] std::vector<ComponentWindow> parseComponents(const QString& text);

/// For each moment, the components whose window holds its peak. Each names only the strongest moment in its window.
[[nodiscard]] std::vector<QStringList> nameMoments(const std::vector<Moment>& moments, const ContrastMaps& maps,
                                                   const EpochLayout& layout, std::vector<ComponentWindow> components);

/// What `evoke explain --json` prints.
[[nodiscard]] QJsonObject describeExplanation(const Explanation& explanation, const Epochs& epochs,
                                              const QString& subject, const std::vector<ComponentWindow>& components);
/// One class's checks in plain words, verdict first.
[[nodiscard]] QStringList checksInWords(const QJsonObject& checks);
/// `describeExplanation`'s moments in plain words, one line each, or one line to say that there is none.
[[nodiscard]] QStringList momentsInWords(const QJsonObject& description);
/// "p = 0.012".
[[nodiscard]] QString pInWords(double p);
/// Writes the class maps as CSV, or as HDF5 with the single trials' maps too.
void exportExplanation(const QString& path, const Explanation& explanation, const Epochs& epochs,
                       const QString& subject);

} // namespace evoke
