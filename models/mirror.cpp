#include "models/mirror.h"

#include "core/base/error.h"
#include "core/montage/positions.h"
#include "core/study/sides.h"

namespace evoke {
namespace {

Indices electrodeOrder(const EpochLayout& layout) {
    Indices order = mirrorChannels(layout.channels);
    for (Index c = 0; c < std::ssize(order); ++c) order[c] = order[c] < 0 ? c : order[c];
    return order;
}

} // namespace

Mirror::Mirror(const EpochLayout& layout, at::Device device)
    : classOrder_(mirroredClasses(layout.classes)),
      electrodes_(indexTensor(electrodeOrder(layout), device)),
      classes_(indexTensor(classOrder_, device)) {
    if (std::ranges::is_sorted(electrodeOrder(layout))) {
        refuse(
            "mirror trials need a left and right pair of electrodes such as C3 and C4, but the channels are %1. Name "
            "them in data.channel_names.",
            layout.channels);
    }
}

bool Mirror::suits(const EpochLayout& layout) {
    return !std::ranges::is_sorted(electrodeOrder(layout)) && !std::ranges::is_sorted(mirroredClasses(layout.classes));
}

TrialSet Mirror::doubled(const TrialSet& set) const {
    Indices twice = sequence(2 * set.count());
    for (Index& row : twice) row %= set.count();
    TrialSet both = set.rows(twice).with(at::cat({set.x, trials(set.x)}));
    const Index sessions = std::ranges::max(set.sessions) + 1;
    for (Index row = set.count(); row < both.count(); ++row) {
        both.labels[row] = classOrder_[both.labels[row]];
        both.sessions[row] += sessions;
    }
    return both;
}

} // namespace evoke
