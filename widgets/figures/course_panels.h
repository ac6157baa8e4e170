#pragma once

#include "core/run/timecourse.h"
#include "widgets/figures/source.h"

// Panels over time that several figures share.
namespace evoke {

/// A source whose epochs are what a time course follows: the same for waveforms, and band power for rhythms.
struct CourseSource {
    FigureSource source;
    std::vector<Interval> bands;
    Index electrodes = 0;

    [[nodiscard]] static CourseSource of(const FigureSource& source);
    /// The channel of this electrode: in the band that holds the frequency, or else where the classes differ most.
    [[nodiscard]] Index channelOf(Index electrode, double hertz = NAN) const;
};

[[nodiscard]] std::shared_ptr<const std::vector<Cluster>> averageClustersOf(const FigureSource& source,
                                                                            Index electrodes);
[[nodiscard]] std::shared_ptr<const Decodability> decodabilityOf(const FigureSource& source, const Reporter& reporter,
                                                                 bool generalise);

/// The class averages at one channel, with their difference if there are two.
[[nodiscard]] Panel averagesPanel(const FigureSource& source, const FigureRequest& request, Index channel);
/// Marks where the averages differ over people, and says how that was tested. A channel that the user did not choose
/// was found in the data, so its test is corrected over electrodes too.
void markDifferences(Panel& panel, QStringList& notes, const FigureSource& source, Index electrodes, Index channel,
                     bool chosen, Series::Style style);
/// Rings a scalp map's electrodes that lie in a significant cluster at this sample, and says so if there are any.
void markClustered(Panel& scalp, QStringList& notes, const FigureSource& source, Index sample);
/// The decoder's AUC over time, with its clusters as bars.
[[nodiscard]] Panel decodingPanel(const Decodability& decoded, const EpochLayout& layout, QStringList& notes);
/// A thin line across a time axis, at zero or at chance.
[[nodiscard]] Series levelLine(const EpochLayout& layout, double level);

} // namespace evoke
