#pragma once

#include "models/worker/evaluation.h"

namespace evoke {

/// Trains on all of a study's data, at its longest window, and saves the model with its preprocessing.
void trainAndSave(const Study& study, const QString& label, const QString& path, at::Device device,
                  const Reporter& report);

struct PredictionRequest {
    QString model;
    QStringList files;
    QString output;
    /// Calibrate on each file's first labelled trials, this many of each class, and leave those out.
    Index shots = 0;
    /// A table of events for files that hold none; `{name}` stands for a file's base name.
    QString events;
};

/// Applies a saved model to recordings, and writes one CSV row for each trial.
void predictFiles(const PredictionRequest& request, at::Device device, const Reporter& report);

} // namespace evoke
