#include "models/worker/explain/attribution.h"

#include "core/base/error.h"

namespace evoke {
namespace {

Tensor peakOfOne(const Tensor& rows) { return rows / (rows.amax(1, true) + 1e-12); }

/// The log-odds of each row's own class.
Tensor ownLogOdds(const Tensor& logits, const Tensor& labels) {
    const Tensor own = labels.to(logits.device()).unsqueeze(1);
    return logits.gather(1, own).squeeze(1) - logits.scatter(1, own, -1e30).logsumexp(1);
}

} // namespace

Tensor eigenCam(const Tensor& activations) {
    const Tensor values = activations.nan_to_num(0);
    const Tensor centred = values - values.mean(2, true);
    const Tensor direction =
        std::get<1>(at::linalg_eigh(centred.bmm(centred.mT()).to(at::kDouble))).select(2, -1).to(centred.dtype());
    const Tensor component = direction.unsqueeze(1).bmm(centred).squeeze(1);
    return peakOfOne(at::where(component.pow(3).sum(1, true) < 0, -component, component).relu());
}

Tensor stepsToSamples(TimeAxis axis, Index steps, Index samples) {
    const Tensor places = (at::arange(samples, at::kFloat) - axis.first) / axis.stride;
    return (1 - (places - at::arange(steps, at::kFloat).unsqueeze(1)).abs()).relu();
}

Attribution::Attribution(Decoder& decoder, QString method, const QString& layer, const Tensor& training, double sfreq)
    : decoder_(decoder),
      method_(std::move(method)),
      training_(method_ == "haufe" ? training : Tensor()),
      average_(training.mean(0)),
      sfreq_(sfreq) {
    if (method_ == "haufe" && !decoder.isLinear())
        refuse("Haufe patterns need a decoder that is linear in the trial, such as lda. Use --method occlusion.");
    if (method_ == "haufe" || method_ == "occlusion") return;
    Trace trace;
    if (!decoder.logits(average_.unsqueeze(0), &trace).defined())
        refuse("%1 needs a network, and this is a classical decoder. Use --method contrast-cam or occlusion.", method_);
    if (!method_.endsWith("cam")) return;
    for (const Trace::Record& record : trace.records) {
        if (!layers_.contains(record.layer)) layers_ << record.layer;
        if (record.activation.dim() == 4 && (electrodeLayer_.isEmpty() || record.layer == layer))
            electrodeLayer_ = record.layer;
    }
    if (layers_.isEmpty())
        refuse("this network names no layer to explain. Use --method occlusion or integrated-gradients.");
    layer_ = !layer.isEmpty() ? layer : layers_.contains("spatial") ? "spatial" : layers_.last();
    if (!layers_.contains(layer_)) refuse("the network has no layer '%1'. Its layers are: %2.", layer, layers_);
}

Tensor Attribution::evidence(const Tensor& x, const Tensor& labels) const {
    return ownLogOdds(decoder_.predict(x).clamp_min(1e-30).log(), labels).to(at::kFloat);
}

Maps Attribution::activationMaps(const Tensor& x, const Tensor& labels) const {
    const bool byGradient = method_ == "grad-cam";
    const at::AutoGradMode mode(byGradient);
    Trace trace;
    const Tensor logits = decoder_.logits(x.detach().requires_grad_(byGradient), &trace);
    Tensors activations;
    for (const Trace::Record& record : trace.records) activations.push_back(record.activation);
    const Tensors slopes = byGradient ? gradients(ownLogOdds(logits, labels).sum(), activations) : activations;
    const at::NoGradGuard noGradients;
    // [trials, electrodes or 1, samples].
    const auto mapOf = [&](const QString& layer) {
        Tensors parts;
        Tensor toSamples;
        for (std::size_t i = 0; i < activations.size(); ++i) {
            const Trace::Record& record = trace.records[i];
            if (record.layer != layer) continue;
            parts.push_back(byGradient ? activations[i].flatten(2) * slopes[i].flatten(2).mean(2, true)
                                       : activations[i].flatten(2));
            if (toSamples.defined()) continue;
            toSamples = record.spread.defined() ? record.spread / (record.spread.sum(0) + 1e-12)
                                                : stepsToSamples(record.axis, activations[i].size(-1), x.size(2));
        }
        const Tensor joined = at::cat(parts, 1);
        const Tensor map = byGradient ? peakOfOne(joined.sum(1).relu()) : eigenCam(joined);
        return map.cpu().view({x.size(0), -1, toSamples.size(0)}).matmul(toSamples.cpu());
    };
    return {mapOf(layer_).mean(1), borrowsElectrodes() ? occludeElectrodes(x, labels) : mapOf(electrodeLayer_), {}};
}

Tensor Attribution::integratedGradients(const Tensor& x, const Tensor& labels) const {
    constexpr int steps = 24;
    Tensor total = at::zeros_like(x);
    for (int step = 0; step < steps; ++step) {
        const Tensor between = at::lerp(average_.expand_as(x), x, (step + 0.5) / steps).requires_grad_();
        total += gradients(ownLogOdds(decoder_.logits(between, nullptr), labels).sum(), {between})[0];
    }
    return (x - average_) * total / steps;
}

Tensor Attribution::occludeElectrodes(const Tensor& x, const Tensor& labels) const {
    Tensors left;
    for (Index c = 0; c < x.size(1); ++c)
        left.push_back(evidence(masked(x, (at::arange(x.size(1)) == c).unsqueeze(1)), labels));
    return (evidence(x, labels) - at::stack(left)).t().unsqueeze(2);
}

Maps Attribution::occlusion(const Tensor& x, const Tensor& labels) const {
    const Index length = x.size(2);
    const Tensor whole = evidence(x, labels);
    const Index stride = (length + 49) / 50;
    const double reach = std::max(0.04 * sfreq_, 1.0 * stride);
    Tensors times;
    for (Index centre = 0; centre < length + stride - 1; centre += stride)
        times.push_back(whole - evidence(masked(x, (at::arange(length) - centre).abs() <= reach), labels));
    const Tensor spectra = at::fft_rfft(x);
    const Tensor bandOfBin = (at::arange(spectra.size(2), at::kDouble) * (sfreq_ / length / bandHertz())).round();
    Tensors bands;
    for (Index band = 0; band * bandHertz() <= std::min(sfreq_ / 2, 65.0); ++band)
        bands.push_back(whole - evidence(at::fft_irfft(spectra * (bandOfBin != band), length), labels));
    return {at::stack(times, 1).mm(stepsToSamples({0, 1.0 * stride}, std::ssize(times), length)),
            occludeElectrodes(x, labels), at::stack(bands, 1)};
}

Tensor Attribution::haufePatterns() const {
    const Tensor logShares = decoder_.predict(training_).clamp_min(1e-300).log();
    Tensor scores = logShares - logShares.mean(1, true);
    scores = ((scores - scores.mean(0)) / (scores.std(0, false) + 1e-12)).to(at::kFloat);
    return (scores.t().mm(training_.flatten(1)) / training_.size(0)).unflatten(1, average_.sizes());
}

Maps Attribution::operator()(const Tensor& x, const Tensor& labels) const {
    if (method_ == "haufe") {
        const Tensor patterns = haufePatterns().index_select(0, labels);
        return {patterns.square().mean(1).sqrt(), patterns, at::empty({x.size(0), 0})};
    }
    std::array<Tensors, 3> parts;
    for (Index start = 0; start < x.size(0); start += 32) {
        const Tensor some = x.slice(0, start, start + 32);
        const Tensor own = labels.slice(0, start, start + 32);
        Maps maps;
        if (method_ == "integrated-gradients") {
            maps.electrodes = integratedGradients(some, own);
            maps.time = maps.electrodes.sum(1);
        } else {
            maps = method_ == "occlusion" ? occlusion(some, own) : activationMaps(some, own);
        }
        parts[0].push_back(maps.time);
        parts[1].push_back(maps.electrodes);
        parts[2].push_back(maps.bands.defined() ? maps.bands : at::empty({some.size(0), 0}));
    }
    return {at::cat(parts[0]), at::cat(parts[1]), at::cat(parts[2])};
}

} // namespace evoke
