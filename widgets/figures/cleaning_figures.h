#pragma once

#include "core/study/cleaning.h"
#include "widgets/figures/source.h"

// The figures by which a user judges and cleans a recording.
namespace evoke {

/// A recording's independent components under the study's present steps.
struct ReviewedComponents {
    std::shared_ptr<const Recording> filtered;
    ComponentReview review;
};

/// Refuses if the study has no ICA.
[[nodiscard]] std::shared_ptr<const ReviewedComponents> componentsOf(const FigureSource& source, Index file);
/// The entries of `badChannels` that mark this channel, however they spell it.
[[nodiscard]] QStringList badChannelEntries(const Preprocessing& steps, const DataFile& file,
                                            const Recording& recording, Index channel);
/// Shades the file's bad spans and the user's.
void shadeBadSpans(Panel& panel, const Recording& recording, const Preprocessing& steps, const DataFile& file);

struct Rhythm {
    QString name;
    QString word;
    Interval hertz;

    [[nodiscard]] QString title() const { return formatted(Text::tr("%1, %2 to %3 Hz"), word, hertz.from, hertz.to); }
};
[[nodiscard]] std::vector<Rhythm> rhythms();

Figure rawSpectrumFigure(const FigureSource& source, const FigureRequest& request);
Figure componentsFigure(const FigureSource& source, const FigureRequest& request);
Figure bandPowerFigure(const FigureSource& source, const FigureRequest& request);

} // namespace evoke
