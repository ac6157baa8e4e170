#include "plugins/auto/member.h"

namespace evoke {
namespace {

class DecoderMember final : public Member {
public:
    explicit DecoderMember(std::unique_ptr<Decoder> decoder) : decoder_(adopt("decoder", std::move(decoder))) {}

    void learn(const TrialSet& trials) override { decoder_.fit({trials, trials.rows({}), {}}); }
    Tensor scores(const Tensor& x) override { return centredRows(decoder_.predict(x).clamp_min(1e-300).log()); }

private:
    Decoder& decoder_;
};

} // namespace

Indices rowsOutside(const Indices& part, Index count) {
    Indices others;
    std::ranges::set_difference(sequence(count), part, std::back_inserter(others));
    return others;
}

Tensor Member::crossValidate(const TrialSet& trials, const HeldOut& parts, Index classes, bool observes) {
    Tensor all = at::zeros({trials.count(), classes}, at::kDouble);
    for (const Indices& part : parts) {
        learn(trials.rows(rowsOutside(part, trials.count())));
        const TrialSet held = trials.rows(part);
        for (const Indices& session : rowsBy(held.sessions)) {
            const Tensor x = held.rows(session).x;
            if (observes) observe(x);
            all.index_copy_(0, indexTensor(part).index_select(0, indexTensor(session)), scores(x));
        }
    }
    learn(trials);
    return all;
}

std::unique_ptr<Member> decoderMember(std::unique_ptr<Decoder> decoder) {
    return std::make_unique<DecoderMember>(std::move(decoder));
}

} // namespace evoke
