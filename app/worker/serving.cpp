#include "app/worker/serving.h"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <system_error>

namespace evoke {
namespace {

/// Unbuffered, as what follows the line is for the job. What the last job left unread is skipped.
QByteArray nextJob() {
    QByteArray line;
    for (char next = 0; read(STDIN_FILENO, &next, 1) == 1;) {
        if (next == '\n' && !line.isEmpty()) return line;
        if (next == '{' || !line.isEmpty()) line += next;
    }
    return {};
}

/// Exit handlers run from the latest back, so a job's own and its plugins' have run. libtorch's would outlast many a
/// task.
[[noreturn]] void leaveAtOnce(int status, void* /*unused*/) {
    std::cout.flush();
    std::ignore = std::fflush(nullptr);
    _exit(status);
}

} // namespace

int serveJobs(const std::function<int(const QByteArray&)>& perform) {
    const pid_t server = getpid();
    const bool isHeard = qEnvironmentVariableIntValue("EVOKE_PARENT") == getppid();
    for (QByteArray job = nextJob(); !job.isEmpty(); job = nextJob()) {
        const pid_t child = fork();
        if (child == 0) {
            prctl(PR_SET_PDEATHSIG, SIGKILL);
            if (isHeard) qputenv("EVOKE_PARENT", QByteArray::number(server));
            on_exit(leaveAtOnce, nullptr);
            std::exit(getppid() == server ? perform(job) : 1); // NOLINT(concurrency-mt-unsafe)
        }
        int ending = 0;
        if (child < 0 || waitpid(child, &ending, 0) != child) throw std::system_error(errno, std::generic_category());
        if (WIFSIGNALED(ending)) {
            std::ignore = std::raise(WTERMSIG(ending));
            return 1;
        }
        if (WEXITSTATUS(ending) != 0) return WEXITSTATUS(ending);
        // On a line of its own, whatever a plugin has printed.
        std::cout << "\n{\"event\":\"done\"}\n" << std::flush;
    }
    return 0;
}

} // namespace evoke
