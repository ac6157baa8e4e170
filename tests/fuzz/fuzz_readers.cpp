#include <QFile>

#include "core/base/error.h"
#include "core/io/event_table.h"
#include "core/io/formats.h"
#include "core/io/person.h"
#include "core/io/table_parts.h"
#include "core/study/study_file.h"

namespace {

void readAs(const QString& role, const QString& path) {
    if (role == "events") {
        evoke::Messages warnings;
        std::ignore = evoke::readMarks(path, {}, {}, warnings);
    } else if (role == "labels") {
        std::ignore = evoke::readLabels(path, "label", {});
    } else if (role == "study") {
        std::ignore = evoke::studyToToml(evoke::readStudy(path));
    } else {
        std::ignore = evoke::statedPerson(path);
        evoke::ReadOptions options;
        if (path.endsWith(".npy")) options.sfreq = 100;
        std::ignore = evoke::tableParts(path, options);
        std::ignore = evoke::describeFile(path, options);
    }
}

} // namespace

// libFuzzer's target for every reader. Each input replaces the file EVOKE_FUZZ_FILE. Then EVOKE_FUZZ_OPEN, which is
// that file or a recording that uses it, is read in the role EVOKE_FUZZ_ROLE.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) { // NOLINT(readability-identifier-naming)
    QFile file(qEnvironmentVariable("EVOKE_FUZZ_FILE"));
    // Truncating to nothing first would make ext4 flush the file at every input.
    if (!file.open(QIODevice::ReadWrite)) qFatal("Set EVOKE_FUZZ_FILE to a file that may be overwritten");
    file.write(reinterpret_cast<const char*>(data), static_cast<qint64>(size));
    file.resize(static_cast<qint64>(size));
    file.close();
    try {
        readAs(qEnvironmentVariable("EVOKE_FUZZ_ROLE"), qEnvironmentVariable("EVOKE_FUZZ_OPEN", file.fileName()));
    } catch (const evoke::InputError&) {
        return 0;
    }
    return 0;
}
