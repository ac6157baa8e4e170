#pragma once

#include "core/run/process.h"
#include "core/signal/epochs.h"
#include "core/study/catalog.h"
#include "models/tensor.h"

namespace evoke {

/// All that a model is told when it is built.
struct ModelContext {
    EpochLayout layout;
    QString paradigm = "erp";
    /// Each class's flicker frequency; empty unless the study gives them.
    Numbers frequencies;
    /// With every default filled in.
    ModelSpec spec;
    at::Device device = at::kCPU;
    Index seed = 1;
    Reporter report = [](const QJsonObject&) {};

    [[nodiscard]] Index electrodes() const { return layout.channels.size(); }
    [[nodiscard]] Index classes() const { return layout.classes.size(); }
    /// At least one.
    [[nodiscard]] Index samplesIn(double seconds) const {
        return std::max<Index>(1, std::llround(seconds * layout.sfreq));
    }

    // The parameters that the plugin's metadata declares.
    [[nodiscard]] QJsonValue parameter(const QString& name) const;
    [[nodiscard]] double number(const QString& name) const { return parameter(name).toDouble(); }
    [[nodiscard]] Index integer(const QString& name) const { return parameter(name).toInteger(); }
    [[nodiscard]] bool flag(const QString& name) const { return parameter(name).toBool(); }
    [[nodiscard]] QString choice(const QString& name) const { return parameter(name).toString(); }

    /// Whether the validation trials are needed to compare settings or models, so that nothing may be fitted to them.
    [[nodiscard]] bool reservesValidation() const { return !spec.grid.isEmpty(); }
    /// Says so as a grid does, which decoders built for any release heed.
    void reserveValidation() { spec.grid.insert("@validation", true); }

    // What the worker tells a model beyond the study; undefined if it has nothing to tell. "settled" is the entry of
    // that name in the account of an earlier fit, which is now to be repeated on more trials without validation.
    [[nodiscard]] QJsonValue hint(const QString& name) const { return spec.parameters['@' + name]; }
    void setHint(const QString& name, const QJsonValue& value) { spec.parameters.insert('@' + name, value); }
};

[[nodiscard]] ModelContext makeContext(const Study& study, const ModelSpec& spec, const EpochLayout& layout);

/// Labelled trials. Test trials never become one: they reach a decoder as a bare tensor.
struct TrialSet {
    /// [trials, electrodes, time].
    Tensor x;
    Indices labels;
    /// Numbered from 0 within the set that was made from the epochs, as are the sessions of all people.
    Indices subjects;
    Indices sessions;

    [[nodiscard]] Index count() const { return std::ssize(labels); }
    [[nodiscard]] Tensor y() const { return indexTensor(labels, x.device()); }
    [[nodiscard]] TrialSet rows(const Indices& chosen) const;
    [[nodiscard]] TrialSet with(const Tensor& other) const { return {other, labels, subjects, sessions}; }
    [[nodiscard]] TrialSet joined(const TrialSet& other) const;
};

class StreamedTrials;

/// While it lives, epochs that have no samples get them from this stream.
class TrialStreamScope {
public:
    explicit TrialStreamScope(const StreamedTrials& stream);
    ~TrialStreamScope();
    Q_DISABLE_COPY_MOVE(TrialStreamScope)
};

[[nodiscard]] Tensor trialTensor(const Epochs& epochs, const Indices& trials);
[[nodiscard]] TrialSet trialSet(const Epochs& epochs, const Indices& trials);
/// The same with each trial's index in place of its samples.
[[nodiscard]] TrialSet indexedSet(const Epochs& epochs, const Indices& trials);
/// The rows of each distinct key, by ascending key.
[[nodiscard]] std::vector<Indices> rowsBy(const Indices& keys);

struct TrainingData {
    TrialSet train;
    /// May be empty.
    TrialSet validation;
    /// The test person's trials without labels; defined only for a decoder whose `usesUnlabelled` says so.
    Tensor unlabelled;
};

} // namespace evoke
