#include "models/kernels/cpu/vectors.h"

namespace evoke::cpu {
namespace {

/// One head of one trial, for a vector of queries at a time. Its weights never leave the cache.
template <Size W, Size Depth>
class Head {
public:
    using Row = std::array<Floats<W>, Depth>;

    explicit Head(const FullAttention& job)
        : job_(job), width_(job.heads * Depth), weights_(job.tokens * W), kept_(job.tokens * W) {}

    EVOKE_INLINE void forward(Size trial, Size head, float* y) {
        for (Size query = 0; query < job_.tokens; query += W) {
            const Floats<W> inverse =
                weigh(trial, head, query, gather(job_.qkv + placeOf(trial, head, 0, 0), 3 * width_, query));
            Row sums{};
            for (Size key = 0; key < job_.tokens; ++key) {
                const float* value = job_.qkv + placeOf(trial, head, key, 2);
                for (Size d = 0; d < Depth; ++d) sums[d] += load<W>(&kept_[key * W]) * value[d];
            }
            scatter(sums, inverse, y + trial * job_.tokens * width_ + head * Depth, width_, query);
        }
    }

    EVOKE_INLINE void backward(Size trial, Size head, const float* dy, float* dQkv) {
        // Each key's and value's gradient, lane by lane.
        lanes_.assign(2 * job_.tokens * Depth * W, 0);
        for (Size query = 0; query < job_.tokens; query += W) {
            Row queries = gather(job_.qkv + placeOf(trial, head, 0, 0), 3 * width_, query);
            const Floats<W> inverse = weigh(trial, head, query, queries);
            Row slopes = gather(dy + trial * job_.tokens * width_ + head * Depth, width_, query);
            for (Floats<W>& slope : slopes) slope *= inverse;
            Floats<W> expected{};
            for (Size key = 0; key < job_.tokens; ++key) {
                const float* value = job_.qkv + placeOf(trial, head, key, 2);
                const Floats<W> kept = load<W>(&kept_[key * W]);
                Floats<W> dot{};
                for (Size d = 0; d < Depth; ++d) dot += slopes[d] * value[d];
                addLanes(2 * key + 1, kept, slopes);
                store(&kept_[key * W], kept * dot);
                expected += kept * dot;
            }
            expected *= inverse;
            Row dQueries{};
            for (Size key = 0; key < job_.tokens; ++key) {
                const float* own = job_.qkv + placeOf(trial, head, key, 1);
                const Floats<W> dScore =
                    (load<W>(&kept_[key * W]) - load<W>(&weights_[key * W]) * expected) * job_.scale;
                for (Size d = 0; d < Depth; ++d) dQueries[d] += dScore * own[d];
                addLanes(2 * key, dScore, queries);
            }
            scatter(dQueries, Floats<W>{} + 1, dQkv + placeOf(trial, head, 0, 0), 3 * width_, query);
        }
        for (Size i = 0; i < 2 * job_.tokens; ++i) {
            for (Size d = 0; d < Depth; ++d)
                dQkv[placeOf(trial, head, i / 2, 1 + i % 2) + d] = total<W>(load<W>(&lanes_[(i * Depth + d) * W]));
        }
    }

private:
    /// `part` is 0 for queries, 1 for keys and 2 for values.
    [[nodiscard]] EVOKE_INLINE Size placeOf(Size trial, Size head, Size token, Size part) const {
        return ((trial * job_.tokens + token) * 3 + part) * width_ + head * Depth;
    }

    /// Zeros beyond the last token.
    EVOKE_INLINE Row gather(const float* from, Size stride, Size first) const {
        std::array<float, Depth * W> values{};
        for (Size lane = 0; lane < std::min(W, job_.tokens - first); ++lane) {
            for (Size d = 0; d < Depth; ++d) values[d * W + lane] = from[(first + lane) * stride + d];
        }
        return std::bit_cast<Row>(values);
    }

    EVOKE_INLINE void scatter(Row row, Floats<W> factor, float* to, Size stride, Size first) const {
        for (Floats<W>& own : row) own *= factor;
        const auto values = std::bit_cast<std::array<float, Depth * W>>(row);
        for (Size lane = 0; lane < std::min(W, job_.tokens - first); ++lane) {
            for (Size d = 0; d < Depth; ++d) to[(first + lane) * stride + d] = values[d * W + lane];
        }
    }

    EVOKE_INLINE void addLanes(Size place, Floats<W> factor, const Row& row) {
        float* own = &lanes_[place * Depth * W];
        for (Size d = 0; d < Depth; ++d) store(own + d * W, load<W>(own + d * W) + factor * row[d]);
    }

    /// Fills in the weights before and after dropout, and returns the factor that makes the former add up to 1.
    EVOKE_INLINE Floats<W> weigh(Size trial, Size head, Size query, const Row& queries) {
        const FullAttention job = job_;
        float* weights = weights_.data();
        float* kept = kept_.data();
        const float* keys = job.qkv + placeOf(trial, head, 0, 1);
        Floats<W> largest = Floats<W>{} - INFINITY;
        for (Size key = 0, stride = 3 * width_; key < job.tokens; ++key) {
            Floats<W> score{};
            for (Size d = 0; d < Depth; ++d) score += queries[d] * keys[key * stride + d];
            store(weights + key * W, score);
            largest = score > largest ? score : largest;
        }
        Floats<W> sum{};
        for (Size key = 0; key < job.tokens; ++key) {
            const Floats<W> weight = expNegative<W>((load<W>(weights + key * W) - largest) * job.scale);
            const Size place = ((trial * job.heads + head) * job.tokens + key) * job.tokens + query;
            sum += weight;
            store(weights + key * W, weight);
            store(kept + key * W, job.rate > 0 ? weight * dropoutFactors<W>(place, job.rate, job.seed) : weight);
        }
        return 1 / sum;
    }

    FullAttention job_;
    Size width_;
    std::vector<float> weights_;
    std::vector<float> kept_;
    std::vector<float> lanes_;
};

template <typename Work>
void forEachHead(const FullAttention& job, const Work& work) {
    inParts(job.batch * job.heads, job.tokens * job.tokens * valueCost, [&](Size first, Size end) {
        dispatch([&](auto width) EVOKE_INLINED {
            withConstant<2>(job.depth / 4, [&](auto quarters) EVOKE_INLINED {
                Head<decltype(width)::value, 4 * quarters> head(job);
                for (Size i = first; i < end; ++i) work(head, i / job.heads, i % job.heads);
            });
        });
    });
}

} // namespace

void attentionForward(const FullAttention& job, float* y) {
    forEachHead(job, [=](auto& own, Size trial, Size head) EVOKE_INLINED { own.forward(trial, head, y); });
}

void attentionBackward(const FullAttention& job, const float* dy, float* dQkv) {
    forEachHead(job, [=](auto& own, Size trial, Size head) EVOKE_INLINED { own.backward(trial, head, dy, dQkv); });
}

} // namespace evoke::cpu
