#include "models/worker/diagnosis.h"

#include <QElapsedTimer>

#include "core/base/error.h"
#include "core/base/files.h"
#include "models/registry.h"
#include "models/trainer.h"

namespace evoke {
namespace {

struct BriefTraining {
    Tensor logits;
    Tensor gradients;
    double trialsPerSecond = 0;
};

/// Whether a network draws no random numbers as it trains. Devices draw different ones.
bool trainsRepeatably(const ModelContext& context) {
    const auto network = makeNetwork(context);
    network->setTraining(true);
    const Tensor x = at::randn({2, context.electrodes(), context.layout.length});
    return network->logits(x).equal(network->logits(x));
}

BriefTraining trainBriefly(const ModelContext& context, at::Device device, bool comparesTraining) {
    constexpr Index batch = 32;
    constexpr Index steps = 3;
    at::manual_seed(1);
    const auto network = makeNetwork(context);
    const Tensor x = at::randn({batch, context.electrodes(), context.layout.length}).to(device);
    const Tensor labels = at::arange(batch).remainder(2).to(device);
    network->moveTo(device);
    network->setTraining(comparesTraining);
    const Tensor logits = network->logits(x);
    Tensors slopes = gradients(crossEntropy(logits, labels), network->weights());
    for (Tensor& slope : slopes) slope = slope.flatten();
    BriefTraining outcome{logits.detach().cpu(), at::cat(slopes).cpu()};
    network->setTraining(true);
    Adam optimiser(network->weights(), 1e-3, 0);
    QElapsedTimer timer;
    for (Index step = 0; step <= steps; ++step) {
        const Tensor loss = crossEntropy(network->logits(x), labels);
        optimiser.minimise(loss);
        // Reading a weight waits for the GPU. The first step only warms up.
        if (!network->weights()[0].cpu().isfinite().all().item<bool>())
            fail("a training step left weights that are not numbers (NaN).");
        if (step == 0) timer.start();
    }
    outcome.trialsPerSecond = batch * steps / (timer.nsecsElapsed() * 1e-9);
    return outcome;
}

double relativeDifference(const Tensor& a, const Tensor& b) {
    return ((a - b).norm() / a.norm().clamp_min(1e-12)).item<double>();
}

} // namespace

void compareDevices(at::Device device, const Reporter& report) {
    for (const QString& name : installedModels().names("network")) {
        QJsonObject event{{"event", "compared"}, {"model", name}};
        try {
            const QString paradigm = toStrings(installedModels().model(name).json["paradigms"]).value(0);
            const Index length = paradigm == "mi" ? 640 : 128;
            ModelContext context{.layout = {{"Fz", "C3", "Cz", "C4", "Pz", "O1", "Oz", "O2"},
                                            std::vector<std::optional<Position>>(8),
                                            {"left", "right"},
                                            paradigm == "mi" ? 250.0 : 128.0,
                                            0,
                                            length},
                                 .paradigm = paradigm,
                                 .frequencies = {10, 12},
                                 .spec = installedModels().resolve({.name = name}, paradigm)};
            for (const QString& parameter : context.spec.parameters.keys()) {
                if (parameter.endsWith("dropout")) context.spec.parameters[parameter] = 0;
            }
            const bool comparesTraining = trainsRepeatably(context);
            const BriefTraining first = trainBriefly(context, at::kCPU, comparesTraining);
            const KernelScope form(device.is_cpu() ? Kernels::Plain : Kernels::Fast);
            const BriefTraining second = trainBriefly(context, device, comparesTraining);
            event["logits"] = relativeDifference(first.logits, second.logits);
            event["gradients"] = relativeDifference(first.gradients, second.gradients);
            event["trials_per_s"] = QJsonArray{first.trialsPerSecond, second.trialsPerSecond};
        } catch (const std::exception& error) {
            event["error"] = QString(error.what()).section('\n', 0, 0);
        }
        report(event);
    }
}

} // namespace evoke
