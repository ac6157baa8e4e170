#pragma once

#include "models/decoder.h"

namespace evoke {

/// Importances, one row a trial.
struct Maps {
    /// [trials, samples].
    Tensor time;
    /// [trials, electrodes, samples], or with one sample for the whole epoch.
    Tensor electrodes;
    /// [trials, bands]; no bands except for occlusion.
    Tensor bands;
};

/// Eigen-CAM of [trials, maps, positions]: each trial's first principal component over positions, with the sign that
/// makes its skew positive, cut at zero and scaled to a peak of one.
[[nodiscard]] Tensor eigenCam(const Tensor& activations);
/// [steps, samples]: linear interpolation from a layer's steps to the epoch's samples. Samples beyond the first and
/// last step fade to zero over one stride, so that no plateau can move a peak.
[[nodiscard]] Tensor stepsToSamples(TimeAxis axis, Index steps, Index samples);

/// Explains one decoder's decisions by one method.
class Attribution {
public:
    /// `training` gives the average trial that stands in for masked values, and the covariance for Haufe patterns.
    /// Refuses a method or layer that the decoder lacks.
    Attribution(Decoder& decoder, QString method, const QString& layer, const Tensor& training, double sfreq);

    [[nodiscard]] Maps operator()(const Tensor& x, const Tensor& labels) const;

    [[nodiscard]] const QStringList& layers() const { return layers_; }
    [[nodiscard]] const QString& layer() const { return layer_; }
    /// Whether a CAM's electrodes must come from occlusion, because no layer keeps them apart.
    [[nodiscard]] bool borrowsElectrodes() const { return method_.endsWith("cam") && electrodeLayer_.isEmpty(); }
    [[nodiscard]] double bandHertz() const { return std::max(1.0, sfreq_ / average_.size(1)); }
    /// The trials with the average trial wherever the [electrodes, samples] mask is set.
    [[nodiscard]] Tensor masked(const Tensor& x, const Tensor& mask) const { return at::where(mask, average_, x); }

private:
    [[nodiscard]] Tensor evidence(const Tensor& x, const Tensor& labels) const;
    [[nodiscard]] Maps activationMaps(const Tensor& x, const Tensor& labels) const;
    [[nodiscard]] Tensor integratedGradients(const Tensor& x, const Tensor& labels) const;
    [[nodiscard]] Tensor occludeElectrodes(const Tensor& x, const Tensor& labels) const;
    [[nodiscard]] Maps occlusion(const Tensor& x, const Tensor& labels) const;
    [[nodiscard]] Tensor haufePatterns() const;

    Decoder& decoder_;
    QString method_;
    Tensor training_;
    Tensor average_;
    double sfreq_;
    QStringList layers_;
    QString layer_;
    QString electrodeLayer_;
};

} // namespace evoke
