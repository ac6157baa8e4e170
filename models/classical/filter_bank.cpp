#include "models/classical/filter_bank.h"

#include "core/signal/fourier.h"
#include "models/classical/spatial.h"

namespace evoke {

FilterBank::FilterBank(const ModelContext& context, Index bands, Index harmonics)
    : all_(flickerBands(bands, context.layout.sfreq)),
      frequencies_(context.frequencies),
      harmonics_(harmonics),
      sfreq_(context.layout.sfreq),
      bandwidth_(context.spec.parameters["fit_bands"].toBool()
                     ? &buffer("bandwidth", at::full({1}, all_[0].to, at::kDouble))
                     : nullptr) {}

void FilterBank::fit(const Tensor& x) {
    if (bandwidth_ == nullptr) return;
    // Bins of about 4 Hz, in which a notch or a line hardly shows.
    const Index length = std::min<Index>(x.size(2), std::llround(sfreq_ / 4));
    const Tensor rows = x.slice(0, 0, x.size(0), x.size(0) / 100 + 1).flatten(0, 1);
    Vector power = Vector::Zero(length / 2 + 1);
    for (const Tensor& row : rows.unbind()) power += toVector(welch(valuesOf(row), sfreq_, length));
    const auto binOf = [&](double hertz) { return std::min<Index>(power.size() - 1, hertz * length / sfreq_); };
    const double level = quantile(toNumbers(power.segment(binOf(8), binOf(30) - binOf(8) + 1)), 0.5);
    Index last = power.size() - 1;
    for (Index bin = last; bin > binOf(16); --bin) last = power[bin] < level / 100 ? bin - 1 : last;
    bandwidth_->fill_(std::min(all_[0].to, last * sfreq_ / length));
}

std::vector<Interval> FilterBank::bands() const {
    if (bandwidth_ == nullptr) return all_;
    const auto bandwidth = bandwidth_->item<double>();
    double highestStart = bandwidth - 8;
    if (!frequencies_.empty()) {
        const auto [lowest, highest] = std::ranges::minmax(frequencies_);
        highestStart = lowest * std::clamp<double>(std::floor(bandwidth / highest), 1, harmonics_);
    }
    std::vector<Interval> kept = all_;
    while (kept.size() > 1 && kept.back().from > highestStart) kept.pop_back();
    return kept;
}

Tensor FilterBank::split(const Tensor& x) const { return filterBands(x, bands(), sfreq_); }

} // namespace evoke
