#pragma once

#include <QtTest>

#include "core/base/error.h"
#include "models/registry.h"

namespace evoke {

inline ModelContext contextFor(const ModelSpec& spec, Index electrodes, Index length, Index classes, double sfreq,
                               const QString& paradigm = "erp") {
    ModelContext context{.paradigm = paradigm, .spec = installedModels().resolve(spec, paradigm)};
    context.layout = {.channels = QStringList{"C3", "Cz", "C4", "Pz"}.mid(0, electrodes),
                      .classes = {"left", "right"},
                      .sfreq = sfreq,
                      .length = length};
    while (context.electrodes() < electrodes) context.layout.channels << formatted("E%1", context.electrodes());
    while (context.classes() < classes) context.layout.classes << toText(context.classes());
    context.layout.positions.resize(electrodes);
    for (Index k = 0; k < classes && paradigm == "ssvep"; ++k) context.frequencies.push_back(10 + 3.0 * k);
    return context;
}

/// The largest difference, relative to the second tensor's size.
inline double gap(const Tensor& a, const Tensor& b) {
    return ((a - b).abs().max() / (b.abs().max() + 1e-9)).item<double>();
}

inline Tensor joined(const Tensors& tensors) {
    Tensors flat;
    for (const Tensor& tensor : tensors) flat.push_back(tensor.detach().flatten());
    return at::cat(flat);
}

#define EVOKE_BELOW(a, b) QVERIFY2((a) < (b), qPrintable(formatted("%1 is not below %2", a, b)))
#define EVOKE_CLOSE(a, b, tolerance) QVERIFY2(gap(a, b) < (tolerance), qPrintable(toText(gap(a, b))))

} // namespace evoke
