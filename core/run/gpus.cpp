#include "core/run/gpus.h"

#include <QFile>
#include <QRegularExpression>

#include "core/base/files.h"
#include "core/run/process.h"

namespace evoke {
namespace {

/// One row a card. nvidia-smi's status says little: it may warn and still list them.
QList<QStringList> queryCards(const QString& fields, QString& complaint) {
    QProcess query;
    query.setProcessChannelMode(QProcess::MergedChannels);
    query.start("nvidia-smi", {"--query-gpu=" + fields, "--format=csv,noheader,nounits"});
    query.waitForFinished(20'000);
    const QString said = QString(query.readAllStandardOutput()).trimmed();
    complaint = said.startsWith("No devices") ? QString() : said.section('\n', 0, 0);
    QList<QStringList> rows;
    for (const QString& line : said.split('\n')) {
        if (line.startsWith("GPU-") && line.count(", ") == fields.count(',')) rows << line.trimmed().split(", ");
    }
    return rows;
}

std::vector<Gpu> listedCards(QString& complaint) {
    const QString fields = "uuid,name,driver_version,memory.free,compute_mode";
    QList<QStringList> rows = queryCards(fields + ",compute_cap", complaint);
    if (rows.isEmpty()) rows = queryCards(fields, complaint);
    std::vector<Gpu> cards;
    for (const QStringList& row : rows) {
        bool isStated = false;
        const double mebibytes = row[3].toDouble(&isStated);
        // A card that shares the host's memory gives no figure.
        const double bytes = isStated ? mebibytes * (1 << 20) : row[3] == "[N/A]" ? availableBytes() : NAN;
        cards.push_back({row[0], row[1], row.value(5).toDouble(), row[2], bytes, row[4]});
    }
    return cards;
}

std::vector<Gpu> visibleAmong(const std::vector<Gpu>& cards) {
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

/// What a libtorch for one major version of CUDA needs: NVIDIA's least driver, and the cards that PyTorch builds for.
struct Needs {
    int cuda;
    const char* flavour;
    int driver;
    double oldest;
    double tooNew;

    [[nodiscard]] bool hasKernelsFor(const Gpu& card) const {
        return card.capability == 0 || (card.capability >= oldest && card.capability < tooNew);
    }
    [[nodiscard]] bool runsOnDriverOf(const Gpu& card) const {
        bool isKnown = false;
        return card.driver.section('.', 0, 0).toInt(&isKnown) >= driver || !isKnown;
    }
};
constexpr Needs newerCuda{13, "cuda", 580, 7.5, 1000};
constexpr Needs olderCuda{12, "cuda12", 525, 5, 10};

Message remedyFor(const Gpu& card, int cuda) {
    for (const Needs& needs : {newerCuda, olderCuda}) {
        if (needs.hasKernelsFor(card) && needs.runsOnDriverOf(card))
            return Message("Build Evoke again with EVOKE_TORCH=%1.", QString(needs.flavour));
    }
    for (const Needs& needs : {cuda == 12 ? olderCuda : newerCuda, olderCuda, newerCuda}) {
        if (!needs.hasKernelsFor(card)) continue;
        return needs.cuda == cuda
                   ? Message("Update the driver.")
                   : Message("Update the driver to %1 or later, and build Evoke again with EVOKE_TORCH=%2.",
                             needs.driver, QString(needs.flavour));
    }
    return "No libtorch fits so old a card.";
}

} // namespace

Message Gpu::obstacle(int cuda) const {
    const Needs needs = cuda >= 13 ? newerCuda : olderCuda;
    const Message remedy = remedyFor(*this, cuda);
    if (cuda == 0) return Message("%1 is not used, as this Evoke's libtorch has no CUDA. %2", name, remedy);
    if (capability >= needs.tooNew)
        return Message("%1 is not used, as it is too new for this Evoke's libtorch. %2", name, remedy);
    if (!needs.hasKernelsFor(*this))
        return Message("%1 is not used: its compute capability is %2, and CUDA %3 needs %4. %5", name, capability, cuda,
                       needs.oldest, remedy);
    if (!needs.runsOnDriverOf(*this))
        return Message("%1 is not used: its driver is %2, and CUDA %3 needs %4 or later. %5", name, driver, cuda,
                       needs.driver, remedy);
    if (mode == "Prohibited") return Message("%1 is not used, as its compute mode is Prohibited.", name);
    if (workers() == 0)
        return Message("%1 is not used, as only %2 MB of its memory are free.", name, std::llround(freeBytes / 1e6));
    return {};
}

Index Gpu::workers() const {
    // A CUDA context with cuDNN, and a large network's batch. Trials stay on the host unless they are few.
    constexpr double bytesEach = 1.5e9;
    constexpr double leastBytes = 0.7e9;
    if (std::isnan(freeBytes)) return 1;
    const auto fitting =
        static_cast<Index>(std::clamp(freeBytes / bytesEach, freeBytes >= leastBytes ? 1.0 : 0.0, 4.0));
    return mode.startsWith("Exclusive") ? std::min<Index>(1, fitting) : fitting;
}

int libtorchCuda() {
    static const QRegularExpression runtime(R"(libcudart(?:-\w+)?\.so\.(\d+))");
    const QString folder = qEnvironmentVariable("EVOKE_TORCH_LIB", programPath("../lib/evoke/torch/lib"));
    QFile glue(folder + "/libc10_cuda.so");
    if (!QFile::exists(folder + "/libtorch_cuda.so") || !glue.open(QIODevice::ReadOnly)) return 0;
    return runtime.match(QString::fromLatin1(glue.readAll())).captured(1).toInt();
}

GpuSurvey surveyGpus() {
    QString complaint;
    const std::vector<Gpu> cards = listedCards(complaint);
    GpuSurvey survey{.visible = visibleAmong(cards)};
    if (cards.empty() && !complaint.isEmpty())
        survey.doubt = Message("nvidia-smi lists no GPU, and says: %1", complaint);
    if (!cards.empty() && survey.visible.empty())
        survey.doubt = Message("CUDA_VISIBLE_DEVICES names none of the GPUs.");
    if (survey.visible.empty()) return survey;
    const int cuda = libtorchCuda();
    for (const Gpu& card : survey.visible) {
        const Message obstacle = card.obstacle(cuda);
        obstacle.isEmpty() ? survey.usable.push_back(card) : survey.obstacles.append(obstacle);
    }
    return survey;
}

} // namespace evoke
