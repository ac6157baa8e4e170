#include "models/kernels/cpu/vectors.h"

namespace evoke::cpu {
namespace {

using Heads = Floats<attentionHeads>;

/// Where one window's tokens lie. `offset` is the first one's place in a whole window.
struct Window {
    Size first, count, offset;
};

std::vector<Window> windowsOf(const WindowAttention& job, Size firstTrial, Size endTrial) {
    std::vector<Window> windows;
    for (Size b = firstTrial; b < endTrial; ++b) {
        for (Size start = job.shift > 0 ? job.shift - attentionWindow : 0; start < job.tokens;
             start += attentionWindow) {
            const Size first = std::max<Size>(0, start);
            windows.push_back(
                {b * job.tokens + first, std::min(job.tokens, start + attentionWindow) - first, first - start});
        }
    }
    return windows;
}

/// One window's queries, keys and values, with the depth as a constant if it is the usual one.
template <typename Depth>
struct WindowTokens {
    const WindowAttention& job;
    Window window;
    Depth depth;

    /// `part` is 0 for queries, 1 for keys and 2 for values.
    [[nodiscard]] EVOKE_INLINE Size placeOf(Size token, Size part, Size d) const {
        return (((window.first + token) * 3 + part) * depth + d) * attentionHeads;
    }
    [[nodiscard]] EVOKE_INLINE Heads at(Size token, Size part, Size d) const {
        return load<attentionHeads>(job.qkv + placeOf(token, part, d));
    }
    [[nodiscard]] EVOKE_INLINE Size biasPlace(Size query, Size key) const {
        return ((query + window.offset) * attentionWindow + key + window.offset) * attentionHeads;
    }

    EVOKE_INLINE void weigh(Size query, Heads* weights) const {
        Heads largest = Heads{} - INFINITY;
        for (Size key = 0; key < window.count; ++key) {
            Heads dot{};
            for (Size d = 0; d < depth; ++d) dot += at(query, 0, d) * at(key, 1, d);
            weights[key] = dot * job.scale + load<attentionHeads>(job.bias + biasPlace(query, key));
            largest = weights[key] > largest ? weights[key] : largest;
        }
        Heads sum{};
        for (Size key = 0; key < window.count; ++key)
            sum += weights[key] = expNegative<attentionHeads>(weights[key] - largest);
        sum = 1 / sum;
        for (Size key = 0; key < window.count; ++key) weights[key] *= sum;
    }

    /// For each depth, the sum over tokens of weights[token x stride] times what `valueAt` gives.
    template <typename Value, typename Put>
    EVOKE_INLINE void mix(const Heads* weights, Size stride, const Value& valueAt, const Put& put) const {
        for (Size d = 0; d < depth; ++d) {
            Heads sum{};
            for (Size token = 0; token < window.count; ++token) sum += weights[token * stride] * valueAt(token, d);
            put(d, sum);
        }
    }
};

template <typename Work>
EVOKE_INLINE void forEachWindow(const WindowAttention job, Size firstTrial, Size endTrial, const Work& work) {
    for (const Window& window : windowsOf(job, firstTrial, endTrial)) {
        // A whole window of SWT's depth has loops of a known length, which unroll.
        if (job.depth == 5 && window.count == attentionWindow) {
            work(WindowTokens{job, {window.first, attentionWindow, 0}, std::integral_constant<Size, 5>()});
        } else {
            work(WindowTokens{job, window, job.depth});
        }
    }
}

template <typename Depth>
EVOKE_INLINE void windowGradients(const WindowTokens<Depth>& tokens, const float* dy, float* dQkv, float* dBias) {
    const auto slopeAt = [&](Size token, Size d) EVOKE_INLINED {
        return load<attentionHeads>(dy + ((tokens.window.first + token) * tokens.depth + d) * attentionHeads);
    };
    std::array<Heads, attentionWindow * attentionWindow> weights;
    std::array<Heads, attentionWindow * attentionWindow> dScores;
    for (Size query = 0; query < tokens.window.count; ++query) {
        Heads* own = &weights[query * attentionWindow];
        Heads* dOwn = &dScores[query * attentionWindow];
        tokens.weigh(query, own);
        Heads expected{};
        for (Size key = 0; key < tokens.window.count; ++key) {
            dOwn[key] = Heads{};
            for (Size d = 0; d < tokens.depth; ++d) dOwn[key] += slopeAt(query, d) * tokens.at(key, 2, d);
            expected += own[key] * dOwn[key];
        }
        for (Size key = 0; key < tokens.window.count; ++key) {
            dOwn[key] = own[key] * (dOwn[key] - expected);
            float* bias = dBias + tokens.biasPlace(query, key);
            store(bias, load<attentionHeads>(bias) + dOwn[key]);
        }
    }
    for (Size token = 0; token < tokens.window.count; ++token) {
        const auto partOf = [&](Size part) EVOKE_INLINED {
            return [&tokens, part](Size other, Size d) EVOKE_INLINED { return tokens.at(other, part, d); };
        };
        const auto into = [&](Size part, float factor) EVOKE_INLINED {
            return [=, &tokens](Size d, Heads sum)
                       EVOKE_INLINED { store(dQkv + tokens.placeOf(token, part, d), sum * factor); };
        };
        tokens.mix(&dScores[token * attentionWindow], 1, partOf(1), into(0, tokens.job.scale));
        tokens.mix(&dScores[token], attentionWindow, partOf(0), into(1, tokens.job.scale));
        tokens.mix(&weights[token], attentionWindow, slopeAt, into(2, 1));
    }
}

template <typename Depth>
EVOKE_INLINE void attendWindow(const WindowTokens<Depth> tokens, float* y) {
    std::array<Heads, attentionWindow> weights;
    for (Size query = 0; query < tokens.window.count; ++query) {
        tokens.weigh(query, weights.data());
        tokens.mix(
            weights.data(), 1, [&](Size key, Size d) EVOKE_INLINED { return tokens.at(key, 2, d); },
            [&](Size d, Heads sum)
                EVOKE_INLINED { store(y + ((tokens.window.first + query) * tokens.depth + d) * attentionHeads, sum); });
    }
}

Size costOfTrial(const WindowAttention& job) { return job.tokens * attentionWindow * attentionHeads * valueCost; }

} // namespace

void attentionForward(const WindowAttention& job, float* y) {
    inParts(job.batch, costOfTrial(job), [&](Size first, Size end) {
        dispatch([&](auto) EVOKE_INLINED {
            forEachWindow(job, first, end, [y](const auto tokens) EVOKE_INLINED { attendWindow(tokens, y); });
        });
    });
}

void attentionBackward(const WindowAttention& job, const float* dy, float* dQkv, float* dBias) {
    std::array<float, attentionWindow * attentionWindow * attentionHeads> sums;
    sumInParts(job.batch, costOfTrial(job), sums.data(), std::ssize(sums), [&](Size first, Size end, float* part) {
        dispatch([&](auto) EVOKE_INLINED {
            forEachWindow(job, first, end,
                          [=](const auto tokens) EVOKE_INLINED { windowGradients(tokens, dy, dQkv, part); });
        });
    });
    for (std::size_t i = 0; i < sums.size(); ++i) dBias[i] += sums[i];
}

} // namespace evoke::cpu
