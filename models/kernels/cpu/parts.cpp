#include "models/kernels/cpu/parts.h"

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <cfenv>
#include <chrono>
#include <thread>
#include <vector>

namespace evoke::cpu {
namespace {

/// About ten microseconds; less would not repay handing it over.
constexpr Size leastCost = 300'000;

/// Threads that take parts beside the caller. OpenMP's would be libtorch's too, whose sums depend on their number.
class Team {
public:
    void allow(Size threads) { allowed_ = std::clamp<Size>(threads, 1, mostThreads); }
    [[nodiscard]] Size allowed() const { return allowed_; }

    void run(Size parts, const std::function<void(Size)>& work) {
        if (parts == 1 || allowed_ == 1 || isBusy_.test_and_set()) {
            for (Size part = 0; part < parts; ++part) work(part);
            return;
        }
        for (; helpers_ + 1 < allowed_; ++helpers_) std::thread([this, rank = helpers_] { help(rank); }).detach();
        work_ = &work;
        std::fegetenv(&rounding_);
        unfinished_ = static_cast<int>(parts);
        untaken_ = static_cast<int>(parts);
        untaken_.notify_all();
        while (takePart()) {
        }
        while (unfinished_ > 0) std::this_thread::yield();
        isBusy_.clear();
    }

private:
    bool takePart() {
        int left = untaken_;
        while (left > 0 && !untaken_.compare_exchange_weak(left, left - 1)) {
        }
        if (left == 0) return false;
        // Whether denormal numbers are flushed is each thread's own setting.
        std::fesetenv(&rounding_);
        (*work_)(left - 1);
        --unfinished_;
        return true;
    }

    [[noreturn]] void help(Size rank) {
        using Clock = std::chrono::steady_clock;
        pthread_setname_np(pthread_self(), "evoke-kernels");
        for (Clock::time_point worked = Clock::now();;) {
            if (rank + 1 >= allowed_) {
                std::this_thread::sleep_for(std::chrono::milliseconds(20));
            } else if (takePart()) {
                worked = Clock::now();
            } else if (Clock::now() - worked < std::chrono::milliseconds(1)) {
                // Within a training step, the next kernel comes sooner than a sleeping thread wakes.
                std::this_thread::yield();
            } else {
                untaken_.wait(0);
                worked = Clock::now();
            }
        }
    }

    std::atomic<Size> allowed_ = 1;
    Size helpers_ = 0;
    std::atomic_flag isBusy_;
    const std::function<void(Size)>* work_ = nullptr;
    std::fenv_t rounding_{};
    std::atomic<int> untaken_ = 0;
    std::atomic<int> unfinished_ = 0;
};

Team& team() {
    // It has no destructor, so its threads may outlast `main`.
    static Team shared;
    return shared;
}

Size partsFor(Size count, Size cost, Size least) {
    return std::clamp<Size>(count * cost / least, 1, std::clamp<Size>(count, 1, mostThreads));
}

} // namespace

void useThreads(Size count) { team().allow(count); }

void inParts(Size count, Size cost, const std::function<void(Size, Size)>& work) {
    const Size parts = team().allowed() == 1 ? 1 : partsFor(count, cost, leastCost);
    team().run(parts, [&](Size part) { work(count * part / parts, count * (part + 1) / parts); });
}

void sumInParts(Size count, Size cost, float* sums, Size size, const std::function<void(Size, Size, float*)>& work) {
    // Clearing and adding a part's sums must stay small beside its work.
    const Size parts = partsFor(count, cost, std::max(leastCost, 400 * size));
    // A cache line apart, so that no two threads write to one.
    const Size stride = size + 16;
    std::vector<float> further((parts - 1) * stride);
    std::fill_n(sums, size, 0.0F);
    team().run(parts, [&](Size part) {
        work(count * part / parts, count * (part + 1) / parts, part == 0 ? sums : &further[(part - 1) * stride]);
    });
    for (Size part = 1; part < parts; ++part) {
        for (Size i = 0; i < size; ++i) sums[i] += further[(part - 1) * stride + i];
    }
}

} // namespace evoke::cpu
