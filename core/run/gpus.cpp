#include "core/run/gpus.h"

#include <QFile>
#include <QRegularExpression>

#include "core/base/files.h"
#include "core/run/process.h"

namespace evoke {
namespace {

/// One row a card; none without a driver, or if it does not know one of the fields.
QList<QStringList> queryCards(const QString& fields) {
    QProcess query;
    query.start("nvidia-smi", {"--query-gpu=" + fields, "--format=csv,noheader,nounits"});
    QList<QStringList> rows;
    if (!query.waitForFinished(20'000) || query.exitCode() != 0) return rows;
    for (const QString& line : QString(query.readAllStandardOutput()).split('\n', Qt::SkipEmptyParts))
        rows << line.trimmed().split(", ");
    return rows;
}

} // namespace

Message Gpu::obstacle(int cuda) const {
    if (cuda == 0)
        return Message("%1 is not used, as this Evoke's libtorch has no CUDA. Build it again with EVOKE_TORCH=cuda.",
                       name);
    // NVIDIA's least driver for each major version, and the oldest cards that PyTorch builds it for.
    const int leastDriver = cuda >= 13 ? 580 : 525;
    const double leastCapability = cuda >= 13 ? 7.5 : 5;
    const int version = driver.section('.', 0, 0).toInt();
    const Message remedy = cuda >= 13 && version >= 525 && capability >= 5 && capability < 10
                               ? Message("Build Evoke again with EVOKE_TORCH=cuda12.")
                               : Message();
    if (capability > 0 && capability < leastCapability)
        return Message("%1 is not used: its compute capability is %2, and CUDA %3 needs %4. %5", name, capability, cuda,
                       leastCapability, remedy);
    if (version < leastDriver)
        return Message("%1 is not used: its driver is %2, and CUDA %3 needs %4 or later. %5", name, driver, cuda,
                       leastDriver, remedy);
    if (mode == "Prohibited") return Message("%1 is not used, as its compute mode is Prohibited.", name);
    if (workers() == 0)
        return Message("%1 is not used, as only %2 MB of its memory are free.", name, std::llround(freeBytes / 1e6));
    return {};
}

Index Gpu::workers() const {
    // A CUDA context with cuDNN, and a large network's batch. Trials stay on the host unless they are few.
    constexpr double bytesEach = 1.5e9;
    constexpr double leastBytes = 0.7e9;
    const auto fitting =
        static_cast<Index>(std::clamp(freeBytes / bytesEach, freeBytes >= leastBytes ? 1.0 : 0.0, 4.0));
    return mode.startsWith("Exclusive") ? std::min<Index>(1, fitting) : fitting;
}

std::vector<Gpu> visibleGpus() {
    const QString fields = "uuid,name,driver_version,memory.free,compute_mode";
    QList<QStringList> rows = queryCards(fields + ",compute_cap");
    if (rows.isEmpty()) rows = queryCards(fields);
    std::vector<Gpu> cards;
    for (const QStringList& row : rows) {
        // A card that shares the host's memory gives no figure.
        bool isStated = false;
        const double mebibytes = row.value(3).toDouble(&isStated);
        cards.push_back({row.value(0), row.value(1), row.value(5).toDouble(), row.value(2),
                         isStated ? mebibytes * (1 << 20) : availableBytes(), row.value(4)});
    }
    if (!qEnvironmentVariableIsSet("CUDA_VISIBLE_DEVICES")) return cards;
    std::vector<Gpu> visible;
    for (const QString& entry : qEnvironmentVariable("CUDA_VISIBLE_DEVICES").split(',', Qt::SkipEmptyParts)) {
        bool isIndex = false;
        const uint index = entry.toUInt(&isIndex);
        const auto card =
            isIndex ? cards.begin() + std::min<Index>(index, std::ssize(cards))
                    : std::ranges::find_if(cards, [&](const Gpu& own) { return own.uuid.startsWith(entry.trimmed()); });
        // As CUDA does, stop at the first entry that names no card.
        if (card == cards.end()) break;
        visible.push_back(*card);
    }
    return visible;
}

int libtorchCuda() {
    static const QRegularExpression runtime(R"(libcudart(?:-\w+)?\.so\.(\d+))");
    const QString folder = qEnvironmentVariable("EVOKE_TORCH_LIB", programPath("../lib/evoke/torch/lib"));
    QFile glue(folder + "/libc10_cuda.so");
    if (!QFile::exists(folder + "/libtorch_cuda.so") || !glue.open(QIODevice::ReadOnly)) return 0;
    return runtime.match(QString::fromLatin1(glue.readAll())).captured(1).toInt();
}

GpuSurvey surveyGpus() {
    GpuSurvey survey;
    for (const Gpu& card : visibleGpus()) {
        const Message obstacle = card.obstacle(libtorchCuda());
        obstacle.isEmpty() ? survey.usable.push_back(card) : survey.obstacles.append(obstacle);
    }
    return survey;
}

} // namespace evoke
