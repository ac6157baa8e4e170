#include <iostream>

#include "core/base/files.h"
#include "core/base/hdf5_file.h"
#include "models/sampler.h"
#include "models/trainer.h"
#include "tests/models/fixtures.h"

using namespace evoke;

namespace {

/// The median processor time, after one warm-up, of at least three calls and half a second.
double medianSeconds(const std::function<void()>& work) {
    work();
    Numbers times;
    for (const std::clock_t first = std::clock(); times.size() < 3 || std::clock() - first < CLOCKS_PER_SEC / 2;) {
        const std::clock_t start = std::clock();
        work();
        times.push_back(1.0 * (std::clock() - start) / CLOCKS_PER_SEC);
    }
    return quantile(times, 0.5);
}

/// Billions of multiply-adds a second.
QJsonObject kernelRates() {
    const Tensor square = at::randn({768, 768});
    const Tensor maps = at::randn({64, 16, 160});
    const Tensor taps = at::randn({16, 64});
    const Tensor rows = at::randn({64 * 56, 160});
    QJsonObject best;
    const auto rate = [&](const char* name, double count, const std::function<void()>& work) {
        best[name] = std::max(best.value(name).toDouble(), count / medianSeconds(work) / 1e9);
    };
    // The best of several turns each, because a machine's speed drifts.
    for (int turn = 0; turn < 10; ++turn) {
        rate("matrix product", 768.0 * 768 * 768, [&] { square.mm(square); });
        rate("temporal filters", 64.0 * maps.numel(), [&] { std::ignore = filterMaps(maps, taps, Padding::same(64)); });
        rate("window moments", rows.size(0) * 64 * (160 - 31.5), [&] { std::ignore = lagProducts(rows, 64); });
    }
    return best;
}

/// Takes the peer's weights, and returns how far the logits then are from the peer's.
double adoptPeer(const QString& path, Network& network) {
    const Hdf5File file(path);
    const auto read = [&](const QString& name) { return at::tensor(file.read<float>(name)).view(file.shape(name)); };
    const at::NoGradGuard noGradients;
    for (Index i = 0; const Tensor& tensor : network.tensors()) {
        const Tensor values = read(toText(i++));
        if (values.numel() > 0) tensor.copy_(values.view_as(tensor));
    }
    return gap(network.logits(read("x")), read("logits"));
}

QJsonObject timeModel(const QJsonObject& job) {
    const QString name = job["name"].toString();
    const Index batch = job["batch"].toInt();
    const ModelContext context =
        contextFor({name}, job["channels"].toInt(), job["samples"].toInt(), job["classes"].toInt(),
                   job["sfreq"].toDouble(), name == "fbcca" ? "ssvep" : "erp");
    TrialSet set{.x = at::randn({batch, context.electrodes(), context.layout.length})};
    const Tensor one = set.x.narrow(0, 0, 1);
    if (name == "fbcca") {
        ModelContext dense = context;
        dense.frequencies = valuesOf(at::arange(context.classes()) * 0.2 + 8);
        const auto decoder = makeDecoder(dense);
        return {{"latency_ms", 1000 * medianSeconds([&] { decoder->predict(one); })}};
    }
    const KernelScope kernels(job["plain"].toBool() ? Kernels::Plain : Kernels::Fast);
    const auto network = makeNetwork(context);
    QJsonObject found;
    if (job.contains("peer")) found["gap"] = adoptPeer(job["peer"].toString(), *network);
    const auto method = makeMethod(context, *network);
    const Batch fixed{
        set.x, at::arange(batch).remainder(context.classes()), at::arange(batch).div(batch / 4, "floor"), 4, {}};
    Tensors weights = network->weights();
    std::ranges::copy(method->weights(), std::back_inserter(weights));
    Adam optimiser(weights, 1e-3, 0);
    network->setTraining(true);
    method->setTraining(true);
    const auto step = [&] {
        Tensor total = at::zeros({});
        for (const auto& [term, loss] : method->step(fixed)) total = total + loss;
        optimiser.minimise(total);
        network->limitNorms();
    };
    found["trials_per_s"] = batch / medianSeconds(step);
    network->setTraining(false);
    const at::NoGradGuard noGradients;
    found["latency_ms"] = 1000 * medianSeconds([&] { network->logits(one); });
    QFile status("/proc/self/status");
    status.open(QIODevice::ReadOnly);
    found["memory_mb"] = QString(status.readAll()).section("VmHWM:", 1).section("kB", 0, 0).trimmed().toDouble() / 1024;
    return found;
}

} // namespace

int main(int argc, char** argv) {
    try {
        const QCoreApplication application(argc, argv);
        prepareRuntime();
        const QString job = QCoreApplication::arguments().value(1);
        std::cout << compactJson(job == "rates" ? kernelRates() : timeModel(parseJson(job.toUtf8()))).toStdString()
                  << '\n';
        return 0;
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
