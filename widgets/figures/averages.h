#pragma once

#include "widgets/figures/source.h"

namespace evoke {

/// A class's channel x time mean: of the people's means, or of one person's trials.
struct ClassAverage {
    Matrix mean;
    /// Half the width of the 95% confidence interval.
    Matrix margin;
    Index trials = 0;
};

struct Averages {
    std::vector<ClassAverage> classes;
    bool overPeople = false;
    /// Where the classes differ most.
    Index channel = 0;
    Index sample = 0;
};

[[nodiscard]] std::shared_ptr<const Averages> averagesOf(const FigureSource& source, const FigureRequest& request);
[[nodiscard]] Index channelOf(const FigureSource& source, const FigureRequest& request);
[[nodiscard]] Index sampleOf(const FigureSource& source, const FigureRequest& request);
/// The means of the classes that the request shows and, if there are two, their difference.
[[nodiscard]] std::vector<std::pair<QString, Matrix>> shownAverages(const FigureSource& source,
                                                                    const FigureRequest& request, Index most,
                                                                    Figure& figure);

} // namespace evoke
