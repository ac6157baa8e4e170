#include <QFile>
#include <QFileInfo>

#include "core/base/error.h"
#include "core/io/read_recording.h"

// libFuzzer's target for every reader. Each input replaces the file EVOKE_FUZZ_FILE, whose ending picks the reader,
// and then EVOKE_FUZZ_OPEN is read: the same file, or the header that names it.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) { // NOLINT(readability-identifier-naming)
    QFile file(qEnvironmentVariable("EVOKE_FUZZ_FILE"));
    if (!file.open(QIODevice::WriteOnly)) qFatal("Set EVOKE_FUZZ_FILE to a file that may be overwritten");
    file.write(reinterpret_cast<const char*>(data), static_cast<qint64>(size));
    file.close();
    evoke::ReadOptions options;
    if (file.fileName().endsWith(".npy")) options.sfreq = 100;
    try {
        std::ignore = evoke::describeFile(qEnvironmentVariable("EVOKE_FUZZ_OPEN", file.fileName()), options);
    } catch (const evoke::InputError&) {
        return 0;
    }
    return 0;
}
