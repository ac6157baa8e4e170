#include "core/base/rehearsal.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <QDataStream>
#include <QFile>
#include <cerrno>
#include <csignal>

#include "core/base/error.h"
#include "core/base/files.h"

namespace evoke {
namespace {

struct Limits {
    rlimit memory;
    /// Processor time, so that a slow disk or a busy computer does not condemn a sound file.
    itimerval time;
};

/// Some ten times what a sound file of nothing but tiny fields needs.
Limits limitsFor(double unpackedBytes) {
    const double megabytes = unpackedBytes / 1e6;
    const double mapped = readFile("/proc/self/statm").split(' ')[0].toDouble() * getpagesize();
    const auto bytes = static_cast<rlim_t>(mapped + 128e6 + std::min(100 * unpackedBytes, availableBytes()));
    const auto microseconds = static_cast<long>(1e6 * (0.6 + std::min(2 * megabytes, 30 + megabytes / 2)));
    return {{bytes, bytes}, {{}, {microseconds / 1'000'000, microseconds % 1'000'000}}};
}

[[noreturn]] void walkAndReport(const std::function<QStringList()>& walk, const Limits& limits, int pipe) {
    // Ending is the answer here, so it needs no crash report.
    for (const int signal : {SIGPROF, SIGSEGV, SIGBUS, SIGABRT, SIGFPE}) std::signal(signal, SIG_DFL);
    const rlimit none{};
    setrlimit(RLIMIT_CORE, &none);
    close(STDERR_FILENO);
    setrlimit(RLIMIT_AS, &limits.memory);
    setitimer(ITIMER_PROF, &limits.time, nullptr);

    QStringList result;
    QByteArray refusal;
    try {
        errno = 0;
        result = walk();
        // The libraries often go on without the memory that they asked for.
        if (errno == ENOMEM) _exit(1);
    } catch (const InputError& error) {
        refusal = compactJson(withMessage({}, "refusal", messageOf(error)));
    } catch (...) {
        _exit(1);
    }
    QFile channel;
    channel.open(pipe, QIODevice::WriteOnly | QIODevice::Unbuffered);
    QDataStream report(&channel);
    report << refusal << result;
    _exit(0);
}

} // namespace

QStringList rehearse(double unpackedBytes, const std::function<QStringList()>& walk) {
    const Limits limits = limitsFor(unpackedBytes);
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) return walk();
    const pid_t child = fork();
    if (child == 0) walkAndReport(walk, limits, ends[1]);
    close(ends[1]);
    QFile channel;
    channel.open(ends[0], QIODevice::ReadOnly, QFileDevice::AutoCloseHandle);
    if (child < 0) return walk();
    QDataStream report(channel.readAll());
    waitpid(child, nullptr, 0);

    QStringList result;
    QByteArray refusal;
    report >> refusal >> result;
    if (report.status() != QDataStream::Ok) {
        refuse("its table of contents cannot be followed, so the file is damaged. Copy or save it again.");
    }
    if (!refusal.isEmpty()) throw Worded<InputError>(messageIn(parseJson(refusal), "refusal"));
    return result;
}

} // namespace evoke
